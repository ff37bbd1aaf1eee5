#include "text/restore/layout.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/patterns.h"
#include "text/tokenize/sentences.h"
#include "text/tokenize/spans.h"

namespace weft {
namespace {

absl::string_view Between(const char* begin, const char* end) {
  return {begin, static_cast<size_t>(std::max<ptrdiff_t>(0, end - begin))};
}

// A name that is kept as it is, and a translation with markup, are written as they were given.
bool MayInflect(const Term& term, const std::vector<Constraint::Word>& words,
                const Analyzer& target) {
  const bool is_name = term.source == term.target && ShapeOf(term.target) != CaseShape::kLower;
  return !term.verbatim && !is_name &&
         (target.tokenized || std::all_of(words.begin(), words.end(),
                                          [](const Constraint::Word& word) { return word.plain; }));
}

// Takes the matches and runs that lie in tokens [begin, end) from the front of their lists.
std::vector<Constraint> FindConstraints(const std::vector<Token>& tokens, size_t begin, size_t end,
                                        absl::Span<const TermMatch>& matches,
                                        absl::Span<const TokenRange>& runs, const Analyzer& target,
                                        const Surroundings& around) {
  std::vector<Constraint> constraints;
  for (size_t i = begin; i < end; ++i) {
    const int position = static_cast<int>(i - begin);
    if (!matches.empty() && matches.front().begin == i) {
      const TermMatch match = matches.front();
      matches.remove_prefix(1);
      const Term term = {"",
                         around.Escape(match.term->source, OnOneLine(match.term->target), target)};
      if (std::vector<Constraint::Word> words = TermWords(term, target); !words.empty()) {
        const bool inflects = MayInflect(*match.term, words, target);
        constraints.push_back({position, static_cast<int>(match.end - begin), std::move(words),
                               true, false, false, inflects ? &target.inflection : nullptr});
        i = match.end - 1;
        continue;
      }
    }
    while (!runs.empty() && runs.front().end <= i) runs.remove_prefix(1);
    if (!runs.empty() && runs.front().begin <= i) {
      const size_t last =
          std::min({runs.front().end, end, matches.empty() ? end : matches.front().begin});
      Constraint& run = constraints.emplace_back(
          Constraint{position, static_cast<int>(last - begin), {}, true, false, true});
      for (const Token& token : absl::MakeConstSpan(&tokens[i], last - i))
        run.target.push_back(
            {token.text, std::string(token.surface), std::string(token.space), true});
      i = last - 1;
      continue;
    }
    if (tokens[i].kind != TokenKind::kSpan) continue;
    const Constraint::Word word = {std::string(kSpanToken), std::string(tokens[i].surface), ""};
    constraints.push_back({position, position + 1, {word}, false, IsOrderedSpan(word.surface)});
  }
  return constraints;
}

// The tags in and around a match that its term's translation has too.
void AddReplacedTags(const std::vector<Tag>& tags, const TermMatch& match,
                     std::vector<const char*>& replaced) {
  auto tag = std::partition_point(tags.begin(), tags.end(),
                                  [&](const Tag& each) { return each.position < match.begin; });
  const auto is_replaced = [&](const Tag& each) {
    return each.position >= match.begin && each.position <= match.end &&
           absl::StrContains(match.term->target, each.surface);
  };
  for (; tag != tags.end() && tag->position <= match.end; ++tag) {
    if (is_replaced(*tag) && is_replaced(tags[tag->partner]))
      replaced.push_back(tag->surface.data());
  }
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
  verbatim.reads_accelerators = verbatim.moves_tags = false;
  AnalyzedText text;
  verbatim.Analyze(TrimSpace(term.target), text);
  const auto written = [&](const char* begin, const char* end) {
    return target.tokenized ? std::string(Between(begin, end))
                            : std::string(text.Origin(Between(begin, end)).In(text.original()));
  };
  std::vector<Constraint::Word> words;
  const char* done = text.text.data();
  for (const Token& token : text.tokens) {
    if (token.surface.data() < done) continue;  // The period that an abbreviation shares.
    // Tags at the term's edges stay with its first and last word.
    const char* begin = words.empty() ? done : token.surface.data();
    Constraint::Word word = {token.text, written(begin, token.surface.end()), written(done, begin)};
    word.plain = token.kind != TokenKind::kSpan && word.surface == token.surface;
    words.push_back(std::move(word));
    done = token.surface.end();
  }
  const std::string rest = written(done, text.text.data() + text.text.size());
  if (!words.empty() && !rest.empty()) {
    words.back().surface += rest;
    words.back().plain = false;
  }
  return words;
}

bool SentenceLayout::IsConstrained(size_t begin, size_t end) const {
  const auto next = std::partition_point(
      constraints.begin(), constraints.end(),
      [&](const Constraint& each) { return static_cast<size_t>(each.end) <= begin; });
  return next != constraints.end() && static_cast<size_t>(next->begin) < end;
}

TextLayout::TextLayout(std::shared_ptr<AnalyzedText> text, const TermIndex& glossary,
                       const TermIndex& own_terms, const Analyzer& source_analyzer,
                       const Analyzer& target_analyzer, const Surroundings* outer)
    : source(std::move(text)), surroundings(*source, outer) {
  std::vector<Token>& tokens = source->tokens;
  std::vector<TermMatch> all_matches;
  glossary.Find(tokens, source_analyzer, all_matches);
  own_terms.Find(tokens, source_analyzer, all_matches);
  for (const TermMatch& match : all_matches) {
    for (size_t i = match.begin + 1; i < match.end; ++i) tokens[i].starts_sentence = false;
    AddReplacedTags(source->tags, match, replaced_tags);
  }
  std::sort(replaced_tags.begin(), replaced_tags.end());
  absl::Span<const TermMatch> matches = all_matches;
  std::vector<TokenRange> all_runs;
  if (!source_analyzer.tokenized) all_runs = FindCopiedRuns(source->text, tokens);
  absl::Span<const TokenRange> runs = all_runs;
  const char* done = source->text.data();
  for (size_t begin = 0, end = 0; begin < tokens.size(); begin = end) {
    end = SentenceEnd(tokens, begin);
    SentenceLayout& sentence = sentences.emplace_back();
    sentence.tokens = {&tokens[begin], end - begin};
    const TermMatch* first_match = matches.begin();
    sentence.constraints =
        FindConstraints(tokens, begin, end, matches, runs, target_analyzer, surroundings);
    for (; first_match != matches.begin(); ++first_match) {
      const Term& term = *first_match->term;
      sentence.terms.push_back({term.source, OnOneLine(term.target), term.verbatim});
    }
    // What has nothing to translate is copied with what lies between sentences.
    if (source->context.syntax.IsDocument() && !source_analyzer.tokenized &&
        sentence.terms.empty() &&
        std::all_of(sentence.tokens.begin(), sentence.tokens.end(),
                    [](const Token& token) { return token.kind >= TokenKind::kSpan; })) {
      sentences.pop_back();
      continue;
    }
    sentence.tags = SentenceTags(source->tags, begin, end);
    const char* first = tokens[begin].surface.data();
    const char* last = tokens[end - 1].surface.end();
    if (!sentence.tags.empty()) {
      first = std::min(first, sentence.tags.front().surface.data());
      last = std::max(last, sentence.tags.back().surface.end());
    }
    sentence.before = Between(done, first);
    sentence.extent = Between(first, last);
    done = last;
  }
  after = Between(done, source->text.data() + source->text.size());
  subflows.reserve(source->subflows.size());
  for (const AnalyzedText::Subflow& subflow : source->subflows) {
    subflows.emplace_back(subflow.text, glossary, own_terms, source_analyzer, target_analyzer,
                          &surroundings);
  }
}

void TextLayout::ForEachSentence(
    absl::FunctionRef<void(const TextLayout&, const SentenceLayout&)> visit) const {
  for (const SentenceLayout& sentence : sentences) visit(*this, sentence);
  for (const TextLayout& subflow : subflows) subflow.ForEachSentence(visit);
}

ByteRange TextLayout::Place(const SentenceLayout& sentence) const {
  ByteRange place = source->Origin(sentence.extent);
  if (source->accelerator && source->accelerator_range.end == place.begin) {
    place.begin = source->accelerator_range.begin;
  }
  return place;
}

}  // namespace weft
