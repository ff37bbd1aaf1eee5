#ifndef WEFT_CHECK_PROBLEM_H_
#define WEFT_CHECK_PROBLEM_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// The API's Problem.Kind has the same numbers.
enum class ProblemKind : uint8_t {
  kOmitted = 1,
  kAdded,
  kRepeated,
  kNegation,
  kNumber,
  kPlaceholder,
  kTag,
  kTerm,
  kUntranslated,
  kWrongLanguage,
  kUnrelated,
  kGarbled,
};

// In lower case, as "wrong_language".
inline absl::string_view NameOf(ProblemKind kind) {
  constexpr absl::string_view kNames[] = {"omitted",      "added",          "repeated",  "negation",
                                          "number",       "placeholder",    "tag",       "term",
                                          "untranslated", "wrong_language", "unrelated", "garbled"};
  return kNames[static_cast<int>(kind) - 1];
}

// A half-open range of a text. It is empty on a side that has nothing to point at.
struct ProblemSpan {
  bool empty() const { return begin == end; }

  int32_t begin = 0;
  int32_t end = 0;
};

struct TranslationProblem {
  ProblemKind kind;
  ProblemSpan source;
  ProblemSpan target;
};

// What a check says of a translation. There are problems exactly if the probability is under a
// half.
struct Verdict {
  bool sound() const { return problems.empty(); }

  double probability = 1;                    // That the translation is sound.
  std::vector<TranslationProblem> problems;  // The surest first.
};

}  // namespace weft

#endif  // WEFT_CHECK_PROBLEM_H_
