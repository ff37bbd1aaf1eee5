#include "metrics/tokenizer.h"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

namespace weft {
namespace {

// Bytes of white space at the start of `text`, which is not empty.
size_t WhiteSpaceLength(absl::string_view text) {
  const auto byte = static_cast<unsigned char>(text[0]);
  if (byte < 0x80) return (byte >= '\t' && byte <= '\r') || (byte >= 0x1C && byte <= ' ') ? 1 : 0;
  if (byte != 0xC2 && (byte < 0xE1 || byte > 0xE3)) return 0;
  if (text.substr(0, 3) >= "\u2000" && text.substr(0, 3) <= "\u200A") return 3;
  for (const absl::string_view space :
       {"\xC2\x85", "\u00A0", "\u1680", "\u2028", "\u2029", "\u202F", "\u205F", "\u3000"}) {
    if (absl::StartsWith(text, space)) return space.size();
  }
  return 0;
}

std::vector<std::string> SplitAtWhiteSpace(absl::string_view text) {
  std::vector<std::string> words;
  size_t begin = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t space = WhiteSpaceLength(text.substr(at));
    if (space == 0) {
      ++at;
      continue;
    }
    if (at > begin) words.emplace_back(text.substr(begin, at - begin));
    begin = at += space;
  }
  if (begin < text.size()) words.emplace_back(text.substr(begin));
  return words;
}

enum class Spaced { kFirst, kSecond };

// Puts spaces around one byte of each pair that `matches`. As with a regular expression, pairs do
// not overlap.
template <typename Predicate>
std::string SpacePairs(const std::string& text, Spaced spaced, Predicate matches) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    if (i + 1 == text.size() || !matches(text[i], text[i + 1])) {
      result += text[i];
      continue;
    }
    if (spaced == Spaced::kFirst) {
      result += {' ', text[i], ' ', text[i + 1]};
    } else {
      result += {text[i], ' ', text[i + 1], ' '};
    }
    ++i;
  }
  return result;
}

std::string SpaceAs13a(absl::string_view line) {
  std::string plain(line);
  // One after the other: "&amp;lt;" ends as "<".
  for (const auto& [from, to] :
       {std::pair("<skipped>", ""), std::pair("&quot;", "\""), std::pair("&amp;", "&"),
        std::pair("&lt;", "<"), std::pair("&gt;", ">")}) {
    absl::StrReplaceAll({{from, to}}, &plain);
  }
  std::string text = " ";
  for (const char c : plain) {
    if (absl::ascii_ispunct(c) && !absl::StrContains("',-.", c)) {
      text += {' ', c, ' '};
    } else {
      text += c;
    }
  }
  text += ' ';
  const auto point = [](char c) { return c == '.' || c == ','; };
  const auto digit = [](char c) { return absl::ascii_isdigit(c); };
  text = SpacePairs(text, Spaced::kSecond, [&](char a, char b) { return !digit(a) && point(b); });
  text = SpacePairs(text, Spaced::kFirst, [&](char a, char b) { return point(a) && !digit(b); });
  return SpacePairs(text, Spaced::kSecond, [&](char a, char b) { return digit(a) && b == '-'; });
}

}  // namespace

std::vector<std::string> MetricWords(absl::string_view text, MetricTokenizer tokenizer) {
  if (tokenizer == MetricTokenizer::k13a) return SplitAtWhiteSpace(SpaceAs13a(text));
  return SplitAtWhiteSpace(text);
}

std::string MetricLowercase(absl::string_view text) {
  std::string lower;
  icu::StringByteSink<std::string> sink(&lower);
  UErrorCode error = U_ZERO_ERROR;
  icu::CaseMap::utf8ToLower("", 0, {text.data(), static_cast<int32_t>(text.size())}, sink, nullptr,
                            error);
  return U_SUCCESS(error) ? lower : std::string(text);
}

}  // namespace weft
