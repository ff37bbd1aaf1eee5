#ifndef WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_

namespace weft {

struct CrfBuildOptions {};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_
