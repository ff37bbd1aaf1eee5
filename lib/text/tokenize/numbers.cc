#include "text/tokenize/numbers.h"

#include <re2/re2.h>
#include <unicode/uchar.h>
#include <unicode/uloc.h>
#include <unicode/unum.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Words after which a number is a label, in the languages that have lists of abbreviations.
constexpr absl::string_view kLabelWords =
    "§ # v v. ver ver. version versions release revision build section sections sec. subsection "
    "chapter ch. paragraph clause article art. figure fig. table page pages p. step item rule "
    "line row column no. number appendix equation eq. exercise part level "
    "chapitre paragraphe tableau étape ligne annexe abschnitt kapitel absatz abbildung abb. "
    "tabelle seite zeile schritt nr. versión sección capítulo apartado artículo figura tabla "
    "página paso versione sezione capitolo tabella pagina versão seção secção versie hoofdstuk "
    "paragraaf версия версии раздел разделе глава рис. wersja rozdział verze kapitola "
    "バージョン 第 版本 버전 έκδοση الإصدار إصدار النسخة نسخه גרסה גרסת संस्करण";
constexpr absl::string_view kUnitWords =
    "% ‰ ° b kb mb gb tb kib mib gib tib ko mo go bit bits byte bytes hz khz mhz ghz mm cm m km mg "
    "g kg ml l ms s min h px pt dpi kw v percent million billion thousand hundred";
// Words that follow a time of day: always, and often.
constexpr absl::string_view kClockWords =
    "am pm a.m. p.m. a.m p.m o'clock utc gmt bst cet cest est edt pst pdt uhr uur";
constexpr absl::string_view kDayWords =
    "on in today tomorrow tonight yesterday every each this sharp";
// Words that a number does not count.
constexpr absl::string_view kFunctionWords =
    "a an the and or but nor of in on at to for from by with as is was are were be been has had "
    "have "
    "does do did will would can could may might must shall should not it its this that these those "
    "he she we they you i his her their our your my than then when if so which who 's plus minus "
    "versus vs. ago requires needs adds "
    "le la les un une des du de et ou à au aux en dans sur par pour est sont que qui "
    "der die das und oder von bis im mit für ist sind auf aus zu el los las y o del al es son con "
    "por para il e di da è и или из в на до по с van is zijn";

using NumberFormat = std::unique_ptr<UNumberFormat, void (*)(UNumberFormat*)>;

// Null for a language that ICU does not know, where it would answer for the machine's locale.
NumberFormat OpenNumberFormat(UNumberFormatStyle kind, const std::string& tag) {
  const std::string code = Language::Of(tag).code;
  bool known = false;
  for (int32_t i = 0; !known && i < uloc_countAvailable(); ++i)
    known = code == uloc_getAvailable(i);
  UErrorCode error = U_ZERO_ERROR;
  const size_t end = std::min(tag.size(), tag.find('@'));
  const size_t rest = std::min(end, tag.find_first_of("-_"));
  const std::string locale = absl::StrCat(code, tag.substr(rest, end - rest), "@numbers=latn");
  return {known ? unum_open(kind, nullptr, 0, locale.c_str(), nullptr, &error) : nullptr,
          unum_close};
}

// What `write(buffer, capacity, error)` gives.
template <typename Write>
std::string FromIcu(Write write) {
  std::array<UChar, 48> units = {};
  std::array<char, 150> bytes = {};
  UErrorCode error = U_ZERO_ERROR;
  const int32_t size = write(units.data(), units.size(), &error);
  u_strToUTF8(bytes.data(), bytes.size() - 1, nullptr, units.data(), size, &error);
  return U_SUCCESS(error) ? bytes.data() : "";
}

// Takes the digits at the front of `text`.
std::string TakeDigits(absl::string_view& text) {
  std::string digits;
  for (Character c; IsDigit((c = CharacterAt(text, 0)).code); text.remove_prefix(c.size)) {
    digits += static_cast<char>('0' + u_charDigitValue(static_cast<UChar32>(c.code)));
  }
  return digits;
}

