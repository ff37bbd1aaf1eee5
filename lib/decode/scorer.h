#ifndef WEFT_DECODE_SCORER_H_
#define WEFT_DECODE_SCORER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/stop_token.h"
#include "decode/hypothesis_list.h"

namespace weft {

struct FeatureInfo {
  std::string name;
  std::string description;
  bool by_default = true;  // Given when a request names no features.
};

// One value for each hypothesis of a list.
struct FeatureColumn {
  std::vector<double> values;  // Always finite.
  // Empty, or true where the model cannot produce the hypothesis and the value is a stand-in.
  std::vector<bool> unreachable;
};

// Gives features to the hypotheses of an n-best list. Immutable and thread-safe. A hypothesis
// scores the same whatever else is in the list.
class Scorer {
 public:
  virtual ~Scorer() = default;

  virtual std::vector<FeatureInfo> Features() const = 0;

  // A column for each of `wanted`, which are indices into Features(). Either side may be empty.
  // Links and segmentations lie inside their pair, but may overlap, leave gaps or be absent.
  virtual absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                           absl::Span<const int> wanted,
                                                           const StopToken& stop) const = 0;
};

// Features of whole translations, by which an engine reranks its best ones.
struct RerankScorer {
  std::shared_ptr<const Scorer> scorer;
  std::vector<int> features;  // Indices into its Features().
  NamedValues weights;        // The engine's name for these features, and their default weights.
  // The engine's own feature, if any, whose first value estimates the first of these. Only the
  // difference is added, so that the two weights do not compete, and the search is right without
  // it.
  std::string estimate = {};
};

}  // namespace weft

#endif  // WEFT_DECODE_SCORER_H_
