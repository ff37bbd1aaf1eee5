#ifndef WEFT_TEXT_TOKENIZE_NUMBERS_H_
#define WEFT_TEXT_TOKENIZE_NUMBERS_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/tokenize/language.h"
#include "text/tokenize/token.h"

namespace weft {

// How a language writes amounts, by the Unicode locale data.
struct NumberStyle {
  static NumberStyle Of(absl::string_view tag);

  std::string tag;
  std::string decimal = ".";
  std::string group = ",";
};

// An amount, apart from how it is written.
struct Amount {
  std::string Spell(const NumberStyle& style) const;

  std::string whole;     // ASCII digits.
  std::string fraction;  // Likewise; may be empty.
  bool grouped = false;
};

// Tokens [begin, end) of a text that hold digits and belong together, as "-1 500,25" does.
struct Number {
  size_t begin = 0;
  size_t end = 0;
  std::string written;           // As the text has it.
  std::string sign;              // Or the point of ".75".
  std::optional<Amount> amount;  // If it starts with one, in the language's own convention.
  std::string suffix;            // What follows the amount: "th", "MB", "-inch".
  bool has_letters = false;
  bool is_time = false;  // It only looks like an amount, as "8.45" in "8.45 am" does.

  bool IsPlainAmount() const { return amount && suffix.empty(); }
};

std::vector<Number> FindNumbers(absl::Span<const Token> tokens, const NumberStyle& style);

// The digits of `text`, of any script, as ASCII. `separator` parts their runs.
std::string DigitsIn(absl::string_view text, absl::string_view separator = "");

// Whether the number names something, as in "section 2.5" or "Python 3.11", and so is no amount.
// `after_name`: the word before it is known to be a name.
bool IsLabel(const Number& number, absl::Span<const Token> tokens, bool after_name);

// The end of the words that the number counts, as "old files" in "3 old files were deleted"; its
// own end if it counts nothing.
size_t CountedEnd(const Number& number, absl::Span<const Token> tokens, const Language& language);

// The number as the target's language writes it. A label or a time keeps its separators, and gets
// ASCII digits.
std::string SpellNumber(const Number& number, bool is_label, const NumberStyle& target);

// `text` with ASCII for the digits and numeric signs of any script.
std::string WithAsciiDigits(absl::string_view text);

// "20e" for 20 in French; empty for a fraction, or if the locale data has no rule.
std::string SpellOrdinal(const Amount& amount, const NumberStyle& style);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_NUMBERS_H_