// The ASCII sign that a script's own stands for in a number, or else the sign itself.
char32_t AsciiSign(char32_t code) {
  constexpr std::u32string_view kOwn = U"٫٬٪．，：／－＋％";
  constexpr std::u32string_view kAscii = U".,%.,:/-+%";
  const size_t found = kOwn.find(code);
  return found == std::u32string_view::npos ? code : kAscii[found];
}

bool SeparatesGroups(char32_t code, const NumberStyle& style) {
  return IsSpace(code) || IsOneOf(code, U"'’٬，") || code == CharacterAt(style.group, 0).code;
}

// Fills the amount and the suffix, if `text` is one amount and then no more digits.
void ParseAmount(absl::string_view text, const NumberStyle& style, Number& number) {
  Amount amount = {TakeDigits(text), "", false};
  size_t last_group = amount.whole.size();
  if (last_group == 0) return;
  for (Character c; IsDigit(CharacterAt(text, (c = CharacterAt(text, 0)).size).code);) {
    const bool decimal = c.code == CharacterAt(style.decimal, 0).code || IsOneOf(c.code, U"٫．");
    if (!amount.fraction.empty() || (!decimal && !SeparatesGroups(c.code, style))) return;
    text.remove_prefix(c.size);
    const std::string digits = TakeDigits(text);
    if (decimal) {
      amount.fraction = digits;
      continue;
    }
    // In India, all groups but the last have two digits.
    if (last_group > 3 || amount.whole[0] == '0' || digits.size() < 2) return;
    amount.whole += digits;
    amount.grouped = true;
    last_group = digits.size();
  }
  if ((amount.grouped && last_group != 3) || !DigitsIn(text).empty()) return;
  number.amount = std::move(amount);
  number.suffix = std::string(text);
}

// How many tokens from `at` on continue the number before them.
size_t ContinuationLength(absl::Span<const Token> tokens, size_t at, const NumberStyle& style) {
  if (at >= tokens.size() || tokens[at].starts_sentence) return 0;
  const Token& token = tokens[at];
  if (IsAmong(token.text, "٫ ٬ ． ， ：") && token.space.empty() && at + 1 < tokens.size()) {
    const Token& next = tokens[at + 1];
    // Chinese parts clauses and lists with this comma too.
    const bool parts = token.text == "，" && (DigitsIn(next.text).size() != 3 ||
                                              DigitsIn(tokens[at - 1].text).size() > 3);
    return next.kind == TokenKind::kNumber && next.space.empty() && !parts ? 2 : 0;
  }
  const bool spaced = IsAmong(token.space, "\u00A0 \u202F \u2009") ||
                      (token.space == " " && IsSpace(CharacterAt(style.group, 0).code));
  absl::string_view group = token.text;
  absl::string_view last = tokens[at - 1].text;
  const size_t last_size = TakeDigits(last).size();
  const bool touches = tokens[at - 1].surface.end() == token.space.data() &&
                       token.space.end() == token.surface.data();
  return spaced && touches && TakeDigits(group).size() == 3 && last.empty() && last_size <= 3 ? 1
                                                                                              : 0;
}

bool HasLetter(absl::string_view text) {
  for (Character c; (c = CharacterAt(text, 0)).size > 0; text.remove_prefix(c.size)) {
    if (IsLetter(c.code)) return true;
  }
  return false;
}

bool IsListed(const Token& token, absl::string_view words) {
  return IsAmong(ToLower(token.text, ""), words);
}

bool IsContentWord(const Token& token) {
  return token.kind == TokenKind::kWord && !IsListed(token, kFunctionWords) &&
         DigitsIn(token.text).empty();
}

bool IsUnit(const Token& token) {
  return IsListed(token, kUnitWords) || IsCurrencySign(CharacterAt(token.text, 0).code);
}

