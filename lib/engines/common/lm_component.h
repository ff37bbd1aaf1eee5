#ifndef WEFT_ENGINES_COMMON_LM_COMPONENT_H_
#define WEFT_ENGINES_COMMON_LM_COMPONENT_H_

#include <optional>
#include <string>
#include <vector>

#include "classes/class_map.h"
#include "engines/common/component.h"
#include "lm/ngram_model.h"

namespace weft {

struct LmBuildOptions {
  int order = 5;
  int class_order = 5;
  std::string class_smoothing = "witten-bell";
  std::vector<std::string> prune;  // Thresholds as typed; see NgramOptions.
  std::vector<std::string> text;   // Files of further target-language text.
  std::string arpa;                // Takes the place of the word LM.

  // At most one of these gives the class LMs classes of their own. Otherwise they use the CRFs'.
  std::optional<int> brown_classes;
  std::optional<int> hybrid_threshold;
  std::string class_map;
  ClassFileOptions class_file;

  std::vector<std::string> mixture = {"word", "fullibm", "class"};
  bool mixture_per_class = false;
};

// An n-gram model over the target's WordClasses. A model has it only if its fullibm LM has classes
// of its own, and so cannot serve for this.
struct ClassNgrams {
  NgramModel ngrams;
};

// The part "lm": the word LM, the class LMs and their mixture.
struct LmComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  LmBuildOptions options;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LM_COMPONENT_H_
