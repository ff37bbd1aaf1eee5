#ifndef WEFT_MODEL_COMPONENTS_TRANSDUCER_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_TRANSDUCER_OPTIONS_H_

namespace weft {

struct TransducerBuildOptions {};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_TRANSDUCER_OPTIONS_H_
