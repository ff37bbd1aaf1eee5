#ifndef WEFT_NBEST_SUBWORDS_H_
#define WEFT_NBEST_SUBWORDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/alignment.h"

namespace weft {

// A sentence in whole words, and how they relate to the tokens that it was written in.
struct JoinedText {
  int32_t WordOf(int32_t token) const { return words.empty() ? token : words[token]; }

  std::string text;
  size_t tokens = 0;           // As written.
  std::vector<int32_t> words;  // For each token, its word. Empty if every token is a word.
};

// Joins BPE pieces ("Nar@@ endra") or SentencePiece's ("▁Nar endra"). Other text, and any text if
// `join` is false, loses only the white space around it.
JoinedText JoinSubwords(absl::string_view text, bool join = true);

// Turn positions of tokens, which must be inside the pair, into positions of words. Links that
// become equal are kept once, and phrases that come to share a target word become one.
Links LinksOfWords(Links links, const JoinedText& source, const JoinedText& target);
Segmentation SegmentationOfWords(Segmentation segmentation, const JoinedText& source,
                                 const JoinedText& target);

}  // namespace weft

#endif  // WEFT_NBEST_SUBWORDS_H_
