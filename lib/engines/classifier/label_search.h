#ifndef WEFT_ENGINES_CLASSIFIER_LABEL_SEARCH_H_
#define WEFT_ENGINES_CLASSIFIER_LABEL_SEARCH_H_

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"
#include "base/stop_token.h"
#include "decode/sentence.h"
#include "engines/classifier/label_classifier.h"

namespace weft {

// Of a word's pooled labels (see Outcomes), the search tries the first and this many more.
inline constexpr size_t kPooledTried = 16;

struct LabelSearchOptions {
  size_t nbest = 1;
  // A path scores label_weight * (its log probability) + word_weight * (its target words).
  double label_weight = 1;
  double word_weight = 0;
  // Where the previous label counts: the most labels kept at a position, and how far below the
  // best they may score. Elsewhere the search is exact.
  size_t beam = 8;
  double threshold = 6;
  size_t max_nodes = SIZE_MAX;  // RESOURCE_EXHAUSTED past this.
  StopToken stop;
};

struct LabelPath {
  std::vector<PairId> pairs;  // One per source word; kUnknownWord for a word to copy.
  double log_probability = 0;
};

// Viterbi search for the best label sequences that spell different sentences, best first.
absl::StatusOr<std::vector<LabelPath>> BestLabelPaths(const LabelClassifier& classifier,
                                                      const Sentence& source,
                                                      const Vocabulary& target_words,
                                                      const LabelSearchOptions& options);

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_LABEL_SEARCH_H_
