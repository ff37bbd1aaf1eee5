#ifndef WEFT_ENGINES_CLASSIFIER_LABEL_CLASSIFIER_H_
#define WEFT_ENGINES_CLASSIFIER_LABEL_CLASSIFIER_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "bilanguage/bilanguage.h"
#include "decode/sentence.h"
#include "engines/classifier/classifier_options.h"
#include "engines/classifier/label_context.h"
#include "engines/classifier/outcomes.h"
#include "engines/classifier/shared_classifier.h"
#include "engines/classifier/weight_table.h"

namespace weft {

class LabelScores;

// The probability of each source word's label in its sentence: a small classifier for each source
// word, over the labels seen with it. Immutable and thread-safe.
class LabelClassifier {
 public:
  // `pairs` is the corpus in PairOrder::kSource. The ranks divide the source words, each with its
  // examples; the result does not depend on the ranks and threads.
  static absl::StatusOr<LabelClassifier> Train(ClassifierKind kind, const ClassedCorpus& corpus,
                                               const Bilanguage& bilanguage, const Sentences& pairs,
                                               const ClassifierOptions& options,
                                               const Communicator& comm);

  // `bilanguage` is the one it was trained with.
  static absl::StatusOr<LabelClassifier> Load(const PartReader& part, const Bilanguage& bilanguage);
  void Save(const PartWriter& part) const;

  // Takes a few microseconds a word. The result must not outlive this classifier.
  LabelScores Predict(const Sentence& source) const;

  const Bilanguage& bilanguage() const { return outcomes_.bilanguage(); }
  const Outcomes& outcomes() const { return outcomes_; }

  bool UsesPreviousLabel() const {
    return shape_.kind == ClassifierKind::kMemm || shape_.kind == ClassifierKind::kMaxentDynamic;
  }

 private:
  friend class LabelScores;
  class Trainer;

  struct Shape {
    ClassifierKind kind;
    int32_t multiclass;
    int32_t max_outcomes;
  };

  LabelClassifier(const Shape& shape, const Bilanguage& bilanguage)
      : shape_(shape), outcomes_(bilanguage, shape.max_outcomes) {}

  bool IsSvm() const {
    return shape_.kind == ClassifierKind::kSvm || shape_.kind == ClassifierKind::kSvmPoly2;
  }

  void StaticKeys(const FeatureId* row, std::vector<uint64_t>& keys) const;
  void AppendDynamicKeys(PairId previous, std::vector<uint64_t>& keys) const;
  uint64_t TransitionModel(WordId word, PairId previous) const;

  // Scores of a word's outcomes: before its own classifier has spoken, and after.
  void PriorScores(WordId word, absl::Span<const uint64_t> keys, absl::Span<float> scores) const;
  void StaticScores(WordId word, absl::Span<const uint64_t> keys, absl::Span<float> scores) const;
  void Normalize(absl::Span<float> scores) const;

  Shape shape_;
  Outcomes outcomes_;
  std::optional<LabelContext> context_;  // Absent for kFrequent.
  SharedClassifier traits_;
  ClassifierWeights weights_;       // A model for each source word.
  ClassifierWeights transitions_;   // For kMemm, a model for each source word and previous label.
  Array<uint32_t> target_classes_;  // For kMaxentDynamic.
};

// A distribution over the labels of one source word. A view: it owns nothing.
class LabelDistribution {
 public:
  // The log probability given to a label never seen with the word. None is lower.
  static constexpr float kFloor = -12;

  LabelDistribution(const Outcomes& outcomes, WordId word, const float* log_probabilities)
      : outcomes_(&outcomes),
        candidates_(outcomes.bilanguage().PairsOf(word)),
        last_outcome_(outcomes.Count(word) - 1),
        log_probabilities_(log_probabilities) {}

  // The word's pairs, whose probabilities sum to one. Empty for an unknown word.
  PairRange candidates() const { return candidates_; }

  // A natural log. kFloor for what is no candidate, kUnknownWord included, but 0 if there are none.
  float LogProbability(PairId pair) const {
    if (candidates_.empty()) return 0;
    if (pair < candidates_.begin || pair >= candidates_.end) return kFloor;
    const size_t outcome = std::min<size_t>(pair - candidates_.begin, last_outcome_);
    return std::max(log_probabilities_[outcome] + outcomes_->LogShare(pair), kFloor);
  }

 private:
  const Outcomes* outcomes_;
  PairRange candidates_;
  size_t last_outcome_;
  const float* log_probabilities_;
};

// A classifier's opinion of one sentence. Immutable and thread-safe.
class LabelScores {
 public:
  size_t size() const { return words_.size(); }

  // For a classifier that does not use the previous label. Valid while this object lives.
  LabelDistribution At(size_t position) const {
    return {classifier_->outcomes_, words_[position], scores_.data() + starts_[position]};
  }
  float LogProbability(size_t position, PairId pair) const {
    return At(position).LogProbability(pair);
  }

  // For any classifier. `previous` is the pair one to the left, kUnknownWord, or kBeginSentence at
  // position 0. Valid until `buffer` changes.
  LabelDistribution After(PairId previous, size_t position, std::vector<float>& buffer) const;

  // The log probability of a pair for each word, in source order.
  double Total(absl::Span<const PairId> pairs) const;

 private:
  friend class LabelClassifier;
  LabelScores(const LabelClassifier& classifier, WordSpan words);

  const LabelClassifier* classifier_;
  std::vector<WordId> words_;
  std::vector<FeatureId> rows_;
  std::vector<float> scores_;  // By outcome; not yet normalised if the previous label counts.
  std::vector<size_t> starts_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_LABEL_CLASSIFIER_H_