// Whether the token is written as hours, a period and minutes.
bool HasClockShape(const Token& token) {
  static const auto* const clock = new RE2(R"((?:[01]?\d|2[0-4])\.[0-5]\d(?i:[ap]\.?m\.?)?)");
  return token.kind == TokenKind::kNumber && RE2::FullMatch(token.text, *clock);
}

bool IsClockTime(absl::Span<const Token> tokens, size_t at) {
  if (!HasClockShape(tokens[at])) return false;
  // The first of "8.45 to 9.30 pm" is what the second is.
  if (at + 2 < tokens.size() && IsListed(tokens[at + 1], "to and or until - –") &&
      HasClockShape(tokens[at + 2])) {
    at += 2;
  }
  const Token* next = at + 1 < tokens.size() ? &tokens[at + 1] : nullptr;
  if (HasLetter(tokens[at].text) || (next != nullptr && IsListed(*next, kClockWords))) return true;
  return at > 0 && IsListed(tokens[at - 1], "at until till") &&
         (next == nullptr || next->kind == TokenKind::kPunctuation
              ? next == nullptr || !IsUnit(*next)
              : IsListed(*next, kDayWords));
}

bool IsEnglishPlural(const Token& token) {
  const std::string word = ToLower(token.text, "");
  return (absl::EndsWith(word, "s") && !absl::EndsWith(word, "ss")) ||
         IsAmong(word, "people children men women feet");
}

}  // namespace

NumberStyle NumberStyle::Of(absl::string_view tag) {
  NumberStyle style;
  style.tag = std::string(tag);
  const NumberFormat format = OpenNumberFormat(UNUM_DECIMAL, style.tag);
  if (format == nullptr) return style;
  const auto symbol = [&](UNumberFormatSymbol name) {
    return FromIcu([&](UChar* units, int32_t size, UErrorCode* error) {
      return unum_getSymbol(format.get(), name, units, size, error);
    });
  };
  style.decimal = symbol(UNUM_DECIMAL_SEPARATOR_SYMBOL);
  style.group = symbol(UNUM_GROUPING_SEPARATOR_SYMBOL);
  return style;
}

std::string Amount::Spell(const NumberStyle& style) const {
  std::string text;
  for (size_t i = 0; i < whole.size(); ++i) {
    if (grouped && i > 0 && (whole.size() - i) % 3 == 0) text += style.group;
    text += whole[i];
  }
  return fraction.empty() ? text : absl::StrCat(text, style.decimal, fraction);
}

std::string DigitsIn(absl::string_view text, absl::string_view separator) {
  std::string digits;
  while (!text.empty()) {
    const std::string run = TakeDigits(text);
    if (!run.empty()) absl::StrAppend(&digits, digits.empty() ? "" : separator, run);
    text.remove_prefix(CharacterAt(text, 0).size);
  }
  return digits;
}

std::vector<Number> FindNumbers(absl::Span<const Token> tokens, const NumberStyle& style) {
  std::vector<Number> numbers;
  for (size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    if (DigitsIn(token.text).empty()) continue;
    Number& number = numbers.emplace_back();
    number.begin = at;
    number.written = std::string(token.surface);
    number.is_time = absl::StrContains(token.text, '.') && IsClockTime(tokens, at);
    if (at > 0 && token.space.empty() && token.kind == TokenKind::kNumber &&
        IsAmong(tokens[at - 1].text, "- − + ± .") &&
        (at == 1 || !tokens[at - 1].space.empty() || tokens[at - 2].text == "(")) {
      number.sign = tokens[--number.begin].text;
    }
    while (size_t more =
               token.kind == TokenKind::kNumber ? ContinuationLength(tokens, at + 1, style) : 0) {
      for (; more > 0; --more, ++at) {
        absl::StrAppend(&number.written, tokens[at + 1].space, tokens[at + 1].surface);
      }
    }
    number.end = at + 1;
    number.has_letters = HasLetter(number.written);
    ParseAmount(number.written, style, number);
    number.written.insert(0, number.sign);
  }
  return numbers;
}

