#ifndef WEFT_ENGINES_COMMON_MEMORY_COMPONENT_H_
#define WEFT_ENGINES_COMMON_MEMORY_COMPONENT_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

inline constexpr char kMemoryPart[] = "memory";
inline constexpr char kCorrectionsPart[] = "corrections";

// The pairs of the corpus as they were written, and those that were added since. Together they are
// a TranslationMemory. It has no stage, as stages see only tokens: the builder writes the
// one part, and Remember() the other.
struct MemoryComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const { return {}; }
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_MEMORY_COMPONENT_H_
