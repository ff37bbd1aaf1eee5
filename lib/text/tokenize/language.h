#ifndef WEFT_TEXT_TOKENIZE_LANGUAGE_H_
#define WEFT_TEXT_TOKENIZE_LANGUAGE_H_

#include <string>

#include "absl/strings/string_view.h"

namespace weft {

// Where an apostrophe between letters goes: "auto's", "l' homme" or "don 't".
enum class Apostrophe { kInside, kEndsWord, kStartsWord };

// The `elided_words` of the language with this code.
absl::string_view ElidedWords(absl::string_view code);

// The rules of a language that a corpus cannot be trusted to teach.
struct Language {
  // From a tag such as "fr", "fr-CA", "pt_BR" or "fra". An unknown one gets general rules.
  static Language Of(absl::string_view tag);

  std::string code;  // ISO 639, in two letters where there are such.
  Apostrophe apostrophe = Apostrophe::kInside;
  // Lower case, without their periods, separated by spaces.
  absl::string_view abbreviations;         // Never end a sentence: "dr".
  absl::string_view number_abbreviations;  // Abbreviations only before a number: "no".
  absl::string_view final_abbreviations;   // May end a sentence: "etc".
  // Words that start with an apostrophe, given without it. The next takes the sentence's capital.
  absl::string_view elided_words;
  bool dotted_ordinals = false;  // "3. Mai".
  bool capitalizes_nouns = false;
  bool inward_guillemets = false;  // »So«.
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_LANGUAGE_H_
