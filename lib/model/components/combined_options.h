#ifndef WEFT_MODEL_COMPONENTS_COMBINED_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_COMBINED_OPTIONS_H_

namespace weft {

struct CombinedBuildOptions {};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_COMBINED_OPTIONS_H_
