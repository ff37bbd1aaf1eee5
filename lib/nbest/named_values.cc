#include "nbest/named_values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "nbest/named_values_visitor.h"

namespace weft {
namespace {

// The feature that the values after a label go to.
NamedValues& FeatureForLabel(absl::string_view name, LabelStyle style,
                             std::vector<NamedValues>& features) {
  // Sparse features can number thousands a line, and are not searched.
  if (style != LabelStyle::kAttached && !absl::StrContains(name, '_')) {
    for (NamedValues& feature : features) {
      if (feature.name == name) return feature;
    }
  }
  return features.emplace_back(NamedValues{std::string(name), {}});
}

// As "%.7g" but several times as fast, which counts in a long list. False, with nothing written,
// for a value that needs an exponent or is too near a tie to round safely.
bool AppendSevenDigits(double value, std::string& text) {
  double size = std::abs(value);
  if (!(size >= 1e-3 && size < 1e6)) return false;
  double scale = 1;
  int decimals = 0;
  for (; size * scale < 1e6; scale *= 10) ++decimals;
  size *= scale;
  auto rest = static_cast<uint32_t>(size);
  if (std::abs(size - rest - 0.5) < 1e-6) return false;
  if (size - rest > 0.5) ++rest;
  for (; decimals > 0 && rest % 10 == 0; rest /= 10) --decimals;
  char digits[16];
  char* first = std::end(digits);
  for (int place = 0; rest > 0 || place <= decimals; ++place, rest /= 10) {
    if (place == decimals && place > 0) *--first = '.';
    *--first = static_cast<char>('0' + rest % 10);
  }
  if (value < 0) *--first = '-';
  text.append(first, std::end(digits) - first);
  return true;
}

}  // namespace

absl::StatusOr<ParsedValues> ParseNamedValues(absl::string_view text) {
  ParsedValues parsed;
  parsed.features.reserve(std::count(text.begin(), text.end(), '='));
  NamedValues* current = nullptr;
  const auto on_label = [&](absl::string_view name, LabelStyle style) {
    if (current == nullptr) parsed.style = style;
    current = &FeatureForLabel(name, style, parsed.features);
  };
  WEFT_RETURN_IF_ERROR(
      VisitNamedValues(text, on_label, [&](double value) { current->values.push_back(value); }));
  return parsed;
}

void AppendNamedValues(absl::string_view name, absl::Span<const double> values, LabelStyle style,
                       std::string& text) {
  text.append(name.data(), name.size()) += style == LabelStyle::kOldMoses ? ':' : '=';
  for (size_t i = 0; i < values.size(); ++i) {
    if (i > 0 || style != LabelStyle::kAttached) text += ' ';
    AppendFeatureValue(values[i], text);
  }
}

void AppendFeatureValue(double value, std::string& text) {
  if (AppendSevenDigits(value, text)) return;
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
