#ifndef WEFT_ALIGN_TRAINING_H_
#define WEFT_ALIGN_TRAINING_H_

#include <vector>

#include "align/symmetrize.h"
#include "align/word_aligner.h"
#include "text/alignment.h"
#include "text/corpus.h"

namespace weft {

struct AlignerOptions {
  int model1_passes = 2;
  int hmm_passes = 4;
  SymmetrizeOptions symmetrize;
  int threads = 1;  // The result does not depend on it.
};

struct AlignedCorpus {
  WordAligner aligner;
  std::vector<Links> links;  // Sorted, for each pair; none for a pair with an empty side.
};

// Trains IBM Model 1 and then an HMM, each in both directions at once and by agreement: a link
// counts as far as both directions believe in it.
AlignedCorpus TrainAligner(const ParallelCorpus& corpus, const AlignerOptions& options);

}  // namespace weft

#endif  // WEFT_ALIGN_TRAINING_H_
