#include "text/restore/gloss.h"

#include <vector>

#include "absl/strings/match.h"

namespace weft {

Draft Gloss(absl::Span<const Token> source, const Draft& draft) {
  std::vector<Draft> words(source.size());
  for (const DraftWord& word : draft) {
    if (word.sources.empty() || word.surface.empty() || KindOf(word.token) > TokenKind::kUnspaced)
      continue;
    // A word that translates several goes to the first of them that has none yet.
    int owner = word.sources.front();
    for (auto each = word.sources.rbegin(); each != word.sources.rend(); ++each) {
      if (source[*each].kind <= TokenKind::kUnspaced && words[*each].empty()) owner = *each;
    }
    if (source[owner].kind <= TokenKind::kUnspaced) words[owner].push_back(word);
  }
  Draft gloss;
  for (size_t i = 0; i < source.size(); ++i) {
    if (words[i].empty()) words[i].emplace_back().token = source[i].text;
    for (DraftWord& word : words[i]) {
      const bool follows_word = !gloss.empty() && KindOf(gloss.back().token) == TokenKind::kWord &&
                                !absl::EndsWith(gloss.back().token, "'");
      word.space = follows_word && !word.surface.empty() ? " " : "";
      word.sources = {static_cast<int>(i)};
      gloss.push_back(std::move(word));
    }
  }
  return gloss;
}

}  // namespace weft
