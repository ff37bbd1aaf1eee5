#ifndef WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_
#define WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_

#include <vector>

#include "classes/class_map.h"
#include "engines/common/component.h"

namespace weft {

struct WordClasses {
  ClassMap source;
  ClassMap target;
};

// The part "classes": word classes of both sides.
struct ClassesComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  int classes = 250;  // Per side, and fewer if the vocabulary is small.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_CLASSES_COMPONENT_H_
