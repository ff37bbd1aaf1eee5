#ifndef WEFT_ENGINES_RECURRENT_COMPONENT_H_
#define WEFT_ENGINES_RECURRENT_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"
#include "engines/recurrent/recurrent_options.h"

namespace weft {

// The part "recurrent": two networks that rerank the combined engine's best translations, and score
// any system's.
struct RecurrentComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
  void AddFlags(Command build);

  RecurrentOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_COMPONENT_H_
