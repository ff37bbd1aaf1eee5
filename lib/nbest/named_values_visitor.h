#ifndef WEFT_NBEST_NAMED_VALUES_VISITOR_H_
#define WEFT_NBEST_NAMED_VALUES_VISITOR_H_

#include <charconv>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "nbest/named_values.h"

namespace weft {

// Removes and returns the first word; empty at the end.
inline absl::string_view TakeFeatureItem(absl::string_view& text) {
  size_t begin = 0;
  while (begin < text.size() && absl::ascii_isspace(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !absl::ascii_isspace(text[end])) ++end;
  const absl::string_view item = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return item;
}

// The quick parser takes no "+" and nothing out of range.
inline bool ParseFeatureValue(absl::string_view text, double& value) {
  const std::from_chars_result read = std::from_chars(text.begin(), text.end(), value);
  return (read.ec == std::errc() && read.ptr == text.end()) || absl::SimpleAtod(text, &value);
}

// Calls on_label(name, style) and on_value(value) in the order of the text, a label first.
// This is ParseNamedValues() without the allocations.
template <typename OnLabel, typename OnValue>
absl::Status VisitNamedValues(absl::string_view text, OnLabel on_label, OnValue on_value) {
  absl::string_view name;
  bool awaits_value = false;
  for (absl::string_view item; !(item = TakeFeatureItem(text)).empty();) {
    const bool is_label = item.size() > 1 && (item.back() == '=' || item.back() == ':');
    const size_t name_size = is_label ? item.size() - 1 : item.rfind('=');
    const bool has_name = name_size != absl::string_view::npos && name_size > 0;
    if (has_name) {
      if (awaits_value) break;
      const LabelStyle spaced = item.back() == '=' ? LabelStyle::kMoses : LabelStyle::kOldMoses;
      name = item.substr(0, name_size);
      on_label(name, is_label ? spaced : LabelStyle::kAttached);
    } else if (name.empty()) {
      name = kUnnamedFeature;
      on_label(name, LabelStyle::kMoses);
    }
    awaits_value = is_label;
    if (is_label) continue;
    double value = 0;
    if (!ParseFeatureValue(has_name ? item.substr(name_size + 1) : item, value)) {
      return absl::InvalidArgumentError(
          absl::StrCat(Quote(item), " is neither a number nor a feature such as \"LM0= -3.5\""));
    }
    on_value(value);
  }
  if (!awaits_value) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("feature ", Quote(name), " has no value"));
}

}  // namespace weft

#endif  // WEFT_NBEST_NAMED_VALUES_VISITOR_H_
