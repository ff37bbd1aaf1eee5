#include "engines/recurrent/recurrent_scorer.h"

#include <algorithm>

namespace weft {

absl::StatusOr<std::vector<FeatureColumn>> RecurrentScorer::Score(const HypothesisList& list,
                                                                  absl::Span<const int> wanted,
                                                                  const StopToken& stop) const {
  std::vector<FeatureColumn> columns(wanted.size());
  std::vector<std::vector<UnitId>> targets(list.size());
  for (size_t c = 0; c < wanted.size(); ++c) {
    if (wanted[c] == kLength) {
      for (const Hypothesis& hypothesis : list)
        columns[c].values.push_back(hypothesis.target.size());
      continue;
    }
    const RecurrentNetwork& network = networks_[wanted[c]];
    for (size_t i = 0; i < list.size(); ++i) {
      targets[i] = network.target_units.Of(list[i].target);
      if (wanted[c] == 1) std::reverse(targets[i].begin(), targets[i].end());
    }
    WEFT_ASSIGN_OR_RETURN(columns[c].values,
                          network.Score(network.source_units.Of(list.source()), targets, stop));
  }
  return columns;
}

}  // namespace weft
