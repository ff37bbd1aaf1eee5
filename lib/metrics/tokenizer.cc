#include "metrics/tokenizer.h"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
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

struct MetricCharacter {
  UChar32 code;  // Negative for a byte that is not UTF-8.
  size_t size;
};

MetricCharacter FirstCharacter(absl::string_view text) {
  const auto* const bytes = reinterpret_cast<const uint8_t*>(text.data());
  const auto available = static_cast<int32_t>(std::min<size_t>(text.size(), U8_MAX_LENGTH));
  int32_t size = 0;
  UChar32 code = 0;
  U8_NEXT(bytes, size, available, code);
  return {code, static_cast<size_t>(size)};
}

absl::string_view WithoutTrailingSpace(absl::string_view text) {
  size_t end = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t space = WhiteSpaceLength(text.substr(at));
    at += std::max<size_t>(space, 1);
    if (space == 0) end = at;
  }
  return text.substr(0, end);
}

template <typename Predicate>
std::string SpaceEach(absl::string_view text, Predicate matches) {
  std::string result;
  while (!text.empty()) {
    const auto [code, size] = FirstCharacter(text);
    const bool spaced = matches(code);
    if (spaced) result += ' ';
    result.append(text.data(), size);
    if (spaced) result += ' ';
    text.remove_prefix(size);
  }
  return result;
}

enum class Spaced { kFirst, kSecond };

// Puts spaces around one character of each pair that `matches`. As with a regular expression, pairs
// do not overlap.
template <typename Predicate>
std::string SpacePairs(absl::string_view text, Spaced spaced, Predicate matches) {
  std::string result;
  while (!text.empty()) {
    const MetricCharacter first = FirstCharacter(text);
    const absl::string_view one = text.substr(0, first.size);
    text.remove_prefix(first.size);
    const MetricCharacter second = text.empty() ? MetricCharacter{0, 0} : FirstCharacter(text);
    if (second.size == 0 || !matches(first.code, second.code)) {
      result.append(one.data(), one.size());
      continue;
    }
    const bool before = spaced == Spaced::kFirst;
    absl::StrAppend(&result, before ? " " : "", one, " ", text.substr(0, second.size),
                    before ? "" : " ");
    text.remove_prefix(second.size);
  }
  return result;
}

// What 13a and zh share.
std::string SpaceAsciiPunctuation(absl::string_view line) {
  std::string text = SpaceEach(line, [](UChar32 c) {
    return c > 0 && c < 0x80 && absl::ascii_ispunct(c) &&
           !absl::StrContains("',-.", static_cast<char>(c));
  });
  const auto point = [](UChar32 c) { return c == '.' || c == ','; };
  const auto digit = [](UChar32 c) { return c >= '0' && c <= '9'; };
  text = SpacePairs(text, Spaced::kSecond,
                    [&](UChar32 a, UChar32 b) { return !digit(a) && point(b); });
  text =
      SpacePairs(text, Spaced::kFirst, [&](UChar32 a, UChar32 b) { return point(a) && !digit(b); });
  return SpacePairs(text, Spaced::kSecond,
                    [&](UChar32 a, UChar32 b) { return digit(a) && b == '-'; });
}

std::string SpaceAs13a(absl::string_view line) {
  std::string plain = absl::StrCat(" ", line, " ");
  // One after the other: "&amp;lt;" ends as "<".
  for (const auto& [from, to] :
       {std::pair("<skipped>", ""), std::pair("&quot;", "\""), std::pair("&amp;", "&"),
        std::pair("&lt;", "<"), std::pair("&gt;", ">")}) {
    absl::StrReplaceAll({{from, to}}, &plain);
  }
  return SpaceAsciiPunctuation(plain);
}

std::string SpaceAsIntl(absl::string_view line) {
  const auto is = [](UChar32 c, uint32_t categories) {
    return (U_GET_GC_MASK(c) & categories) != 0;
  };
  std::string text =
      SpacePairs(WithoutTrailingSpace(line), Spaced::kSecond,
                 [&](UChar32 a, UChar32 b) { return !is(a, U_GC_N_MASK) && is(b, U_GC_P_MASK); });
  text = SpacePairs(text, Spaced::kFirst, [&](UChar32 a, UChar32 b) {
    return is(a, U_GC_P_MASK) && !is(b, U_GC_N_MASK);
  });
  return SpaceEach(text, [&](UChar32 c) { return is(c, U_GC_S_MASK); });
}

