#ifndef WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_
#define WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_

#include <memory>
#include <vector>

#include "engines/common/component.h"

namespace weft {

class NgramModel;

// An n-gram model over the bilanguage's pairs, in target order.
struct PairNgrams {
  std::shared_ptr<const NgramModel> ngrams;
};

// The part "bilanguage": the target words that each source word was seen with.
struct BilanguageComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_
