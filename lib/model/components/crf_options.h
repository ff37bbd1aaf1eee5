#ifndef WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_

#include "crf/crf_settings.h"

namespace weft {

using CrfBuildOptions = CrfSettings;

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_CRF_OPTIONS_H_