// The ranges that sacreBLEU uses in effect. Its two for the supplementary planes are misspelt, so
// that they take in general punctuation and symbols, from U+2001, and no rare ideographs.
bool IsChineseToSacreBleu(UChar32 c) {
  constexpr std::array<std::pair<UChar32, UChar32>, 13> kRanges = {{{0x2001, 0x2A6D},
                                                                    {0x2E80, 0x2FDF},
                                                                    {0x2FF0, 0x303F},
                                                                    {0x3100, 0x312F},
                                                                    {0x31A0, 0x31EF},
                                                                    {0x3200, 0x4DB5},
                                                                    {0x4E00, 0x9FBB},
                                                                    {0xF900, 0xFA2D},
                                                                    {0xFA30, 0xFA6A},
                                                                    {0xFA70, 0xFAD9},
                                                                    {0xFE10, 0xFE1F},
                                                                    {0xFE30, 0xFE4F},
                                                                    {0xFF00, 0xFFEF}}};
  return std::any_of(kRanges.begin(), kRanges.end(),
                     [c](const auto& range) { return range.first <= c && c <= range.second; });
}

std::string SpaceAsZh(absl::string_view line) {
  line = WithoutTrailingSpace(line);
  while (!line.empty() && WhiteSpaceLength(line) > 0) line.remove_prefix(WhiteSpaceLength(line));
  return SpaceAsciiPunctuation(SpaceEach(line, IsChineseToSacreBleu));
}

// How much of a text is in the scripts that are written without spaces.
struct UnspacedScripts {
  void AddWord(absl::string_view word) {
    const double before = syllables;
    while (!word.empty()) {
      const auto [code, size] = FirstCharacter(word);
      word.remove_prefix(size);
      if (code < 0 || !u_isUAlphabetic(code)) continue;
      ++letters;
      UErrorCode ignored = U_ZERO_ERROR;
      const UScriptCode script = uscript_getScript(code, &ignored);
      const bool kana = script == USCRIPT_HIRAGANA || script == USCRIPT_KATAKANA;
      // Thai, Lao, Khmer and Burmese, which take about three letters to a syllable.
      const bool alphabet = u_getIntPropertyValue(code, UCHAR_LINE_BREAK) == U_LB_COMPLEX_CONTEXT;
      if (script != USCRIPT_HAN && !kana && !alphabet) continue;
      ++unspaced_letters;
      han_letters += script == USCRIPT_HAN ? 1 : 0;
      syllables += alphabet ? 1.0 / 3 : 1;
    }
    words += syllables > before ? 1 : 0;
  }

  double letters = 0;
  double unspaced_letters = 0;
  double han_letters = 0;
  double syllables = 0;
  double words = 0;  // That hold any.
};

}  // namespace

std::map<std::string, MetricTokenizer> MetricTokenizersByName() {
  return {{"none", MetricTokenizer::kNone},
          {"13a", MetricTokenizer::k13a},
          {"intl", MetricTokenizer::kIntl},
          {"char", MetricTokenizer::kChar},
          {"zh", MetricTokenizer::kZh}};
}

std::string MetricTokenizerName(MetricTokenizer tokenizer) {
  for (const auto& [name, named] : MetricTokenizersByName()) {
    if (named == tokenizer) return name;
  }
  return "";
}

std::vector<std::string> MetricWords(absl::string_view text, MetricTokenizer tokenizer) {
  switch (tokenizer) {
    case MetricTokenizer::k13a:
      return SplitAtWhiteSpace(SpaceAs13a(text));
    case MetricTokenizer::kIntl:
      return SplitAtWhiteSpace(SpaceAsIntl(text));
    case MetricTokenizer::kChar:
      return SplitAtWhiteSpace(SpaceEach(text, [](UChar32 /*c*/) { return true; }));
    case MetricTokenizer::kZh:
      return SplitAtWhiteSpace(SpaceAsZh(text));
    case MetricTokenizer::kNone:
      break;
  }
  return SplitAtWhiteSpace(text);
}

std::optional<MetricTokenizer> TokenizerForUnsegmented(absl::Span<const absl::string_view> texts,
                                                       MetricTokenizer tokenizer) {
  constexpr size_t kSample = 1000;
  constexpr double kLongestMeanWord = 3.5;  // In syllables. Segmented text has about half that.
  UnspacedScripts counts;
  for (size_t i = 0; i < texts.size(); i += 1 + texts.size() / kSample) {
    for (const std::string& word : MetricWords(texts[i], tokenizer)) counts.AddWord(word);
  }
  if (3 * counts.unspaced_letters <= counts.letters ||
      counts.syllables <= kLongestMeanWord * counts.words) {
    return std::nullopt;
  }
  return counts.han_letters > 0.9 * counts.unspaced_letters ? MetricTokenizer::kZh
                                                            : MetricTokenizer::kChar;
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
