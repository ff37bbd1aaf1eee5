#ifndef WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_

namespace weft {

struct ClassifierBuildOptions {};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_