bool IsLabel(const Number& number, absl::Span<const Token> tokens, bool after_name) {
  if (!number.IsPlainAmount() || !number.sign.empty()) return false;
  const Token* next = number.end < tokens.size() ? &tokens[number.end] : nullptr;
  if (next != nullptr && IsUnit(*next)) return false;
  const bool dotted = !number.amount->grouped && absl::StrContains(number.written, '.');
  if (number.begin == 0) {
    // A heading: "2.5 Installing".
    return dotted && next != nullptr && ShapeOf(next->surface) == CaseShape::kCapitalized;
  }
  size_t before = number.begin - 1;
  if (before > 0 && tokens[before].text == ":") --before;
  // The second of "sections 2.5 and 2.7" is what the first is.
  while (dotted && before > 1 && IsAmong(tokens[before].text, ", and or to - –") &&
         tokens[before - 1].kind == TokenKind::kNumber && number.begin - before < 16) {
    before -= 2;
  }
  const Token& word = tokens[before];
  if (IsListed(word, kLabelWords)) return true;
  const bool counts = next != nullptr && IsContentWord(*next);
  if (word.kind == TokenKind::kSpan) return dotted && !counts;
  if (!IsContentWord(word) || number.amount->grouped ||
      (!dotted && !number.amount->fraction.empty())) {
    return false;
  }
  if (ShapeOf(word.surface) <= CaseShape::kLower) return after_name && dotted && !counts;
  // A capital of position shows nothing: "Delete 2.5 files", but "Python 2.5 is required".
  const bool positional =
      word.context != CaseContext::kNone && ShapeOf(word.surface) != CaseShape::kMixed;
  return !positional || (dotted && (!counts || after_name));
}

size_t CountedEnd(const Number& number, absl::Span<const Token> tokens, const Language& language) {
  if (!number.IsPlainAmount() || number.is_time || number.end == tokens.size()) return number.end;
  if (tokens[number.end].kind == TokenKind::kWord && IsUnit(tokens[number.end])) {
    return number.end + 1;
  }
  const Amount& amount = *number.amount;
  const bool year = !amount.grouped && amount.fraction.empty() && amount.whole.size() == 4 &&
                    amount.whole > "1600" && amount.whole < "2100" && amount.whole != "2000";
  constexpr size_t kLongestPhrase = 3;
  for (size_t at = number.end; !year && at < std::min(tokens.size(), number.end + kLongestPhrase);
       ++at) {
    if (!IsContentWord(tokens[at])) break;
    if (language.code != "en" || amount.whole == "1" || IsEnglishPlural(tokens[at])) return at + 1;
  }
  return number.end;
}

std::string WithAsciiDigits(absl::string_view text) {
  std::string ascii;
  for (ascii += TakeDigits(text); !text.empty(); ascii += TakeDigits(text)) {
    const Character c = CharacterAt(text, 0);
    const char32_t sign = AsciiSign(c.code);
    ascii += sign == c.code ? std::string(text.substr(0, c.size)) : Utf8Of(sign);
    text.remove_prefix(c.size);
  }
  return ascii;
}

std::string SpellNumber(const Number& number, bool is_label, const NumberStyle& target) {
  if (is_label || number.is_time || !number.amount) return WithAsciiDigits(number.written);
  return absl::StrCat(number.sign, number.amount->Spell(target), number.suffix);
}

std::string SpellOrdinal(const Amount& amount, const NumberStyle& style) {
  int32_t value = 0;
  const NumberFormat format = OpenNumberFormat(UNUM_ORDINAL, style.tag);
  if (format == nullptr || !amount.fraction.empty() || !absl::SimpleAtoi(amount.whole, &value)) {
    return "";
  }
  std::string text = FromIcu([&](UChar* units, int32_t size, UErrorCode* error) {
    return unum_format(format.get(), value, units, size, nullptr, error);
  });
  return DigitsIn(text) == amount.whole ? text : "";
}

}  // namespace weft
