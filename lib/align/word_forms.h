#ifndef WEFT_ALIGN_WORD_FORMS_H_
#define WEFT_ALIGN_WORD_FORMS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "text/vocabulary.h"

namespace weft {

// By word id, a number that is the same for words whose first `length` letters are, whatever their
// case. It is the id of the first such word. A Han character or a syllable counts as two letters,
// and a word that starts with a digit is kept whole.
std::vector<WordId> GroupByPrefix(const Vocabulary& words, size_t length);

// The words of one language in plain Latin letters, to find names, numbers and cognates by.
class LatinSpellings {
 public:
  explicit LatinSpellings(const Vocabulary& words);

  // 1 for the same spelling. Otherwise, for two words of four letters or more, the share of the
  // longer that their longest common subsequence has, if that is above a half; or else 0.
  float Similarity(WordId word, const LatinSpellings& other, WordId other_word) const;

 private:
  std::vector<std::string> spellings_;
  std::vector<uint64_t> letter_pairs_;  // A bit for each, hashed.
};

}  // namespace weft

#endif  // WEFT_ALIGN_WORD_FORMS_H_
