#ifndef WEFT_ENGINES_CLASSIFIER_COMPONENT_H_
#define WEFT_ENGINES_CLASSIFIER_COMPONENT_H_

#include <vector>

#include "engines/classifier/classifier_options.h"
#include "engines/common/component.h"

namespace weft {

// A part and an engine for each kind of classifier.
struct ClassifierComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  ClassifierOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_COMPONENT_H_
