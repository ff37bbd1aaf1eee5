#include "lm/lm_tokens.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_split.h"
#include "io/normalize.h"
#include "text/tokens.h"

namespace weft {

std::optional<WordId> SentenceMarkAt(absl::Span<const absl::string_view> tokens, size_t i) {
  if (tokens[i] == kBeginMark && (i == 0 || tokens[i - 1] == kEndMark)) return kBeginSentence;
  if (tokens[i] == kEndMark && (i + 1 == tokens.size() || tokens[i + 1] == kBeginMark)) {
    return kEndSentence;
  }
  return std::nullopt;
}

void AppendListedTokens(absl::string_view text, const Vocabulary& words, TokenBatch& batch) {
  std::vector<absl::string_view>& tokens = batch.tokens;
  const size_t first = tokens.size();
  // Nearly all text is composed, and has no separator but the space.
  if (IsPlainlyNormalized(text)) {
    AppendTokens(text, tokens);
    size_t bytes = std::count(text.begin(), text.end(), ' ');
    for (size_t i = first; i < tokens.size(); ++i) bytes += tokens[i].size();
    if (bytes == text.size()) return;
    tokens.resize(first);
  }
  std::string storage;
  for (absl::string_view field :
       absl::StrSplit(text, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty())) {
    if (words.Find(field) == kUnknownWord && Normalize(field, storage).data() != field.data()) {
      field = batch.storage.emplace_front(storage);
    }
    words.Find(field) != kUnknownWord ? tokens.push_back(field) : AppendTokens(field, tokens);
  }
}

std::vector<WordId> ResolveSentenceMarks(const Vocabulary& words, size_t first, TokenBatch& batch) {
  const absl::Span<absl::string_view> tokens = absl::MakeSpan(batch.tokens).subspan(first);
  std::vector<WordId> marks(tokens.size(), kUnknownWord);
  for (size_t i = 0; i < tokens.size(); ++i) {
    const absl::string_view token = tokens[i];
    if ((token != kBeginMark && token != kEndMark) || words.Find(token) != kUnknownWord) continue;
    if (const std::optional<WordId> mark = SentenceMarkAt(tokens, i)) {
      marks[i] = *mark;
    } else if (words.Find(EscapedMark(token)) != kUnknownWord) {
      tokens[i] = EscapedMark(token);
    }
  }
  return marks;
}

}  // namespace weft
