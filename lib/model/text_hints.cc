#include "model/text_hints.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "align/word_aligner.h"
#include "engines/common/loaded_parts.h"
#include "model/sentence_limit.h"
#include "text/plural/branches.h"
#include "text/tokenize/analyzer.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Where each sentence's share of the target ends.
std::vector<size_t> CutTarget(const LoadedParts& loaded, const PreparedText& text,
                              const Sentence& source, const Sentence& target) {
  if (text.sentences.size() == 1) return {target.size()};
  // A cut after target word t is as good as the sum of the votes up to t: one for each link to a
  // sentence before the cut, and one against for each link to a later one.
  std::vector<int> votes(target.size(), 0);
  const Links links =
      loaded.Get<WordAligner>().Align(source.ids, target.ids, source.tokens, target.tokens);
  for (const Link link : links) --votes[link.target];
  std::vector<size_t> ends;
  auto link = links.begin();
  size_t source_end = 0;
  size_t end = 0;
  for (const PreparedSentence& sentence : text.sentences) {
    source_end += sentence.tokens.size();
    for (; link != links.end() && static_cast<size_t>(link->source) < source_end; ++link)
      votes[link->target] += 2;
    const size_t horizon = std::min(target.size(), end + 4 * sentence.tokens.size() + 16);
    int lead = 0;  // Over the best cut so far.
    for (size_t t = end; t < horizon; ++t) {
      lead += votes[t];
      if (lead <= 0) continue;
      end = t + 1;
      lead = 0;
    }
    ends.push_back(end);
  }
  ends.back() = target.size();
  return ends;
}

// All are read before any is aligned, which is the slow part.
absl::StatusOr<std::vector<Sentence>> ReadHints(const LoadedParts& loaded,
                                                absl::Span<const TextHint> hints,
                                                const TranslateOptions& options) {
  std::vector<Sentence> targets;
  size_t tokens = 0;
  for (const TextHint& hint : hints) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    tokens +=
        targets.emplace_back(loaded.text.Tokenize(Side::kTarget, hint.text), loaded.target_words)
            .size();
    if (tokens <= options.max_hint_tokens) continue;
    return absl::ResourceExhaustedError(absl::StrCat("the hints so far have ", tokens,
                                                     " tokens; the limit max-hint-tokens is ",
                                                     options.max_hint_tokens));
  }
  return targets;
}

}  // namespace

absl::StatusOr<std::vector<std::vector<Hint>>> SplitHints(const LoadedParts& loaded,
                                                          const PreparedText& text,
                                                          absl::Span<const TextHint> hints,
                                                          const TranslateOptions& options,
                                                          std::vector<HintOutcome>& outcomes) {
  std::vector<std::vector<Hint>> by_sentence(text.sentences.size());
  if (hints.empty() || text.sentences.empty()) return by_sentence;
  WEFT_ASSIGN_OR_RETURN(const std::vector<Sentence> targets, ReadHints(loaded, hints, options));
  std::vector<std::string> tokens;
  for (const PreparedSentence& sentence : text.sentences)
    tokens.insert(tokens.end(), sentence.tokens.begin(), sentence.tokens.end());
  const Sentence source(std::move(tokens), loaded.source_words);
  for (size_t h = 0; h < hints.size(); ++h) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    const std::string name = absl::StrCat("hint ", h + 1);
    if (!std::isfinite(hints[h].score.value_or(0)))
      return absl::InvalidArgumentError(name + ": its score is not finite");
    const Sentence& target = targets[h];
    if (target.size() > 4 * source.size() + 16) {
      for (std::vector<Hint>& some : by_sentence) some.emplace_back();
      outcomes[h] = {HintFate::kLeftOut, {ProblemKind::kAdded}};
      continue;
    }
    const std::vector<size_t> ends = CutTarget(loaded, text, source, target);
    for (size_t s = 0, begin = 0; s < ends.size(); begin = ends[s++]) {
      WEFT_RETURN_IF_ERROR(Annotate(CheckSentenceLength(ends[s] - begin, options), name));
      by_sentence[s].push_back(
          {Sentence({target.tokens.begin() + begin, target.tokens.begin() + ends[s]},
                    loaded.target_words),
           hints[h].score});
    }
  }
  return by_sentence;
}

void CutHintsAtLines(const LoadedParts& loaded, const PreparedText& text,
                     absl::Span<const TextHint> hints, const CallOptions& options,
                     std::vector<std::vector<Hint>>& by_sentence) {
  const auto has_count = [](const PreparedSentence& sentence) {
    return sentence.count.has_value();
  };
  if (std::none_of(text.sentences.begin(), text.sentences.end(), has_count)) return;
  for (size_t h = 0; h < hints.size(); ++h) {
    const std::vector<absl::string_view> lines = absl::StrSplit(hints[h].text, '\n');
    const bool left_out =
        std::all_of(by_sentence.begin(), by_sentence.end(),
                    [&](const std::vector<Hint>& own) { return own[h].target.size() == 0; });
    if (left_out || lines.size() != by_sentence.size() || MayHavePluralMessage(hints[h].text))
      continue;
    for (size_t s = 0; s < lines.size(); ++s) {
      Sentence line(loaded.text.Tokenize(Side::kTarget, lines[s]), loaded.target_words);
      if (line.size() <= options.max_sentence_tokens) by_sentence[s][h].target = std::move(line);
    }
  }
}

HintWriting::HintWriting(const TextProcessor& text, absl::Span<const TextHint> hints,
                         absl::Span<const HintOutcome> outcomes) {
  const Analyzer& analyzer = text.analyzer(Side::kTarget);
  AnalyzedText analyzed;
  for (size_t h = 0; h < hints.size() && !analyzer.tokenized; ++h) {
    if (outcomes[h].fate == HintFate::kLeftOut) continue;
    analyzer.Analyze(hints[h].text, analyzed);
    if (access_key_.empty() && analyzed.accelerator) access_key_ = analyzed.accelerator->key;
    for (size_t t = 1; t < analyzed.tokens.size(); ++t) {
      const Token& token = analyzed.tokens[t];
      // An apostrophe is written in the model's own style.
      if (token.kind != TokenKind::kWord || token.context > CaseContext::kInitial ||
          absl::StrContains(token.text, '\'') ||
          ToLower(token.text, "") != ToLower(token.surface, ""))
        continue;
      const bool is_initial = token.context == CaseContext::kInitial;
      written_.try_emplace({is_initial ? analyzed.tokens[t - 1].text : "", token.text},
                           token.surface);
    }
  }
}

std::vector<std::string> HintWriting::Written(absl::Span<const std::string> tokens) const {
  if (written_.empty()) return {};
  std::vector<std::string> written(tokens.size());
  const auto* first = std::find_if(tokens.begin(), tokens.end(), [](const std::string& token) {
    return IsWordLike(KindOf(token));
  });
  for (size_t t = first - tokens.begin() + 1; t < tokens.size(); ++t) {
    auto found = written_.find({tokens[t - 1], tokens[t]});
    if (found == written_.end() && !EndsSentence(tokens[t - 1]))
      found = written_.find({"", tokens[t]});
    if (found != written_.end()) written[t] = found->second;
  }
  return written;
}

}  // namespace weft
