#ifndef WEFT_LM_ESTIMATE_H_
#define WEFT_LM_ESTIMATE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "corpus/corpus.h"
#include "lm/ngram_model.h"
#include "lm/ngram_table.h"

namespace weft {

// INVALID_ARGUMENT for an order or pruning thresholds that no model can have.
absl::Status CheckNgramOptions(const NgramOptions& options);

// NgramOptions::prune from the numbers as typed.
absl::StatusOr<std::vector<uint64_t>> ParsePruning(const std::vector<std::string>& thresholds);

// See NgramModel::Estimate().
absl::StatusOr<NgramTable> EstimateTable(const Sentences& sentences, size_t vocabulary_size,
                                         const NgramOptions& options, int threads);

struct ClassTables {
  NgramTable transitions;
  // Layer i holds the words seen under each n-gram of transitions[i]. Layer 0 is relative
  // frequency, in which a word that was never seen counts once.
  std::vector<NgramLayer> emissions;
};

// `classes` is by word id. Without `all_emissions` there is only their first layer.
absl::StatusOr<ClassTables> EstimateClassTables(const Sentences& sentences, WordSpan classes,
                                                size_t class_count, bool all_emissions,
                                                const NgramOptions& options, int threads);

}  // namespace weft

#endif  // WEFT_LM_ESTIMATE_H_
