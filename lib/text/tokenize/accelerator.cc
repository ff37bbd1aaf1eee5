#include "text/tokenize/accelerator.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

bool IsKeyCharacter(char32_t code) { return IsLetter(code) || IsDigit(code); }

// Whether the text has `mark` once, where it can be nothing but an accelerator.
bool HasPlainAccelerator(absl::string_view text, char mark) {
  const size_t at = text.find(mark);
  return at != absl::string_view::npos && at == text.rfind(mark) &&
         IsLetter(CharacterAt(text, at + 1).code) && (at == 0 || text[at - 1] == ' ') &&
         !absl::StrContains(text.substr(at), ';');
}

constexpr size_t kLongestMenuLabel = 12;  // In tokens.

// The parts of the word on either side of the mark at `at`.
std::pair<absl::string_view, absl::string_view> AroundMark(absl::string_view text, size_t at) {
  size_t begin = at;
  for (Character c; IsKeyCharacter((c = CharacterBefore(text, begin)).code);) begin -= c.size;
  size_t end = at + 1;
  for (Character c; IsKeyCharacter((c = CharacterAt(text, end)).code);) end += c.size;
  return {text.substr(begin, at - begin), text.substr(at + 1, end - at - 1)};
}

// Whether a mark inside a word, at `at`, is more likely an accelerator than part of a name.
bool IsInnerAccelerator(absl::string_view text, size_t at, size_t tokens) {
  const auto [before, after] = AroundMark(text, at);
  if (IsCaselessLetter(CharacterAt(after, 0).code)) return tokens <= kLongestMenuLabel;
  if (ShapeOf(after) != CaseShape::kLower) return text[at] == '~';

  const bool two_words = ShapeOf(before) == CaseShape::kLower && before.size() > 2 &&
                         after.size() > 2 && !IsUppercase(CharacterAt(text, 0).code);
  return text[at] == '~' || (tokens <= kLongestMenuLabel && !two_words);
}

}  // namespace

std::string LearnAcceleratorMarks(const PairSpool& text) {
  std::string marks;
  for (const char mark : kAcceleratorMarks) {
    size_t count = 0;
    text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
      count += std::count_if(pairs.begin(), pairs.end(), [mark](const TextPair& pair) {
        return (HasPlainAccelerator(pair.source, mark) && absl::StrContains(pair.target, mark)) ||
               (HasPlainAccelerator(pair.target, mark) && absl::StrContains(pair.source, mark));
      });
    });
    if (count >= 2 && 1000 * count >= text.size()) marks += mark;
  }
  return marks;
}

std::optional<Accelerator> FindAccelerator(absl::string_view text, const TokenizedText& tokenized,
                                           absl::string_view marks) {
  size_t at = absl::string_view::npos;
  for (const Token& token : tokenized.tokens) {
    if (token.kind == TokenKind::kSpan) continue;
    for (const char& byte : token.surface) {
      const size_t offset = &byte - text.data();
      if (!absl::StrContains(marks, byte) || !IsKeyCharacter(CharacterAt(text, offset + 1).code)) {
        continue;
      }
      if (at != absl::string_view::npos) return std::nullopt;
      at = offset;
    }
  }
  if (at == absl::string_view::npos) return std::nullopt;
  const Character key = CharacterAt(text, at + 1);
  const char32_t before = CharacterBefore(text, at).code;
  Accelerator accelerator = {at, 1, text[at], std::string(text.substr(at + 1, key.size))};
  if (before == '(' && CharacterAt(text, at + 1 + key.size).code == ')' && at > 1) {
    accelerator.offset = at - 1;
    accelerator.size = key.size + 3;
    return accelerator;
  }
  // "~5" is about five; "&&" and "__" are the sign itself.
  if ((text[at] == '~' && IsDigit(key.code)) || before == static_cast<char32_t>(text[at])) {
    return std::nullopt;
  }
  if (IsKeyCharacter(before) && !IsInnerAccelerator(text, at, tokenized.tokens.size())) {
    return std::nullopt;
  }
  return accelerator;
}

bool IsInIdentifier(absl::string_view text, const Accelerator& accelerator,
                    absl::FunctionRef<bool(absl::string_view)> is_known) {
  if (accelerator.mark != '_' || accelerator.size > 1) return false;
  const auto [before, after] = AroundMark(text, accelerator.offset);
  if (ShapeOf(before) != CaseShape::kLower || ShapeOf(after) != CaseShape::kLower) return false;
  const char32_t outside = CharacterBefore(text, before.data() - text.data()).code;
  const bool compound =
      IsOneOf(outside, U"-'’") || CharacterAt(text, after.end() - text.data()).code == '-';
  if (!compound && !is_known(absl::StrCat(before, after))) return true;
  // "file_name" is one though "filename" is a word, but "for_mat" is none. No label is a sentence.
  const bool sentence = absl::EndsWith(text, ".") && !absl::EndsWith(text, "..");
  return before.size() > (sentence ? 2 : 3) && after.size() > 1 && is_known(before) &&
         is_known(after);
}

bool IsLikelyAccelerator(absl::string_view text, const TokenizedText& tokenized,
                         const Accelerator& accelerator,
                         absl::FunctionRef<bool(absl::string_view)> is_known) {
  // "(_F)" follows a label in another script; "free(&p)" is code.
  if (accelerator.size > 1) {
    return absl::ascii_isupper(accelerator.key[0]) &&
           !absl::ascii_isalnum(text[accelerator.offset - 1]);
  }
  if (tokenized.tokens.size() > kLongestMenuLabel ||
      !IsLetter(CharacterAt(accelerator.key, 0).code)) {
    return false;
  }
  const auto [before, after] = AroundMark(text, accelerator.offset);
  const char32_t outside = CharacterBefore(text, before.data() - text.data()).code;
  if (outside != 0 && !IsSpace(outside) && !IsOneOf(outside, U"(\"“«'’->")) return false;
  const auto knows = [&](absl::string_view word) { return is_known(ToLower(word, "")); };
  if (before.size() > 2 && after.size() > 2 && knows(before) && knows(after)) return false;
  const std::string word = absl::StrCat(before, after);
  const CaseShape shape = ShapeOf(word);
  if (!before.empty() && ShapeOf(after) != CaseShape::kLower) return false;
  return knows(word) || (before.empty() && shape == CaseShape::kUpper && word.size() <= 2) ||
         (shape == CaseShape::kCapitalized && (before.size() <= 2 || accelerator.mark != '_'));
}

}  // namespace weft
