#include "model/hint_judge.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "align/word_aligner.h"
#include "base/work_scope.h"
#include "check/confidence.h"
#include "check/text_checker.h"
#include "engines/combined/features.h"
#include "engines/common/loaded_parts.h"

namespace weft {
namespace {

// These two tests serve a model without a checker.

// Whether over two thirds of the words are unknown, or copied from the source.
bool IsForeign(const Sentence& source, const Sentence& target) {
  size_t foreign = 0;
  for (size_t t = 0; t < target.size(); ++t) {
    const bool copied =
        std::count(source.tokens.begin(), source.tokens.end(), target.tokens[t]) != 0;
    foreign += copied || target.ids[t] == kUnknownWord ? 1 : 0;
  }
  return 3 * foreign > 2 * target.size();
}

// Whether under a quarter of the source's known words have a translation in the target.
bool IsUnrelated(const WordAligner& aligner, const Sentence& source, const Sentence& target) {
  // A word is explained if the source makes it this many times as likely.
  constexpr float kLeastLift = 5;
  std::vector<bool> explained(source.size());
  for (const Link link : aligner.Align(source.ids, target.ids, source.tokens, target.tokens)) {
    const WordId from = source.ids[link.source];
    const WordId to = target.ids[link.target];
    if (source.tokens[link.source] == target.tokens[link.target] ||
        (from != kUnknownWord && to != kUnknownWord &&
         aligner.TargetGivenSource(to, from) > kLeastLift * aligner.TargetUnigram(to))) {
      explained[link.source] = true;
    }
  }
  const auto known = std::count_if(source.ids.begin(), source.ids.end(),
                                   [](WordId word) { return word != kUnknownWord; });
  return 4 * std::count(explained.begin(), explained.end(), true) < known;
}

double Length(const Sentence& sentence) {
  double bytes = 0;
  for (const std::string& token : sentence.tokens) bytes += static_cast<double>(token.size() + 1);
  return bytes;
}

// Whether none of the phrases of a hint with this problem can be trusted. The search itself keeps
// negations, numbers and terms, and translates what a hint omits.
bool Spoils(ProblemKind problem, bool sure) {
  switch (problem) {
    case ProblemKind::kRepeated:
    case ProblemKind::kUntranslated:
      return true;
    case ProblemKind::kAdded:
    case ProblemKind::kUnrelated:
    case ProblemKind::kWrongLanguage:
      return sure;
    default:
      return false;
  }
}

class HintJudge {
 public:
  HintJudge(const LoadedParts& loaded, const Sentence& source, const Hypothesis& own)
      : aligner_(loaded.Get<WordAligner>()),
        checker_(loaded.Find<TextChecker>()),
        source_(source),
        own_(own) {
    if (checker_ == nullptr) return;
    const TextVerdict verdict = checker_->CheckSentence(source, own.target);
    confidence_ = loaded.Get<ConfidenceModel>().Predict(
        {verdict.evidence, verdict, own.target.size(), FoldLessonFeatures(own.features)});
  }

  // It is 1 at the confidence at which another system is usually as good as Weft.
  double Trust() const {
    constexpr double kEvenConfidence = 0.68;
    constexpr double kSteepness = 12;
    constexpr double kMostTrust = 2.8;  // With more, the search repeats a hint's words.
    if (checker_ == nullptr) return 1;
    return std::min(kMostTrust, std::exp(kSteepness * (kEvenConfidence - confidence_)));
  }

  HintOutcome Judge(const Sentence& hint) const {
    constexpr double kShortestWhole = 0.6;  // As a share of the model's own translation.
    if (hint.size() == 0) return {HintFate::kLeftOut, {ProblemKind::kOmitted}};
    HintOutcome outcome = checker_ == nullptr ? JudgeByWords(hint) : JudgeByChecker(hint);
    if (outcome.fate == HintFate::kCombined && Length(hint) < kShortestWhole * Length(own_.target))
      return {HintFate::kMended, {ProblemKind::kOmitted}};
    return outcome;
  }

 private:
  HintOutcome JudgeByWords(const Sentence& hint) const {
    if (IsForeign(source_, hint)) return {HintFate::kLeftOut, {ProblemKind::kWrongLanguage}};
    if (IsUnrelated(aligner_, source_, hint))
      return {HintFate::kLeftOut, {ProblemKind::kUnrelated}};
    return {};
  }

