#ifndef WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_
#define WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

// The part "classes": word classes of both sides.
struct ClassesComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
  void AddFlags(Command build);

  int classes = 250;  // Per side, and fewer if the vocabulary is small.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_
