#ifndef WEFT_ENGINES_FST_COMPONENT_H_
#define WEFT_ENGINES_FST_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"
#include "engines/fst/fst_options.h"

namespace weft {

// The part "pair-ngrams", and the part and the engine "fst".
struct FstComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  FstOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_COMPONENT_H_
