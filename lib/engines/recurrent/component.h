#ifndef WEFT_ENGINES_RECURRENT_COMPONENT_H_
#define WEFT_ENGINES_RECURRENT_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"
#include "engines/recurrent/recurrent_options.h"

namespace weft {

// Networks that rescore the combined engine's search graph, and score any system's translations:
// one in the part "small-recurrent", or with --quality best two larger ones in "recurrent".
struct RecurrentComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  RecurrentOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_COMPONENT_H_
