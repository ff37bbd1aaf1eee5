#include "check/numbers.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/numbers.h"

namespace weft {

std::vector<DigitRun> FindDigitRuns(absl::Span<const std::string> tokens) {
  constexpr size_t kGroupDigits = 3;
  std::vector<DigitRun> runs;
  for (int32_t i = 0; i < static_cast<int32_t>(tokens.size()); ++i) {
    const auto may_be_digit = [](char c) {
      return absl::ascii_isdigit(c) || !absl::ascii_isascii(c);
    };
    // The digits of an entity such as "&#91;" are no number.
    if (std::none_of(tokens[i].begin(), tokens[i].end(), may_be_digit) || tokens[i][0] == '&')
      continue;
    const std::string all = DigitsIn(tokens[i], " ");
    bool first = true;
    for (absl::string_view digits : absl::StrSplit(all, ' ', absl::SkipEmpty())) {
      if (digits.size() == kGroupDigits && !runs.empty() && runs.back().tokens.end >= i &&
          IsDigit(CharacterAt(tokens[i], 0).code)) {
        runs.back().digits.append(digits.begin(), digits.end());
        runs.back().tokens.end = i + 1;
      } else {
        // The zero of "09:30" says nothing, but that of "1.05" does.
        while (first && digits.size() > 1 && digits[0] == '0') digits.remove_prefix(1);
        runs.push_back({std::string(digits), {i, i + 1}});
      }
      first = false;
    }
  }
  return runs;
}

void RemoveSharedRuns(std::vector<DigitRun>& a, std::vector<DigitRun>& b) {
  const auto is_shared = [&](const DigitRun& run) {
    const auto twin = std::find_if(
        b.begin(), b.end(), [&](const DigitRun& other) { return other.digits == run.digits; });
    if (twin == b.end()) return false;
    b.erase(twin);
    return true;
  };
  a.erase(std::remove_if(a.begin(), a.end(), is_shared), a.end());
}

}  // namespace weft
