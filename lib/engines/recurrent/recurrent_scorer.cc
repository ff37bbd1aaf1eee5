#include "engines/recurrent/recurrent_scorer.h"

#include "base/status.h"
#include "engines/recurrent/network_reader.h"

namespace weft {

std::unique_ptr<PrefixScorer> RecurrentScorer::Read(const Sentence& source) const {
  return ReadWithNetwork(network_, source, backward_);
}

absl::StatusOr<std::vector<FeatureColumn>> RecurrentScorer::Score(const HypothesisList& list,
                                                                  absl::Span<const int> wanted,
                                                                  const StopToken& stop) const {
  FeatureColumn column;
  WEFT_ASSIGN_OR_RETURN(column.values, ScoreWhole([&] { return Read(list.source()); },
                                                  {list.begin(), list.size()}, stop));
  return std::vector(wanted.size(), column);
}

}  // namespace weft
