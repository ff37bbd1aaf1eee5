#ifndef WEFT_DECODE_WEIGHTS_H_
#define WEFT_DECODE_WEIGHTS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "nbest/named_values.h"

namespace weft {

// Log-linear weights by feature name, in the order first given.
class Weights {
 public:
  Weights() = default;
  explicit Weights(std::vector<NamedValues> entries);

  // Fails, naming the feature, if a weight is infinite or not a number.
  static absl::Status CheckFinite(absl::Span<const NamedValues> entries);

  const std::vector<NamedValues>& entries() const { return entries_; }

  // Null if the feature has no weight.
  const std::vector<double>* Find(absl::string_view name) const;

  // One weight of a feature; 0 if it has none.
  double Get(absl::string_view name, size_t index = 0) const;

  void Set(absl::string_view name, std::vector<double> values);

  // These weights with some replaced. Fails, naming the feature, if `changes` has one that is not
  // here, the wrong number of values, or a value that is not finite.
  absl::StatusOr<Weights> With(absl::Span<const NamedValues> changes) const;

  // The weighted sum; a feature without a weight adds nothing. Fails, naming the feature, if it
  // has more or fewer values than weights.
  absl::StatusOr<double> Total(absl::Span<const NamedValues> features) const;

 private:
  std::vector<NamedValues> entries_;
  absl::flat_hash_map<std::string, size_t> positions_;
};

}  // namespace weft

#endif  // WEFT_DECODE_WEIGHTS_H_
