#include "tune/engine_tuner.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "base/status.h"
#include "tune/optimizer.h"

namespace weft {
namespace {

// From this round on the pool covers the neighbourhood, and new weights are averaged with the old.
constexpr int kFirstAveragedRound = 3;
// In BLEU: a change that is worth no further round, and a lead that is more than luck.
constexpr double kSettledChange = 0.1;
constexpr double kClearLead = 0.3;

// The dev set, and every hypothesis that the engine has given for it.
class DevPool {
 public:
  DevPool(const Engine& engine, const FeatureSpace& space, const EngineTuningOptions& options)
      : engine_(engine), space_(space), options_(options) {}

  void AddPair(const Sentence& source, const Sentence& reference) {
    sources_.push_back(&source);
    references_.emplace_back().Add(WordSymbols(reference.tokens));
    lists_.emplace_back();
  }

  // Adds the hypotheses to the pool, and returns the statistics of the best.
  absl::StatusOr<BleuStats> Decode(absl::Span<const double> flat_weights, int nbest) {
    const Weights weights = space_.Name(flat_weights);
    SearchOptions search;
    static_cast<SearchSettings&>(search) = options_.search;
    search.nbest = nbest;
    search.weights = &weights;
    std::vector<BleuStats> best(sources_.size());
    Progress progress("decoding the dev set", sources_.size());
    WEFT_RETURN_IF_ERROR(ParallelTry(sources_.size(), options_.threads, [&](size_t i, int) {
      const absl::StatusOr<BleuStats> stats = DecodeSentence(i, search);
      if (stats.ok()) best[i] = *stats;
      progress.Advance();
      return Annotate(stats.status(), absl::StrCat("dev sentence ", i + 1));
    }));
    BleuStats corpus;
    for (const BleuStats& stats : best) corpus.Add(stats);
    return corpus;
  }

  TuningLists lists() const { return lists_; }

  size_t CountHypotheses() const {
    size_t count = 0;
    for (const TuningList& list : lists_) count += list.size();
    return count;
  }

 private:
  absl::StatusOr<BleuStats> DecodeSentence(size_t i, const SearchOptions& search) {
    WEFT_ASSIGN_OR_RETURN(const std::vector<Hypothesis> nbest,
                          engine_.Translate(*sources_[i], search));
    if (nbest.empty()) return absl::InternalError("the engine gave no translation");
    std::vector<TuningHypothesis> added(nbest.size());
    for (size_t h = 0; h < nbest.size(); ++h) {
      WEFT_ASSIGN_OR_RETURN(added[h].features, space_.Flatten(nbest[h].features));
      added[h].stats = references_[i].Compare(WordSymbols(nbest[h].target.tokens));
    }
    lists_[i].Add(added);
    return added.front().stats;
  }

  const Engine& engine_;
  const FeatureSpace& space_;
  const EngineTuningOptions& options_;
  std::vector<const Sentence*> sources_;
  std::vector<BleuReferences> references_;
  std::vector<TuningList> lists_;
};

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
    optimizer.threads = options.threads;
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
  WEFT_ASSIGN_OR_RETURN(const BleuStats decoded, pool.Decode(weights, 1));
  history.push_back({weights, decoded.Bleu()});
  DecodedWeights chosen = ChooseWeights(history);
  if (chosen.weights != weights) {
    // An engine that reranks may do better when it is asked for a list, so compare like with like.
    WEFT_ASSIGN_OR_RETURN(const BleuStats again, pool.Decode(chosen.weights, 1));
    chosen.bleu = again.Bleu();
    if (chosen.bleu < history.back().bleu) chosen = history.back();
  }
  LogInfo(absl::StrFormat("tuned: dev BLEU %.2f, from %.2f", chosen.bleu, history.front().bleu));
  return EngineTuning{space.Name(chosen.weights), chosen.bleu, round};
}

}  // namespace weft
