#ifndef WEFT_LEARN_PROBLEM_H_
#define WEFT_LEARN_PROBLEM_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"

namespace weft {

// Examples with binary features, each of which belongs to one of a few outcomes.
struct Problem {
  size_t size() const { return answers.size(); }
  absl::Span<const uint32_t> Features(size_t example) const {
    return {features.data() + starts[example], starts[example + 1] - starts[example]};
  }

  size_t outcomes = 0;
  std::vector<uint64_t> keys;  // Of the features, most frequent first.
  std::vector<uint32_t> answers;
  std::vector<uint32_t> features;  // Of all examples, end to end.
  std::vector<size_t> starts = {0};
  // Empty, or for each example and outcome a score that the model's own is added to.
  std::vector<float> offsets;
};

// Turns feature keys into dense ids. Not thread-safe.
class ProblemBuilder {
 public:
  explicit ProblemBuilder(size_t outcomes) { problem_.outcomes = outcomes; }

  // `keys` are distinct. `offsets` is empty for every example, or has one score per outcome.
  void Add(uint32_t answer, absl::Span<const uint64_t> keys, absl::Span<const float> offsets = {});

  // Leaves out features seen fewer than `min_count` times, and those that every example has.
  Problem Build(uint32_t min_count) &&;

 private:
  Problem problem_;
  absl::flat_hash_map<uint64_t, uint32_t> ids_;
  std::vector<uint32_t> counts_;
};

// The score of an outcome is its bias plus its weights for the example's features.
struct LinearModel {
  explicit LinearModel(const Problem& problem)
      : biases(problem.outcomes), weights(problem.keys.size() * problem.outcomes) {}

  float& Weight(size_t feature, size_t outcome) {
    return weights[feature * biases.size() + outcome];
  }
  float Weight(size_t feature, size_t outcome) const {
    return weights[feature * biases.size() + outcome];
  }

  std::vector<float> biases;
  std::vector<float> weights;
};

}  // namespace weft

#endif  // WEFT_LEARN_PROBLEM_H_
