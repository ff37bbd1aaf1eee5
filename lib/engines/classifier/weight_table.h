#ifndef WEFT_ENGINES_CLASSIFIER_WEIGHT_TABLE_H_
#define WEFT_ENGINES_CLASSIFIER_WEIGHT_TABLE_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "base/storage/part.h"
#include "base/storage/record_table.h"
#include "learn/problem.h"

namespace weft {

// The non-zero weights of many small linear models, by model and feature key, to 16 bits.
// Immutable, mappable and thread-safe.
class ClassifierWeights {
 public:
  struct Cell {
    uint16_t outcome;
    int16_t weight;
  };

  // The weights of one model, as training collects them.
  class Shard {
   public:
    Shard() = default;
    explicit Shard(uint64_t model) : model_(model) {}

    // Adds the weights of at least `smallest` in size, numbering outcomes from `first_outcome`.
    void Add(const Problem& problem, const LinearModel& model, float smallest,
             size_t first_outcome = 0);

   private:
    friend class ClassifierWeights;
    struct Entry {
      uint64_t key;
      Cell cell;
    };
    void Add(uint64_t feature, size_t outcome, float weight);

    uint64_t model_ = 0;
    std::vector<Entry> entries_;
  };

  ClassifierWeights() : ClassifierWeights(std::vector<std::vector<Shard>>()) {}

  // Each shard is of a different model. Each rank gives those of the items that it owns, and gets
  // the table of all. Collective.
  explicit ClassifierWeights(std::vector<std::vector<Shard>> by_item,
                             const Communicator& comm = {});

  static absl::StatusOr<ClassifierWeights> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  bool Has(uint64_t model) const;

  // Add the features' weights to `scores`, which has an element for each outcome of the model.
  // AddScores() adds the biases too.
  void AddScores(uint64_t model, absl::Span<const uint64_t> features,
                 absl::Span<float> scores) const {
    Add(model, true, features, scores);
  }
  void AddWeights(uint64_t model, absl::Span<const uint64_t> features,
                  absl::Span<float> scores) const {
    Add(model, false, features, scores);
  }

 private:
  void Add(uint64_t model, bool biases, absl::Span<const uint64_t> features,
           absl::Span<float> scores) const;

  RecordTable rows_;  // For each model and feature, a run of Cells.
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_WEIGHT_TABLE_H_
