#ifndef WEFT_DECODE_RESCORER_H_
#define WEFT_DECODE_RESCORER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/scorer.h"

namespace weft {

// A choice of features, and the scorers that give them. Immutable and thread-safe.
class Rescorer {
 public:
  // With no `names`, takes the default features and any that `weights` names. NOT_FOUND, listing
  // what there is, for a name that no scorer has.
  static absl::StatusOr<Rescorer> Create(absl::Span<const std::shared_ptr<const Scorer>> scorers,
                                         absl::Span<const std::string> names,
                                         absl::Span<const NamedValues> weights = {});

  // In the order asked for, without repeats.
  const std::vector<std::string>& names() const { return names_; }

  // A column for each name. Each scorer runs once, and only if it is needed.
  absl::StatusOr<std::vector<FeatureColumn>> Score(const Sentence& source,
                                                   absl::Span<const Hypothesis> hypotheses,
                                                   const StopToken& stop) const;

 private:
  struct Call {
    std::shared_ptr<const Scorer> scorer;
    std::vector<int> wanted;
    std::vector<size_t> columns;  // Where each of `wanted` goes.
  };

  std::vector<std::string> names_;
  std::vector<Call> calls_;
};

}  // namespace weft

#endif  // WEFT_DECODE_RESCORER_H_
