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
  static constexpr int32_t kNoWord = -1;  // For a token that is a decoder's mark.

  int32_t WordOf(int32_t token) const { return words.empty() ? token : words[token]; }

  std::string text;
  size_t tokens = 0;           // As written.
  std::vector<int32_t> words;  // For each token, its word. Empty if every token is a word.
  bool had_pieces = false;     // Some were joined.
};

// Drops the marks that a decoder leaves around a sentence: its start, end, padding and language.
// Then, if `join`, joins the pieces of BPE ("Nar@@ endra"), SentencePiece ("▁Nar endra", with its
// bytes, "<0xC3>"), OpenNMT ("Nar ￭endra") or WordPiece ("Nar ##endra"), and unless `keep_hyphens`
// Moses' "a @-@ b". Other text loses only the spaces around it.
JoinedText JoinSubwords(absl::string_view text, bool join = true, bool keep_hyphens = false);

// Turn positions of tokens, which must be inside the pair, into positions of words. Links that
// become equal are kept once, and phrases that come to share a target word become one.
Links LinksOfWords(Links links, const JoinedText& source, const JoinedText& target);
Segmentation SegmentationOfWords(Segmentation segmentation, const JoinedText& source,
                                 const JoinedText& target);

}  // namespace weft

#endif  // WEFT_NBEST_SUBWORDS_H_
