#ifndef WEFT_ENGINES_COMBINED_COMPONENT_H_
#define WEFT_ENGINES_COMBINED_COMPONENT_H_

#include <array>
#include <vector>

#include "engines/combined/combined_options.h"
#include "engines/common/component.h"
#include "text/pair_spool.h"

namespace weft {

inline constexpr char kCombinedPart[] = "combined";
// What the model's corrections teach. It is made after the parts that it needs, and is no stage.
inline constexpr char kLessonsPart[] = "lessons";
inline constexpr std::array<absl::string_view, 5> kPartsForLessons = {"classes", "aligner", "lm",
                                                                      "bilanguage", "pair-ngrams"};

// The part and the engine "combined".
struct CombinedComponent {
  static std::vector<PartLoader> Loaders();
  std::vector<Stage> Stages() const;

  CombinedOptions options;
};

// Writes kLessonsPart. `corrections` has the newest first, and `loaded` has kPartsForLessons.
absl::Status WriteLessons(absl::Span<const TextPair> corrections, const LoadedParts& loaded,
                          int threads, const PartWriter& part);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMPONENT_H_
