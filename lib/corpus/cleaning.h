#ifndef WEFT_CORPUS_CLEANING_H_
#define WEFT_CORPUS_CLEANING_H_

#include <cstddef>
#include <string>
#include <vector>

#include "corpus/corpus.h"
#include "text/pair_spool.h"
#include "text/text_processor.h"

namespace weft {

struct CleaningOptions {
  int max_tokens = 100;
  double max_length_ratio = 9;
  bool check_step = true;
};

struct CleanCorpus {
  ParallelCorpus corpus;
  // For each pair of `corpus`, its index in the text that it came from.
  std::vector<size_t> origins;
};

// Tokenises `text`, and leaves out pairs that are empty, over-long, badly mismatched or out of
// step. Logs their counts by reason with example lines.
CleanCorpus TokenizeAndClean(const PairSpool& text, const TextProcessor& processor,
                             const CleaningOptions& options, int threads);

// Each of these says for every pair whether it has the fault, and warns of those that do with a
// count and example lines.

std::vector<bool> FindPairsOutOfStep(const PairSpool& text);

// See BreaksPlaceholders().
std::vector<bool> FindBrokenPlaceholders(const PairSpool& text, const TextProcessor& processor,
                                         int threads);

// The pairs of `dev` whose source is in `training`.
std::vector<bool> FindDevOverlap(const PairSpool& training, const PairSpool& dev);

}  // namespace weft

#endif  // WEFT_CORPUS_CLEANING_H_
