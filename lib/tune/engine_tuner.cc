// Tuning an engine's weights by decoding (Och 2003, "Minimum Error Rate Training in Statistical
// Machine Translation").
//
// An optimiser sees only n-best lists, and the lists depend on the weights. So each round decodes
// the dev set, adds the lists to a pool of all the hypotheses so far, and optimises on the pool.
// Weights that do well on the pool but decode badly bring their bad hypotheses into the next one.
// Every round optimises from the starting weights, so that the pull towards them does not fade and
// the rounds do not add up to a fit of the dev set's noise.
//
// The pool also holds hypotheses that the search no longer finds, often shorter or longer ones. So
// the length is fitted with the bias that the last round showed between the search and the pool.

#include "tune/engine_tuner.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/status.h"

namespace weft {
namespace {

// A pool says little about weights far from those that made it, so a round goes only this share of
// the way to its optimum.
constexpr double kStepShare = 0.6;
constexpr int kLeastRounds = 2;
// In BLEU: a change that is worth no further round, and a lead that is more than luck.
constexpr double kSettledChange = 0.1;
constexpr double kClearLead = 0.3;
// A step that keeps less than this share of the BLEU went far beyond what the pool knew. Its lists
// would only mislead, so it is cut to a third, a few times at most, and is no round.
constexpr double kLeastKeptShare = 0.85;
constexpr int kMostCuts = 3;

// Adds a round's lists to the pool, and returns how many hypotheses the pool then has.
size_t AddToPool(absl::Span<const DevList> lists, size_t dimensions, int threads,
                 std::vector<TuningList>& pool) {
  ParallelFor(lists.size(), threads, [&](size_t i, int /*worker*/) {
    std::vector<TuningHypothesis> hypotheses;
    for (auto value = lists[i].begin(); value != lists[i].end();) {
      TuningHypothesis& hypothesis = hypotheses.emplace_back();
      for (double& count : hypothesis.stats.counts) count = *value++;
      for (uint32_t dimension = 0; dimension < dimensions; ++dimension, ++value) {
        if (*value != 0) hypothesis.features.push_back({dimension, *value});
      }
    }
    pool[i].Add(hypotheses);
  });
  size_t count = 0;
  for (const TuningList& list : pool) count += list.size();
  return count;
}

}  // namespace

absl::StatusOr<EngineTuning> TuneByDecoding(DevSet& dev, const Weights& start,
                                            const EngineTuningOptions& options) {
  WEFT_ASSIGN_OR_RETURN(std::vector<double> weights, dev.space().Flatten(start));

  const std::vector<double> anchor = weights;
  std::vector<TuningList> pool(dev.size());
  size_t pooled = 0;
  std::vector<DevTrial> history;
  int round = 0;
  bool settled = pool.empty() || options.rounds < 1;
  std::vector<double> before_step;
  int cuts = 0;
  Stopwatch stopwatch;
  // Once the weights have settled, one more decoding, of the best only, measures them.
  const auto current_trial = [&] {
    DevTrial trial = {dev.space().Name(weights), options.search};
    trial.search.nbest = settled ? 1 : options.nbest;
    return trial;
  };
  const auto next_round = [&](const DevResult& result, DevTrial& trial) {
    if (!history.empty() && *trial.score < kLeastKeptShare * *history.back().score &&
        cuts++ < kMostCuts) {
      LogInfo(absl::StrFormat("tuning: dev BLEU fell to %.2f, so the step is cut", *trial.score));
      for (size_t d = 0; d < weights.size(); ++d)
        weights[d] = before_step[d] + (weights[d] - before_step[d]) / 3;
      trial = current_trial();
      return true;
    }
    history.push_back(trial);
    if (settled) return false;
    ++round;
    const size_t pooled_before = pooled;
    pooled = AddToPool(result.lists, weights.size(), options.comm.threads(), pool);
    OptimizerOptions optimizer = {options.optimizer, options.runs, options.comm,
                                  HashCombine(options.seed, round)};
    optimizer.trust_start = options.trust_start;
    optimizer.length_bias = (result.stats.counts[BleuStats::kLength] + 1) /
                            (StatsOfBest(pool, weights).counts[BleuStats::kLength] + 1);
    const std::vector<double> optimum = Optimize(pool, anchor, optimizer);
    before_step = weights;
    const double pool_bleu = StatsOfBest(pool, optimum).Bleu();
    for (size_t d = 0; d < weights.size(); ++d)
      weights[d] += kStepShare * (optimum[d] - weights[d]);

    const double bleu = *trial.score;
    LogInfo(
        absl::StrFormat("tuning round %d: dev BLEU %.2f, length ratio %.3f; %.2f on the pool "
                        "of %d hypotheses (%s)",
                        round, bleu, result.stats.LengthRatio(), pool_bleu, pooled,
                        FormatSeconds(std::exchange(stopwatch, {}).Seconds())));
    settled = round == options.rounds || pooled == pooled_before ||
              (round >= kLeastRounds && pool_bleu - bleu < kSettledChange &&
               std::abs(bleu - *history[round - 2].score) < 2 * kSettledChange);
    trial = current_trial();
    return true;
  };
  WEFT_ASSIGN_OR_RETURN(const DevTrial best, dev.Tune(current_trial(), 0, next_round));

  // The last weights have seen the most evidence, so they stand unless others are clearly better.
  DevTrial chosen = history.back();
  if (*chosen.score < *history.front().score || *chosen.score + kClearLead < *best.score) {
    // An engine that reranks may do better when it is asked for a list, so compare like with like.
    WEFT_ASSIGN_OR_RETURN(const DevTrial again, dev.Score({best.weights, chosen.search}));
    if (*again.score >= *chosen.score) chosen = again;
  }
  LogInfo(
      absl::StrFormat("tuned: dev BLEU %.2f, from %.2f", *chosen.score, *history.front().score));
  return EngineTuning{chosen.weights, *chosen.score, round};
}

absl::StatusOr<EngineTuning> TuneEngine(const Engine& engine, absl::Span<const Sentence> sources,
                                        absl::Span<const Sentence> references,
                                        const EngineTuningOptions& options) {
  const Weights start = options.start.value_or(engine.DefaultWeights());
  WEFT_ASSIGN_OR_RETURN(
      DevSet dev, DevSet::Create(engine, start, {sources, references, options.max_source_words},
                                 DevMetric::kBleu, options.comm, options.checkpoints));
  return TuneByDecoding(dev, start, options);
}

}  // namespace weft
