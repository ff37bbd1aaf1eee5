#ifndef WEFT_NBEST_NAMED_VALUES_H_
#define WEFT_NBEST_NAMED_VALUES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace weft {

// "Name= v1 v2": a feature's values in an n-best list, or its weights.
struct NamedValues {
  std::string name;
  std::vector<double> values;
};

enum class LabelStyle {
  kMoses,     // Name= 1 2
  kOldMoses,  // name: 1 2
  kAttached,  // name=1
};

// The name of values that come before any label.
inline constexpr absl::string_view kUnnamedFeature = "Unnamed";

struct ParsedValues {
  std::vector<NamedValues> features;
  LabelStyle style = LabelStyle::kMoses;  // Of the first label.
};

// Reads values with labels of any style. A dense label that is repeated, as in "lm: -3 lm: -5",
// adds values to its first use. Fails on a word that is neither, and on a label without a value.
absl::StatusOr<ParsedValues> ParseNamedValues(absl::string_view text);

// Appends "Name= 1 2", to seven significant digits.
void AppendNamedValues(absl::string_view name, absl::Span<const double> values, LabelStyle style,
                       std::string& text);

// The same for each, with a space between them.
void AppendNamedValues(absl::Span<const NamedValues> features, LabelStyle style, std::string& text);
void AppendFeatureValue(double value, std::string& text);

// Null if there is none of that name.
const NamedValues* FindNamedValues(absl::Span<const NamedValues> features, absl::string_view name);

}  // namespace weft

#endif  // WEFT_NBEST_NAMED_VALUES_H_