  HintOutcome JudgeByChecker(const Sentence& hint) const {
    constexpr double kSurelyWrong = 0.25;  // Few sound translations get a lower probability.
    constexpr double kFullLength = 0.9;
    const TextVerdict verdict = checker_->CheckSentence(source_, hint);
    if (verdict.sound()) return {};
    const bool sure = verdict.probability < kSurelyWrong;
    const auto& source = verdict.evidence.source.clues;
    const auto& target = verdict.evidence.target.clues;
    // The model knows what the hint's words translate, and that is not in the source.
    if (target[kUnknownShare] < 0.5 && target[kUnexplainedMean] > 0 && target[kLinkStrength] < 1)
      return {HintFate::kLeftOut, {ProblemKind::kUnrelated}};
    HintOutcome outcome;
    for (const TranslationProblem& problem : verdict.problems) {
      // The model cannot tell the language of a sentence on a subject that it does not know.
      if (problem.kind == ProblemKind::kWrongLanguage && source[kUnknownShare] > 0.5 && !sure)
        continue;
      // A compound has links to few of the words that it translates, but it has their length.
      if (problem.kind == ProblemKind::kOmitted && !sure &&
          Length(hint) >= kFullLength * Length(own_.target))
        continue;
      outcome.fate = std::max(outcome.fate,
                              Spoils(problem.kind, sure) ? HintFate::kLeftOut : HintFate::kMended);
      outcome.reasons.push_back(problem.kind);
    }
    return outcome;
  }

  const WordAligner& aligner_;
  const std::shared_ptr<const TextChecker> checker_;
  const Sentence& source_;
  const Hypothesis& own_;
  double confidence_ = 0;
};

}  // namespace

JudgedHints JudgeHints(const LoadedParts& loaded, const Sentence& source, const Hypothesis& own,
                       std::vector<Hint> hints) {
  const HintJudge judge(loaded, source, own);
  JudgedHints judged;
  for (Hint& hint : hints) {
    InterruptIfStopped();
    const HintFate fate = judged.outcomes.emplace_back(judge.Judge(hint.target)).fate;
    hint.is_whole = fate != HintFate::kMended;
    if (fate != HintFate::kLeftOut) judged.hints.push_back(std::move(hint));
  }
  judged.trust = judge.Trust();
  if (!judged.hints.empty() && !judged.hints[0].is_whole)
    judged.trust = std::min(judged.trust, 1.0);
  return judged;
}

void MergeHintOutcomes(const JudgedHints& judged, const Sentence& translation,
                       std::vector<HintOutcome>& of_text) {
  auto used = judged.hints.begin();
  for (size_t i = 0; i < judged.outcomes.size(); ++i) {
    HintOutcome outcome = judged.outcomes[i];
    if (outcome.fate != HintFate::kLeftOut && (used++)->target.tokens == translation.tokens)
      outcome = {HintFate::kKept, {}};
    if (of_text[i].fate == HintFate::kLeftOut) continue;
    of_text[i].fate = std::max(of_text[i].fate, outcome.fate);
    std::vector<ProblemKind>& reasons = of_text[i].reasons;
    for (const ProblemKind reason : outcome.reasons) {
      if (std::count(reasons.begin(), reasons.end(), reason) == 0) reasons.push_back(reason);
    }
  }
}

void DistrustUnlessWeighed(absl::Span<const NamedValues> given, Weights& weights) {
  const auto names = [&](absl::string_view name) {
    return std::any_of(given.begin(), given.end(),
                       [&](const NamedValues& entry) { return entry.name == name; });
  };
  if (names(UsualHintRewards().back().name) && !names(kHintTrustName) &&
      weights.Find(kHintTrustName) != nullptr) {
    weights.Set(kHintTrustName, {0});
  }
}

Weights WeightsWithTrust(const Weights& weights, double trust) {
  Weights changed = weights;
  const double factor = weights.Get(kHintTrustName, 0) * (trust - 1);
  for (NamedValues reward : UsualHintRewards()) {
    for (size_t i = 0; i < reward.values.size(); ++i)
      reward.values[i] = weights.Get(reward.name, i) + factor * reward.values[i];
    changed.Set(reward.name, reward.values);
  }
  return changed;
}

void AddTrustFeature(double trust, Hypothesis& hypothesis) {
  double sum = 0;
  for (const NamedValues& reward : UsualHintRewards()) {
    for (const NamedValues& feature : hypothesis.features) {
      if (feature.name != reward.name) continue;
      sum = std::inner_product(feature.values.begin(), feature.values.end(), reward.values.begin(),
                               sum);
    }
  }
  hypothesis.features.push_back({kHintTrustName, {(trust - 1) * sum}});
}

}  // namespace weft
