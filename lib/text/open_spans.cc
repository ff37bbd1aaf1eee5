#include "text/open_spans.h"

#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {

std::string WithSpansOpened(const Analyzer& analyzer, absl::string_view text) {
  AnalyzedText analyzed;
  analyzer.Analyze(text, analyzed);
  std::string opened;
  size_t done = 0;
  for (const Token& token : analyzed.tokens) {
    if (token.kind != TokenKind::kSpan) continue;
    std::string words;
    bool has_word = false;
    for (size_t at = 0; at < token.surface.size(); at += CharacterAt(token.surface, at).size) {
      const auto [code, size] = CharacterAt(token.surface, at);
      has_word |= IsLetter(code) && IsLetter(CharacterBefore(token.surface, at).code);
      absl::StrAppend(&words,
                      IsWordCharacter(code) && code != '_' ? token.surface.substr(at, size) : " ");
    }
    const ByteRange place = analyzed.Place(token);
    if (!has_word || place.begin < done) continue;
    absl::StrAppend(&opened, text.substr(done, place.begin - done), " ", words, " ");
    done = place.end;
  }
  return absl::StrCat(opened, text.substr(done));
}

}  // namespace weft
