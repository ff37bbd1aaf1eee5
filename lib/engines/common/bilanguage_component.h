#ifndef WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_
#define WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

// The part "bilanguage": the target words that each source word was seen with.
struct BilanguageComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
  void AddFlags(Command /*build*/) {}
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_BILANGUAGE_COMPONENT_H_
