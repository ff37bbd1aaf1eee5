#ifndef WEFT_ENGINES_CLASSIFIER_SHARED_CLASSIFIER_H_
#define WEFT_ENGINES_CLASSIFIER_SHARED_CLASSIFIER_H_

#include <array>
#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "engines/classifier/label_examples.h"
#include "engines/classifier/outcomes.h"
#include "engines/classifier/weight_table.h"
#include "learn/logistic.h"

namespace weft {

// A training corpus with its word classes, each by word id. The classes may be empty.
struct ClassedCorpus {
  const ParallelCorpus& text;
  absl::Span<const uint32_t> source_classes;
  absl::Span<const uint32_t> target_classes;
};

// What the source words of one class have in common: how the context bears on a label's traits,
// which are the ending and the class of its rarest word and the words around that one. It lets
// "we" choose a verb form in "-mos" for a verb that never followed "we". Immutable and thread-safe.
class SharedClassifier {
 public:
  static constexpr size_t kKinds = 3;
  static constexpr size_t kValues = 24;  // The most values of one kind of trait for a source class.

  // A model that has no opinion.
  SharedClassifier() = default;

  static SharedClassifier Train(const ClassedCorpus& corpus, const Outcomes& outcomes,
                                const LabelContext& context, const LabelExamples& examples,
                                float smallest, const Communicator& comm);

  static absl::StatusOr<SharedClassifier> Load(const PartReader& part, size_t pair_count);
  void Save(const PartWriter& part) const;

  // False for a word with one label, or with examples enough of its own.
  bool Covers(WordId word) const { return word < groups_.size() && groups_[word] != kNoGroup; }

  // Adds to the scores of a covered word's outcomes, whose pairs start at `first`.
  void Add(WordId word, PairId first, absl::Span<const uint64_t> features,
           absl::Span<float> scores) const;

 private:
  static constexpr uint32_t kNoGroup = UINT32_MAX;

  class GroupTrainer;
  using Traits = std::array<uint8_t, kKinds>;

  Array<uint32_t> groups_;     // By source word.
  Array<Traits> traits_;       // By the first pair of an outcome.
  ClassifierWeights weights_;  // A model for each group.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_SHARED_CLASSIFIER_H_
