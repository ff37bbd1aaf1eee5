#include "text/tokenize/term_index.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "base/hash.h"
#include "base/work_scope.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

void ExtendTermKey(const Token& token, const Analyzer& analyzer, uint64_t& key) {
  const bool as_written = analyzer.tokenized || token.kind == TokenKind::kSpan;
  key = HashCombine(key, as_written ? HashBytes(token.surface)
                                    : HashBytes(ToLower(token.text, analyzer.language.code)));
}

std::string WrittenForm(const Token& token) {
  return IsWordLike(token.kind) ? absl::StrReplaceAll(token.surface, {{"’", "'"}}) : token.text;
}

}  // namespace

TermIndex::TermIndex(absl::Span<const Term> terms, const Analyzer& source) {
  AnalyzedText text;
  for (const Term& term : terms) {
    InterruptIfStopped();
    source.Analyze(term.source, text);
    if (text.tokens.empty() || TrimSpace(term.target).empty()) continue;
    // The period of a final abbreviation, as in "Acme Inc.", ends no sentence here.
    const size_t size = text.tokens.size();
    if (size > 1 && text.tokens[size - 2].surface.end() == text.tokens.back().surface.end()) {
      text.tokens.pop_back();
    }
    uint64_t key = 0;
    Entry entry = {{}, &term};
    for (const Token& token : text.tokens) {
      ExtendTermKey(token, source, key);
      entries_.try_emplace(key);
      entry.words.push_back(WrittenForm(token));
    }
    entries_[key].push_back(std::move(entry));
  }
}

const Term* TermIndex::Choose(const std::vector<Entry>& entries,
                              absl::Span<const Token> tokens) const {
  const Term* loose = nullptr;
  for (const Entry& entry : entries) {
    if (entry.words.size() != tokens.size()) continue;
    bool exact = true;
    bool fits = true;
    for (size_t i = 0; i < tokens.size(); ++i) {
      if (entry.words[i] == WrittenForm(tokens[i])) continue;
      exact = false;
      const CaseShape shape = ShapeOf(entry.words[i]);
      fits &= shape == CaseShape::kLower ||
              (shape != CaseShape::kUpper && ShapeOf(tokens[i].surface) == CaseShape::kUpper);
    }
    if (exact) return entry.term;
    if (fits && loose == nullptr) loose = entry.term;
  }
  return loose;
}

void TermIndex::Find(const std::vector<Token>& tokens, const Analyzer& source,
                     std::vector<TermMatch>& matches) const {
  if (entries_.empty()) return;
  std::vector<bool> taken(tokens.size());
  for (const TermMatch& match : matches) {
    std::fill(taken.begin() + match.begin, taken.begin() + match.end, true);
  }
  for (size_t begin = 0; begin < tokens.size();) {
    InterruptIfStopped();
    TermMatch longest = {begin, begin + 1, nullptr};
    uint64_t key = 0;
    for (size_t last = begin; last < tokens.size() && !taken[last]; ++last) {
      if (last > begin && tokens[last].starts_block) break;
      ExtendTermKey(tokens[last], source, key);
      const auto found = entries_.find(key);
      if (found == entries_.end()) break;
      if (const Term* term = Choose(found->second, {&tokens[begin], last + 1 - begin})) {
        longest = {begin, last + 1, term};
      }
    }
    if (longest.term != nullptr) matches.push_back(longest);
    begin = longest.end;
  }
  std::sort(matches.begin(), matches.end(),
            [](const TermMatch& a, const TermMatch& b) { return a.begin < b.begin; });
}

}  // namespace weft
