#ifndef WEFT_ENGINES_CRF_COMPONENT_H_
#define WEFT_ENGINES_CRF_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"
#include "engines/crf/crf_options.h"

namespace weft {

// The part and the engine "crf".
struct CrfComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  CrfOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_COMPONENT_H_
