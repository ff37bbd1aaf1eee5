#ifndef WEFT_ENGINES_COMMON_LM_COMPONENT_H_
#define WEFT_ENGINES_COMMON_LM_COMPONENT_H_

#include <string>
#include <vector>

namespace weft {

struct LmBuildOptions {
  int order = 5;
  int class_order = 5;
  std::vector<std::string> prune;  // Thresholds as typed; see NgramOptions.
  std::vector<std::string> text;   // Files of further target-language text.
  std::string arpa;                // Takes the place of the word LM.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LM_COMPONENT_H_
