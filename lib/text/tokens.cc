#include "text/tokens.h"

#include "absl/strings/match.h"

namespace weft {
namespace {

// Bytes of white space at `at`; 0 if there is none.
inline size_t SeparatorLength(absl::string_view text, size_t at) {
  const auto byte = static_cast<unsigned char>(text[at]);
  if (byte <= ' ') return byte == ' ' || (byte >= '\t' && byte <= '\r') ? 1 : 0;
  if (byte != 0xC2 && byte != 0xE2) return 0;
  text.remove_prefix(at);
  if (absl::StartsWith(text, "\xC2\x85")) return 2;
  return absl::StartsWith(text, "\u2028") || absl::StartsWith(text, "\u2029") ? 3 : 0;
}

}  // namespace

void AppendTokens(absl::string_view text, std::vector<absl::string_view>& tokens) {
  size_t begin = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t separator = SeparatorLength(text, at);
    if (separator == 0) {
      ++at;
      continue;
    }
    if (at > begin) tokens.emplace_back(text.data() + begin, at - begin);
    begin = at += separator;
  }
  if (begin < text.size()) tokens.push_back(text.substr(begin));
}

std::vector<std::string> SplitTokens(absl::string_view text) {
  std::vector<absl::string_view> tokens;
  AppendTokens(text, tokens);
  return {tokens.begin(), tokens.end()};
}

}  // namespace weft
