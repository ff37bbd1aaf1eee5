#ifndef WEFT_ENGINES_COMMON_CHECK_COMPONENTS_H_
#define WEFT_ENGINES_COMMON_CHECK_COMPONENTS_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

// The part "profiles": the LanguageProfiles, which the checker and the combined engine read, and
// the target's Compounds.
struct ProfilesComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
};

// The part "checker": a TextChecker, and the ConfidenceModel of the default engine. It comes after
// every engine.
struct CheckerComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_CHECK_COMPONENTS_H_
