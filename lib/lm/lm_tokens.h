// How tokenised text is read for a language model.

#ifndef WEFT_LM_LM_TOKENS_H_
#define WEFT_LM_LM_TOKENS_H_

#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

inline constexpr absl::string_view kBeginMark = "<s>";
inline constexpr absl::string_view kEndMark = "</s>";

// The word that stands for <s> or </s> where it is no sentence's mark. An ARPA file can hold it.
inline absl::string_view EscapedMark(absl::string_view mark) {
  return mark == kBeginMark ? "&lt;s&gt;" : "&lt;/s&gt;";
}

// kBeginSentence or kEndSentence if the token at `i` is such a mark: at its end of the line, or in
// a "</s> <s>" between two sentences.
std::optional<WordId> SentenceMarkAt(absl::Span<const absl::string_view> tokens, size_t i);

// Appends the tokens of tokenised `text`, which must outlive them. What `words` lists between
// spaces is a token, byte for byte. The rest has its accents composed and is split as by
// AppendTokens().
void AppendListedTokens(absl::string_view text, const Vocabulary& words, TokenBatch& batch);

// For each token from `first` on, its SentenceMarkAt(), or else kUnknownWord. A mark elsewhere is
// respelt if `words` has its EscapedMark(). Where `words` has a mark as a word, it is one.
std::vector<WordId> ResolveSentenceMarks(const Vocabulary& words, size_t first, TokenBatch& batch);

}  // namespace weft

#endif  // WEFT_LM_LM_TOKENS_H_
