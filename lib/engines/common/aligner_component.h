#ifndef WEFT_ENGINES_COMMON_ALIGNER_COMPONENT_H_
#define WEFT_ENGINES_COMMON_ALIGNER_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

// The CorpusLinks of the training text, still packed: only a build needs all of them.
struct PackedLinks {
  PartReader part;
};

// The part "aligner": the word aligner, and its links of the training text.
struct AlignerComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_ALIGNER_COMPONENT_H_
