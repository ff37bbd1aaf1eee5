#include "check/text_checker.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "base/work_scope.h"
#include "text/markup_match.h"
#include "text/restore/layout.h"
#include "text/spelling.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The checker was fitted on sentences, so a text of more tokens than this is judged in pieces.
constexpr size_t kLongestWhole = 100;

// What a difference that is found exactly leaves of the probability.
constexpr double kAfterMarkupProblem = 0.02;
constexpr double kAfterTermProblem = 0.2;

// In the order of a PreparedText: the text's own sentences, and then those of each subflow.
void AddCheckedTokens(const AnalyzedText& analyzed, size_t offset, CheckedText& text) {
  for (size_t i = 0; i < analyzed.tokens.size(); ++i) {
    const Token& token = analyzed.tokens[i];
    const ByteRange place = analyzed.Place(token);
    text.tokens.push_back(token.text);
    text.places.push_back({offset + place.begin, offset + place.end});
    if (i + 1 == analyzed.tokens.size() || analyzed.tokens[i + 1].starts_sentence) {
      text.sentence_ends.push_back(text.tokens.size());
    }
  }
  for (const AnalyzedText::Subflow& subflow : analyzed.subflows) {
    AddCheckedTokens(*subflow.text, offset + subflow.range.begin, text);
  }
}

std::shared_ptr<const AnalyzedText> AnalyzeSide(const TextProcessor& processor, Side side,
                                                absl::string_view text) {
  const auto analyzed = std::make_shared<AnalyzedText>();
  processor.analyzer(side).Analyze(text, *analyzed);
  return analyzed;
}

// Pieces of whole sentences that translate each other: sentence by sentence if both sides have
// equally many, and otherwise by their lengths. One side of the last piece may be empty.
std::vector<Segment> PairSentences(const CheckedText& source, const CheckedText& target) {
  const std::vector<size_t>& from = source.sentence_ends;
  const std::vector<size_t>& to = target.sentence_ends;
  const auto source_size = static_cast<int32_t>(source.tokens.size());
  const auto target_size = static_cast<int32_t>(target.tokens.size());
  const double ratio = std::clamp((target_size + 1.0) / (source_size + 1.0), 0.7, 1.4);
  // The branches of a message, read as one sentence, would seem garbled.
  const bool in_pieces = std::max(source.tokens.size(), target.tokens.size()) > kLongestWhole ||
                         (source.analyzed->context.in_message && from.size() == to.size());
  std::vector<Segment> pieces;
  Segment piece;
  for (size_t i = 0, j = 0; in_pieces && i < from.size() && j < to.size(); ++i, ++j) {
    while (from.size() != to.size()) {
      const double expected = ratio * static_cast<double>(from[i] - piece.source_end);
      const auto found = static_cast<double>(to[j] - piece.target_end);
      if (std::abs(expected - found) < 4 + 0.15 * expected ||
          std::min(expected, found) > kLongestWhole)
        break;
      size_t& shorter = expected < found ? i : j;
      if (shorter + 1 == (expected < found ? from : to).size()) break;
      ++shorter;
    }
    piece = {piece.source_end, static_cast<int32_t>(from[i]), piece.target_end,
             static_cast<int32_t>(to[j])};
    pieces.push_back(piece);
  }
  const Segment rest = {piece.source_end, source_size, piece.target_end, target_size};
  const size_t left_over =
      rest.source_end - rest.source_begin + rest.target_end - rest.target_begin;
  if (!pieces.empty() && left_over <= kLongestWhole) {
    pieces.back().source_end = source_size;
    pieces.back().target_end = target_size;
  } else if (left_over > 0) {
    pieces.push_back(rest);
  }
  return pieces;
}

ProblemSpan SpanOfBytes(ByteRange range) {
  return {static_cast<int32_t>(range.begin), static_cast<int32_t>(range.end)};
}

// The bytes that some tokens cover. Positions count from `first`.
ProblemSpan BytesOfTokens(const CheckedText& text, ProblemSpan tokens, int32_t first = 0) {
  if (tokens.empty()) return {};
  ByteRange range = text.places[first + tokens.begin];
  for (int32_t i = first + tokens.begin; i < first + tokens.end; ++i) {
    range = {std::min(range.begin, text.places[i].begin), std::max(range.end, text.places[i].end)};
  }
  return SpanOfBytes(range);
}

void CountProblemCodePoints(absl::string_view text, ProblemSpan TranslationProblem::*side,
                            std::vector<TranslationProblem>& problems) {
  std::vector<TextSpan> spans;
  spans.reserve(problems.size());
  for (const TranslationProblem& problem : problems)
    spans.push_back({(problem.*side).begin, (problem.*side).end});
  CountCodePoints(text, spans);
  for (size_t i = 0; i < problems.size(); ++i) problems[i].*side = {spans[i].begin, spans[i].end};
}

}  // namespace

CheckedText::CheckedText(const TextProcessor& processor, Side side, absl::string_view text)
    : text(text), analyzed(AnalyzeSide(processor, side, text)) {
  AddCheckedTokens(*analyzed, 0, *this);
}

CheckedText::CheckedText(const TextProcessor& processor, const PreparedText& prepared,
                         absl::string_view text)
    : text(text),
      analyzed(prepared.layout ? prepared.layout->source
                               : AnalyzeSide(processor, Side::kSource, text)) {
  AddCheckedTokens(*analyzed, 0, *this);
  int32_t first = 0;
  for (const PreparedSentence& sentence : prepared.sentences) {
    for (const ForcedSpan& span : sentence.forced) {
      if (span.target[0] != kSpanToken)
        terms.push_back({first + span.begin, first + span.end, span.target, span.inflection});
    }
    first += static_cast<int32_t>(sentence.tokens.size());
  }
}

