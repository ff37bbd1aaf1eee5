#include "engines/crf/weight_trainer.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel/threads.h"

namespace weft {
namespace {

constexpr size_t kFewestBatches = 500;  // In a pass, so that a small corpus gets enough steps.
constexpr size_t kPenaltiesPerPass = 4;
// The rate starts high, since a large corpus has one pass in which to learn its rare words.
constexpr double kRateDecay = 0.8;
constexpr double kDropout = 0.15;  // The share of a word's features left out of a training step.
// The weights settle once they have seen about this many words, whether or not those are repeated.
constexpr double kEnoughWords = 750'000;
constexpr int kMostPasses = 20;

// A pass is cut into legs, after each of which the ranks mix their weights.
constexpr size_t kLegsPerPass = 8;
constexpr size_t kLegsPerPenalty = kLegsPerPass / kPenaltiesPerPass;

class PassRunner {
 public:
  PassRunner(const Objective& objective, const TrainingRun& run, AdaGradTable& weights)
      : objective_(objective), run_(run), weights_(weights), random_(run.seed) {
    for (size_t i = 0; i < objective.lengths.size(); ++i) {
      if (objective.lengths[i] > 0) order_.push_back(i);
      words_ += objective.lengths[i];
    }
    batch_words_ = std::clamp<size_t>(words_ / kFewestBatches, 1, run.batch_words);
  }
  PassRunner(const PassRunner&) = delete;
  PassRunner& operator=(const PassRunner&) = delete;
  ~PassRunner() { ShowProgress(1); }

  int passes() const { return passes_; }
  int max_passes() const {
    const double enough = std::round(kEnoughWords / static_cast<double>(words_ + 1));
    return run_.settings.max_passes.value_or(std::clamp<double>(enough, 1, kMostPasses));
  }

  void RunPass() {
    random_.Shuffle(order_);
    size_t done = 0;
    size_t legs = 0;
    for (size_t batch = 0, begin = 0, end = 0; begin < order_.size(); ++batch, begin = end) {
      const size_t goal = done + batch_words_;
      while (end < order_.size() && done < goal) done += objective_.lengths[order_[end++]];
      const double passes = passes_ + static_cast<double>(done) / static_cast<double>(words_);
      const auto rate = static_cast<float>(run_.settings.learning_rate / (1 + kRateDecay * passes));
      const uint64_t seed = random_.Next();
      if (run_.comm.Owns(batch))
        weights_.Step(Gradients(begin, end, passes_ * words_ + done, seed), rate);
      while ((legs + 1) * words_ <= kLegsPerPass * done) EndLeg(++legs, rate);
      // The layout has taken about a fifth. Training seldom goes on after the second pass.
      const double usual = std::min(2, max_passes());
      ShowProgress(passes <= usual ? 0.2 + 0.7 * passes / usual : 1 - 0.1 * usual / passes);
    }
    ++passes_;
  }

  // Per word.
  double HeldOutLoss() const {
    std::vector<Objective::Likelihood> sentences(objective_.held_out_sentences);
    run_.comm.ForOwn(sentences.size(),
                     [&](size_t i, int worker) { sentences[i] = objective_.held_out(i, worker); });
    run_.comm.AllGather(sentences);
    double total = 0;
    uint64_t words = 0;
    for (const Objective::Likelihood& sentence : sentences) {
      total -= sentence.log_prob;
      words += sentence.words;
    }
    return total / static_cast<double>(std::max<uint64_t>(words, 1));
  }

  // Between passes.
  void Save(const PartWriter& part) const {
    part.PutValue("passes", passes_);
    part.PutValue("random", random_);
    part.Put("order", order_);
    weights_.Save(part.Scope("table"));
    if (objective_.side != nullptr) objective_.side->Save(part.Scope("side"));
  }

  absl::Status Restore(const PartReader& part) {
    WEFT_ASSIGN_OR_RETURN(passes_, part.GetValue<int>("passes"));
    WEFT_ASSIGN_OR_RETURN(random_, part.GetValue<Random>("random"));
    WEFT_RETURN_IF_ERROR(RestoreArray(part, "order", absl::MakeSpan(order_)));
    WEFT_RETURN_IF_ERROR(weights_.Restore(part.Scope("table")));
    LogInfo(absl::StrFormat("  %s: going on after pass %d", objective_.name, passes_));
    return objective_.side == nullptr ? absl::OkStatus()
                                      : objective_.side->Restore(part.Scope("side"));
  }

