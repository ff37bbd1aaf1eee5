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
};

struct CleanCorpus {
  ParallelCorpus corpus;
  // For each pair of `corpus`, its index in the text that it came from.
  std::vector<size_t> origins;
};

// Tokenises `text`, and leaves out empty, over-long and badly mismatched pairs. Logs their counts
// by reason with example lines, and warns if the sides seem to be out of step.
CleanCorpus TokenizeAndClean(const PairSpool& text, const TextProcessor& processor,
                             const CleaningOptions& options, int threads);

// Warns, with a count and example lines, if dev sentences are in the training text.
void WarnOfDevOverlap(const PairSpool& training, const PairSpool& dev);

}  // namespace weft

#endif  // WEFT_CORPUS_CLEANING_H_
