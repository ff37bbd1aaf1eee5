#ifndef WEFT_ENGINES_CRF_TABLE_LAYOUT_H_
#define WEFT_ENGINES_CRF_TABLE_LAYOUT_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "context/context_features.h"
#include "corpus/corpus.h"
#include "engines/crf/crf_weights.h"

namespace weft {

// Which pairs of feature and column have a weight: the parts of a CrfWeights, all zero.
struct TableLayout {
  std::vector<CrfWeights::Row> rows;
  std::vector<CrfWeights::Entry> entries;
  uint32_t block_width = 0;
};

// When a template's feature gets a weight for a column that it was seen with.
struct PairRule {
  uint32_t min_count = 1;
  float min_lift = 0;  // They must meet this many times more often than by chance.

  std::vector<uint32_t> always;  // Columns that every such feature gets, seen or not.
};

// Event e has the e-th row of `features`, one for each rule, and the columns labels[e]. With a
// `block_width`, a block in which a feature would have many columns is stored in full. Collective.
absl::StatusOr<TableLayout> LayOutSeenPairs(absl::Span<const FeatureId> features,
                                            size_t feature_count, absl::Span<const PairRule> rules,
                                            const Sentences& labels, uint32_t column_count,
                                            uint32_t block_width, const Communicator& comm = {});

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_TABLE_LAYOUT_H_