size_t CheckedText::longest_sentence() const {
  size_t longest = 0;
  size_t begin = 0;
  for (const size_t end : sentence_ends)
    longest = std::max(longest, end - std::exchange(begin, end));
  return longest;
}

TextChecker::TextChecker(LanguageProfiles profiles, WordAligner aligner, Checker checker,
                         const std::string& target_language,
                         std::shared_ptr<const TaughtWords> taught)
    : profiles_(std::move(profiles)),
      aligner_(std::move(aligner)),
      checker_(std::move(checker)),
      target_language_(Language::Of(target_language).code),
      taught_(std::move(taught)) {}

TextVerdict TextChecker::Check(const CheckedText& source, const CheckedText& target) const {
  TextVerdict verdict;
  const auto add_mismatch = [&](ProblemKind kind, const std::optional<MarkupMismatch>& mismatch) {
    if (!mismatch) return;
    verdict.problems.push_back(
        {kind, SpanOfBytes(mismatch->source), SpanOfBytes(mismatch->target)});
    verdict.probability *= kAfterMarkupProblem;
  };
  add_mismatch(ProblemKind::kPlaceholder, ComparePlaceholders(*source.analyzed, *target.analyzed));
  add_mismatch(ProblemKind::kTag, CompareTags(*source.analyzed, *target.analyzed));
  for (const ForcedSpan& term : FindMissingTerms(source, target)) {
    verdict.problems.push_back(
        {ProblemKind::kTerm, BytesOfTokens(source, {term.begin, term.end}), {}});
    verdict.probability *= kAfterTermProblem;
  }
  JudgeWords(source, target, verdict);
  if (!verdict.sound()) {
    CountProblemCodePoints(source.text, &TranslationProblem::source, verdict.problems);
    CountProblemCodePoints(target.text, &TranslationProblem::target, verdict.problems);
  }
  return verdict;
}

TextVerdict TextChecker::CheckSentence(const Sentence& source, const Sentence& target) const {
  if (source.size() == 0 || target.size() == 0) {
    return {{0,
             {{target.size() == 0 ? ProblemKind::kOmitted : ProblemKind::kAdded,
               {0, static_cast<int32_t>(source.size())},
               {0, static_cast<int32_t>(target.size())}}}},
            {}};
  }
  const PairEvidence evidence = GatherEvidence(profiles_, aligner_, source, target, taught_.get());
  return {checker_.Judge(evidence), evidence};
}

// A text is as sound as its worst piece. The spans that this adds count bytes.
void TextChecker::JudgeWords(const CheckedText& source, const CheckedText& target,
                             TextVerdict& verdict) const {
  const std::vector<Segment> pieces = PairSentences(source, target);
  double worst = 1;
  for (const Segment& piece : pieces) {
    InterruptIfStopped();
    const Sentence from(
        {source.tokens.begin() + piece.source_begin, source.tokens.begin() + piece.source_end},
        profiles_.source.words());
    const Sentence to(
        {target.tokens.begin() + piece.target_begin, target.tokens.begin() + piece.target_end},
        profiles_.target.words());
    const TextVerdict own = CheckSentence(from, to);
    for (const auto side : {&PairEvidence::source, &PairEvidence::target}) {
      for (int clue = 0; clue < kClues; ++clue) {
        (verdict.evidence.*side).clues[clue] +=
            (own.evidence.*side).clues[clue] / static_cast<float>(pieces.size());
      }
    }
    worst = std::min(worst, own.probability);
    for (const TranslationProblem& problem : own.problems) {
      verdict.problems.push_back({problem.kind,
                                  BytesOfTokens(source, problem.source, piece.source_begin),
                                  BytesOfTokens(target, problem.target, piece.target_begin)});
    }
  }
  verdict.probability *= worst;
}

// Unless it is verbatim, a word of a term may be inflected, or be part of a compound without its
// last letters.
std::vector<ForcedSpan> TextChecker::FindMissingTerms(const CheckedText& source,
                                                      const CheckedText& target) const {
  std::vector<ForcedSpan> missing;
  if (source.terms.empty()) return missing;
  const std::string text = ToLower(absl::StrJoin(target.tokens, " "), target_language_);
  const auto find = [&](const std::string& word, const Inflection* inflection) {
    constexpr size_t kShortestStem = 4;
    const std::string lower = ToLower(word, target_language_);
    absl::string_view stem = lower;
    if (inflection != nullptr && !WordPrefix(lower, kShortestStem + 1).empty()) {
      stem.remove_suffix(
          WordSuffix(lower, WordPrefix(lower, kShortestStem + 2).empty() ? 1 : 2).size());
    }
    if (absl::StrContains(text, stem)) return true;
    InterruptIfStopped();
    return inflection != nullptr &&
           std::any_of(target.tokens.begin(), target.tokens.end(),
                       [&](const std::string& token) { return inflection->IsFormOf(token, word); });
  };
  absl::flat_hash_map<std::pair<std::string, const Inflection*>, bool> present;
  for (const ForcedSpan& term : source.terms) {
    const auto is_present = [&](const std::string& word) {
      const auto [entry, added] = present.try_emplace({word, term.inflection});
      if (added) entry->second = find(word, term.inflection);
      return entry->second;
    };
    if (!std::all_of(term.target.begin(), term.target.end(), is_present)) missing.push_back(term);
  }
  return missing;
}

}  // namespace weft
