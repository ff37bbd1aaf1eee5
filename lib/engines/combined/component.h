#ifndef WEFT_ENGINES_COMBINED_COMPONENT_H_
#define WEFT_ENGINES_COMBINED_COMPONENT_H_

#include <vector>

#include "engines/combined/combined_options.h"
#include "engines/common/component.h"

namespace weft {

// The part and the engine "combined".
struct CombinedComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  CombinedOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMPONENT_H_
