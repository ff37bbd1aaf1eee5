#ifndef WEFT_TEXT_UNKNOWN_WORDS_H_
#define WEFT_TEXT_UNKNOWN_WORDS_H_

#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"

namespace weft {

// Counts the words that a model does not know, to tell when its results mean nothing.
struct UnknownWords {
  // Even text of another domain leaves a model its punctuation and its commonest words.
  bool NearlyAll() const { return words >= 4 && 4 * unknown >= 3 * words; }

  // "97% of the words (388 of 400)".
  std::string Share() const {
    return absl::StrCat(words > 0 ? 100 * unknown / words : 0, "% of the words (", unknown, " of ",
                        words, ")");
  }

  uint64_t unknown = 0;
  uint64_t words = 0;
};

}  // namespace weft

#endif  // WEFT_TEXT_UNKNOWN_WORDS_H_
