#ifndef WEFT_TUNE_FEATURE_SPACE_H_
#define WEFT_TUNE_FEATURE_SPACE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/weights.h"

namespace weft {

// Differences are kept as floats, and are multiplied by weights.
inline constexpr double kLargestFeatureValue = 1e30;

struct FeatureValue {
  uint32_t dimension = 0;
  double value = 0;
};

// Only what is not zero, in any order. Values of one dimension add up.
using SparseVector = std::vector<FeatureValue>;

// Gives each value of each named feature a dimension, in order of first appearance.
class FeatureSpace {
 public:
  // Fails, naming the feature, if it had another number of values before.
  absl::Status Add(absl::Span<const NamedValues> features);

  // Fails, naming the feature, unless each was added with as many values. Thread-safe.
  absl::StatusOr<SparseVector> Flatten(absl::Span<const NamedValues> features) const;

  // A weight for each dimension; 0 where `weights` has none. Fails, naming the feature, if it has
  // more or fewer values than weights.
  absl::StatusOr<std::vector<double>> Flatten(const Weights& weights) const;

  Weights Name(absl::Span<const double> weights) const;

  size_t size() const { return size_; }

 private:
  struct Feature {
    std::string name;
    uint32_t begin = 0;
    uint32_t size = 0;
  };

  std::vector<Feature> features_;
  absl::flat_hash_map<std::string, size_t> positions_;
  uint32_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_TUNE_FEATURE_SPACE_H_
