#include "text/tokens.h"

#include "absl/strings/match.h"
#include "base/byte_flags.h"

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

template <typename Visit>
void ForEachToken(absl::string_view text, Visit visit) {
  const auto may_separate = [](uint64_t bytes) {
    return BytesBelow(bytes, ' ' + 1) | BytesEqual(bytes | EachByte(0xC2 ^ 0xE2), 0xE2);
  };
  size_t begin = 0;
  ForEachFlaggedByte(text, may_separate, [&](size_t at) {
    const size_t separator = text[at] == ' ' ? 1 : SeparatorLength(text, at);
    if (separator == 0) return;
    if (at > begin) visit(begin, at);
    begin = at + separator;
  });
  if (begin < text.size()) visit(begin, text.size());
}

}  // namespace

void AppendTokens(absl::string_view text, std::vector<absl::string_view>& tokens) {
  ForEachToken(text, [&](size_t begin, size_t end) {
    tokens.emplace_back(text.data() + begin, end - begin);
  });
}

size_t CountTokens(absl::string_view text) {
  size_t count = 0;
  ForEachToken(text, [&](size_t /*begin*/, size_t /*end*/) { ++count; });
  return count;
}

std::vector<std::string> SplitTokens(absl::string_view text) {
  std::vector<absl::string_view> tokens;
  AppendTokens(text, tokens);
  return {tokens.begin(), tokens.end()};
}

}  // namespace weft
