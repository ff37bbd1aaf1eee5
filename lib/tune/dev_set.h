// The loop that tunes an engine on a dev set.
//
// A trial is a choice of weights and search settings. The loop decodes the dev set with a trial,
// scores the translations against the references, keeps the trial if it is the best so far, and
// asks its caller for the next. The caller is what differs: it may go through a list of settings,
// walk along one weight, or optimise the weights on the n-best lists that the trial gave.

#ifndef WEFT_TUNE_DEV_SET_H_
#define WEFT_TUNE_DEV_SET_H_

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "decode/engine.h"
#include "metrics/bleu.h"
#include "tune/feature_space.h"

namespace weft {

// With fewer dev pairs, tuning fits noise, and default weights are better.
inline constexpr size_t kFewestDevPairs = 20;

// A tokenised dev set, and how much of it to decode.
struct DevPairs {
  // The indices of evenly spaced pairs with about `max_source_words` source words in all. There are
  // at least kFewestDevPairs of them, if the set has so many.
  std::vector<size_t> Sample() const;

  absl::Span<const Sentence> sources;
  absl::Span<const Sentence> references;
  size_t max_source_words = SIZE_MAX;
};

enum class DevMetric {
  kBleu,        // The statistics are BleuStats::counts, and the score is corpus BLEU.
  kWordErrors,  // The one statistic is the edit distance, and the score is minus its sum.
};

struct DevTrial {
  Weights weights;  // They have the features that the DevSet was created with.
  SearchSettings search = {};
  std::optional<double> score = std::nullopt;  // Set once the trial is decoded. Higher is better.
};

// An n-best list, best first, as a row of numbers for each hypothesis: the metric's statistics,
// then a feature value for each dimension of DevSet::space().
using DevList = std::vector<double>;

struct DevResult {
  std::vector<DevList> lists;  // By sentence.
  BleuStats stats;             // The sum of the first hypotheses' statistics.
  bool is_best = true;         // Whether this is the best of the trials so far.
};

// A translation of a dev sentence, in the words that the metric counts.
struct DevHypothesis {
  std::vector<Symbol> words;
  std::vector<NamedValues> features;
};

// Gives a sentence's n best under a trial, best first. It must be thread-safe.
using DevDecoder =
    std::function<absl::StatusOr<std::vector<DevHypothesis>>(size_t sentence, const DevTrial&)>;

// The references of one sentence, at least one. Word errors count against the first.
using DevReferences = std::vector<std::vector<Symbol>>;

// No result depends on the ranks and threads.
class DevSet {
 public:
  // Takes the sample of `pairs`, but none with an empty source. The ranks divide them. Trials have
  // the features of `weights`. A decoding that an earlier run has left in `checkpoints` is not
  // repeated. The engine and the sentences must outlive the set.
  static absl::StatusOr<DevSet> Create(const Engine& engine, const Weights& weights,
                                       const DevPairs& pairs, DevMetric metric,
                                       const Communicator& comm,
                                       const Checkpoints& checkpoints = {});

  // The same for any decoder, whose features are shaped like `weights`.
  static absl::StatusOr<DevSet> Create(const Weights& weights, DevDecoder decoder,
                                       absl::Span<const DevReferences> references, DevMetric metric,
                                       const Communicator& comm,
                                       const Checkpoints& checkpoints = {});

  size_t size() const { return references_.size(); }
  double reference_words() const { return reference_words_; }
  const FeatureSpace& space() const { return space_; }

  // Decodes `trial`, and then whatever `next` changes it to, until `next` returns false. Returns
  // the best trial; to take that place, one must lead by more than `margin`. If the first has a
  // score already it is not decoded again, and its result has no lists. Collective.
  absl::StatusOr<DevTrial> Tune(DevTrial trial, double margin,
                                absl::FunctionRef<bool(const DevResult&, DevTrial&)> next);

  // One trial, with its score.
  absl::StatusOr<DevTrial> Score(const DevTrial& trial) {
    return Tune(trial, 0, [](const DevResult&, DevTrial&) { return false; });
  }

 private:
  DevSet(DevDecoder decoder, DevMetric metric, const Communicator& comm,
         const Checkpoints& checkpoints)
      : decoder_(std::move(decoder)), metric_(metric), comm_(comm), checkpoints_(checkpoints) {}

  size_t stats_size() const { return metric_ == DevMetric::kBleu ? BleuStats::kSize : 1; }
  size_t row_size() const { return stats_size() + space_.size(); }
  absl::StatusOr<std::vector<DevList>> Decode(const DevTrial& trial);
  absl::StatusOr<DevList> DecodeSentence(size_t i, const DevTrial& trial) const;

  DevDecoder decoder_;
  DevMetric metric_;
  Communicator comm_;
  Checkpoints checkpoints_;
  FeatureSpace space_;

  std::vector<std::vector<Symbol>> references_;
  std::vector<BleuReferences> bleu_references_;
  double reference_words_ = 0;
  int decodings_ = 0;
};

}  // namespace weft

#endif  // WEFT_TUNE_DEV_SET_H_
