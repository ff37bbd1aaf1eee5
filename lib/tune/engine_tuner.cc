#include "tune/engine_tuner.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/status.h"
#include "tune/dev_pool.h"
#include "tune/optimizer.h"

namespace weft {
namespace {

// From this round on the pool covers the neighbourhood, and new weights are averaged with the old.
constexpr int kFirstAveragedRound = 3;
// In BLEU: a change that is worth no further round, and a lead that is more than luck.
constexpr double kSettledChange = 0.1;
constexpr double kClearLead = 0.3;

struct DecodedWeights {
  std::vector<double> weights;
  double bleu = 0;
};

// The last weights have seen the most evidence, so they stand unless others are clearly better.
const DecodedWeights& ChooseWeights(const std::vector<DecodedWeights>& history) {
  const DecodedWeights* best = &history.front();
  for (const DecodedWeights& decoded : history) {
    if (decoded.bleu > best->bleu) best = &decoded;
  }
  const DecodedWeights& last = history.back();
  return last.bleu >= history.front().bleu && last.bleu + kClearLead >= best->bleu ? last : *best;
}

}  // namespace

absl::StatusOr<EngineTuning> TuneEngine(const Engine& engine, absl::Span<const Sentence> sources,
                                        absl::Span<const Sentence> references,
                                        const EngineTuningOptions& options) {
  if (sources.size() != references.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the dev set has ", sources.size(), " sources and ", references.size(), " references"));
  }
  WEFT_ASSIGN_OR_RETURN(const Weights start, engine.DefaultWeights().With(options.start.entries()));
  FeatureSpace space;
  WEFT_RETURN_IF_ERROR(space.Add(start.entries()));
  WEFT_ASSIGN_OR_RETURN(std::vector<double> weights, space.Flatten(start));
  DevPool pool(engine, space, options);
  for (size_t i = 0; i < sources.size(); ++i) {
    if (sources[i].size() > 0) pool.AddPair(sources[i], references[i]);
  }

  std::vector<DecodedWeights> history;
  int round = 0;
  for (bool settled = pool.lists().empty(); !settled && round < options.rounds;) {
    ++round;
    const Stopwatch stopwatch;
    const size_t pooled_before = pool.CountHypotheses();
    WEFT_ASSIGN_OR_RETURN(const BleuStats decoded, pool.Decode(weights, options.nbest));
    history.push_back({weights, decoded.Bleu()});

    OptimizerOptions optimizer;
    optimizer.comm = options.comm;
    optimizer.seed = HashCombine(options.seed, round);
    const std::vector<double> optimum = Optimize(pool.lists(), weights, optimizer);
    const double promised = StatsOfBest(pool.lists(), optimum).Bleu();
    const double share = round >= kFirstAveragedRound ? 0.5 : 1;
    for (size_t d = 0; d < weights.size(); ++d) weights[d] += share * (optimum[d] - weights[d]);

    LogInfo(
        absl::StrFormat("tuning round %d: dev BLEU %.2f, length ratio %.3f; %.2f on the pool "
                        "of %d hypotheses (%s)",
                        round, decoded.Bleu(), decoded.LengthRatio(), promised,
                        pool.CountHypotheses(), FormatSeconds(stopwatch.Seconds())));
    settled = pool.CountHypotheses() == pooled_before ||
              (round >= kFirstAveragedRound && promised - decoded.Bleu() < kSettledChange &&
               std::abs(decoded.Bleu() - history[round - 2].bleu) < 2 * kSettledChange);
  }
  WEFT_ASSIGN_OR_RETURN(const BleuStats decoded, pool.Measure(weights));
  history.push_back({weights, decoded.Bleu()});
  DecodedWeights chosen = ChooseWeights(history);
  if (chosen.weights != weights) {
    // An engine that reranks may do better when it is asked for a list, so compare like with like.
    WEFT_ASSIGN_OR_RETURN(const BleuStats again, pool.Measure(chosen.weights));
    chosen.bleu = again.Bleu();
    if (chosen.bleu < history.back().bleu) chosen = history.back();
  }
  LogInfo(absl::StrFormat("tuned: dev BLEU %.2f, from %.2f", chosen.bleu, history.front().bleu));
  return EngineTuning{space.Name(chosen.weights), chosen.bleu, round};
}

}  // namespace weft
