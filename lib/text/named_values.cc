#include "text/named_values.h"

#include <algorithm>
#include <charconv>
#include <iterator>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "text/tokens.h"

namespace weft {
namespace {

// The feature that the values after a label go to.
NamedValues& FeatureForLabel(absl::string_view name, LabelStyle style, ParsedValues& parsed) {
  if (parsed.features.empty()) parsed.style = style;
  // Sparse features can number thousands a line, and are not searched.
  if (style != LabelStyle::kAttached && !absl::StrContains(name, '_')) {
    for (NamedValues& feature : parsed.features) {
      if (feature.name == name) return feature;
    }
  }
  return parsed.features.emplace_back(NamedValues{std::string(name), {}});
}

}  // namespace

absl::StatusOr<ParsedValues> ParseNamedValues(absl::string_view text) {
  std::vector<absl::string_view> items;
  items.reserve(text.size() / 4);
  AppendTokens(text, items);
  ParsedValues parsed;
  NamedValues* current = nullptr;
  bool awaits_value = false;
  for (const absl::string_view item : items) {
    const bool is_label = item.size() > 1 && (item.back() == '=' || item.back() == ':');
    const size_t name_size = is_label ? item.size() - 1 : item.rfind('=');
    const bool has_name = name_size != absl::string_view::npos && name_size > 0;
    if (has_name) {
      if (awaits_value) break;
      const LabelStyle spaced = item.back() == '=' ? LabelStyle::kMoses : LabelStyle::kOldMoses;
      current = &FeatureForLabel(item.substr(0, name_size),
                                 is_label ? spaced : LabelStyle::kAttached, parsed);
    }
    awaits_value = is_label;
    if (is_label) continue;
    double value = 0;
    if (!absl::SimpleAtod(has_name ? item.substr(name_size + 1) : item, &value)) {
      return absl::InvalidArgumentError(
          absl::StrCat(Quote(item), " is neither a number nor a feature such as \"LM0= -3.5\""));
    }
    if (current == nullptr) current = &FeatureForLabel(kUnnamedFeature, LabelStyle::kMoses, parsed);
    current->values.push_back(value);
  }
  if (awaits_value) {
    return absl::InvalidArgumentError(
        absl::StrCat("feature ", Quote(current->name), " has no value"));
  }
  return parsed;
}

void AppendNamedValues(absl::string_view name, absl::Span<const double> values, LabelStyle style,
                       std::string& text) {
  absl::StrAppend(&text, name, style == LabelStyle::kOldMoses ? ":" : "=");
  for (size_t i = 0; i < values.size(); ++i) {
    if (i > 0 || style != LabelStyle::kAttached) text += ' ';
    AppendFeatureValue(values[i], text);
  }
}

void AppendFeatureValue(double value, std::string& text) {
  char digits[32];
  // Adding zero turns -0 into 0.
  const std::to_chars_result written =
      std::to_chars(digits, std::end(digits), value + 0.0, std::chars_format::general, 7);
  text.append(digits, written.ptr);
}

const NamedValues* FindNamedValues(absl::Span<const NamedValues> features, absl::string_view name) {
  const auto* const found =
      std::find_if(features.begin(), features.end(),
                   [&](const NamedValues& feature) { return feature.name == name; });
  return found == features.end() ? nullptr : found;
}

}  // namespace weft
