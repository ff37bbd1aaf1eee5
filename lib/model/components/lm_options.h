#ifndef WEFT_MODEL_COMPONENTS_LM_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_LM_OPTIONS_H_

namespace weft {

struct LmBuildOptions {};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_LM_OPTIONS_H_