 private:
  absl::Span<const SentenceGradient> Gradients(size_t begin, size_t end, size_t words_read,
                                               uint64_t seed) {
    const size_t size = end - begin;
    if (batch_.size() < size) batch_.resize(size);
    if (objective_.side != nullptr) objective_.side->BeginBatch(size);
    // What is read only once is not learnt by heart.
    const double dropout = max_passes() > 1 ? kDropout : 0;
    ParallelFor(size, run_.comm.threads(), [&](size_t place, int worker) {
      batch_[place].Clear();
      objective_.gradient({order_[begin + place], words_read, place, worker},
                          Dropout(dropout, HashCombine(seed, place)), batch_[place]);
    });
    if (objective_.side != nullptr) objective_.side->EndBatch();
    return {batch_.data(), size};
  }

  void EndLeg(size_t leg, float rate) {
    weights_.Mix();
    if (objective_.side != nullptr) objective_.side->Mix();
    // Never at the very end of a pass, so that the data has the last word.
    if (leg % kLegsPerPenalty != kLegsPerPenalty / 2) return;
    weights_.Penalize(rate, static_cast<float>(run_.settings.l1 / kPenaltiesPerPass),
                      static_cast<float>(run_.settings.l2 / kPenaltiesPerPass));
  }

  void ShowProgress(double share) {
    const auto reached = static_cast<uint64_t>(share * static_cast<double>(run_.progress_due));
    if (run_.progress == nullptr || reached <= shown_) return;
    run_.progress->Advance(reached - shown_);
    shown_ = reached;
  }

  const Objective& objective_;
  const TrainingRun& run_;
  AdaGradTable& weights_;
  Random random_;
  std::vector<size_t> order_;
  size_t words_ = 0;
  size_t batch_words_ = 0;
  int passes_ = 0;
  std::vector<SentenceGradient> batch_;
  uint64_t shown_ = 0;
};

}  // namespace

void Dropout::Apply(std::vector<CrfWeights::Slice>& slices, size_t first) {
  if (share_ == 0) return;
  size_t kept = first;
  for (size_t s = first; s < slices.size(); ++s) {
    slices[kept] = slices[s];
    kept += random_.Uniform() >= share_ ? 1 : 0;
  }
  slices.resize(kept);
}

absl::Status TrainWeights(TableLayout layout, absl::Span<const float> rates,
                          const Objective& objective, const TrainingRun& run, CrfWeights& table) {
  AdaGradTable weights(std::move(layout), rates, run.comm);
  table = weights.table();
  PassRunner runner(objective, run, weights);
  const auto run_pass = [&] {
    runner.RunPass();
    if (run.settings.prune > 0) weights.Prune(static_cast<float>(*run.settings.prune));
    table = weights.table();
  };
  if (const std::optional<PartReader> kept = run.checkpoints.Find("pass")) {
    WEFT_RETURN_IF_ERROR(runner.Restore(*kept));
    table = weights.table();
  } else {
    run_pass();
  }
  // A checkpoint is of the best pass so far, and of one after which training went on.
  const size_t packed_rows = run.settings.quantize ? objective.features : 0;
  CrfWeights best = weights.table().Copy(packed_rows);
  double best_loss = runner.HeldOutLoss();
  int best_pass = runner.passes();
  for (bool improving = true; improving && runner.passes() < runner.max_passes();) {
    if (run.comm.is_root()) {
      WEFT_RETURN_IF_ERROR(
          run.checkpoints.SaveIfDue("pass", [&](const PartWriter& part) { runner.Save(part); }));
    }
    run_pass();
    const double loss = runner.HeldOutLoss();
    if (loss > best_loss) break;
    improving = 1 - std::exp(loss - best_loss) > run.settings.tolerance;
    best = CrfWeights();  // Frees the last copy first.
    best = weights.table().Copy(packed_rows);
    best_loss = loss;
    best_pass = runner.passes();
  }
  LogInfo(absl::StrFormat("  %s: %d weights, held-out perplexity %.2f after pass %d",
                          objective.name, best.weight_count(), std::exp(best_loss), best_pass));
  table = std::move(best);
  return absl::OkStatus();
}

}  // namespace weft
