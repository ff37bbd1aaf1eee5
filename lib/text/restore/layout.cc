#include "text/restore/layout.h"

#include <algorithm>
#include <utility>

#include "text/tokenize/characters.h"
#include "text/tokenize/sentences.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

absl::string_view Between(const char* begin, const char* end) {
  return {begin, static_cast<size_t>(std::max<ptrdiff_t>(0, end - begin))};
}

// Takes the matches that lie in tokens [begin, end) from the front of `matches`.
std::vector<Constraint> FindConstraints(const std::vector<Token>& tokens, size_t begin, size_t end,
                                        absl::Span<const TermMatch>& matches,
                                        const Analyzer& target) {
  std::vector<Constraint> constraints;
  for (size_t i = begin; i < end; ++i) {
    const int position = static_cast<int>(i - begin);
    if (!matches.empty() && matches.front().begin == i) {
      const TermMatch match = matches.front();
      matches.remove_prefix(1);
      if (std::vector<Constraint::Word> words = TermWords(*match.term, target); !words.empty()) {
        constraints.push_back(
            {position, static_cast<int>(match.end - begin), std::move(words), true});
        i = match.end - 1;
        continue;
      }
    }
    if (tokens[i].kind != TokenKind::kSpan) continue;
    const Constraint::Word word = {std::string(kSpanToken), std::string(tokens[i].surface), ""};
    constraints.push_back({position, position + 1, {word}, false, IsOrderedSpan(word.surface)});
  }
  return constraints;
}

// The tags among tokens [begin, end), and those at either edge that pair with one of them.
std::vector<Tag> SentenceTags(const std::vector<Tag>& tags, size_t begin, size_t end) {
  const auto first_at = [&](size_t position) -> size_t {
    return std::partition_point(tags.begin(), tags.end(),
                                [&](const Tag& tag) { return tag.position < position; }) -
           tags.begin();
  };
  const size_t inner_first = first_at(begin + 1);
  const size_t inner_last = first_at(end);
  size_t first = inner_first;
  size_t last = inner_last;
  for (size_t i = inner_first; i < inner_last; ++i) {
    const size_t partner = tags[i].partner;
    if (tags[partner].position == begin) first = std::min(first, partner);
    if (tags[partner].position == end) last = std::max(last, partner + 1);
  }
  std::vector<Tag> own(tags.begin() + first, tags.begin() + last);
  for (size_t i = 0; i < own.size(); ++i) {
    own[i].position -= begin;
    own[i].partner = own[i].partner >= first && own[i].partner < last ? own[i].partner - first : i;
  }
  return own;
}

}  // namespace

std::vector<Constraint::Word> TermWords(const Term& term, const Analyzer& target) {
  Analyzer verbatim = target;
  verbatim.accelerator_marks.clear();
  AnalyzedText text;
  verbatim.Analyze(TrimSpace(term.target), text);
  std::vector<Constraint::Word> words;
  const char* done = text.text.data();
  for (const Token& token : text.tokens) {
    if (token.surface.data() < done) continue;  // The period that an abbreviation shares.
    // Tags at the term's edges stay with its first and last word.
    const char* begin = words.empty() ? done : token.surface.data();
    words.push_back({token.text, std::string(Between(begin, token.surface.end())),
                     std::string(Between(done, begin))});
    done = token.surface.end();
  }
  if (!words.empty()) words.back().surface += text.text.substr(done - text.text.data());
  return words;
}

void TextLayout::Arrange(absl::Span<const TermMatch> matches, const Analyzer& target) {
  std::vector<Token>& tokens = source.tokens;
  for (const TermMatch& match : matches) {
    for (size_t i = match.begin + 1; i < match.end; ++i) tokens[i].starts_sentence = false;
  }
  const char* done = source.text.data();
  for (size_t begin = 0, end = 0; begin < tokens.size(); begin = end) {
    end = SentenceEnd(tokens, begin);
    SentenceLayout& sentence = sentences.emplace_back();
    sentence.tokens = {&tokens[begin], end - begin};
    sentence.constraints = FindConstraints(tokens, begin, end, matches, target);
    sentence.tags = SentenceTags(source.tags, begin, end);
    const char* first = tokens[begin].surface.data();
    const char* last = tokens[end - 1].surface.end();
    if (!sentence.tags.empty()) {
      first = std::min(first, sentence.tags.front().surface.data());
      last = std::max(last, sentence.tags.back().surface.end());
    }
    sentence.before = Between(done, first);
    done = last;
  }
  after = Between(done, source.text.data() + source.text.size());
}

}  // namespace weft
