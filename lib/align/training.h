#ifndef WEFT_ALIGN_TRAINING_H_
#define WEFT_ALIGN_TRAINING_H_

#include "absl/status/statusor.h"
#include "align/symmetrize.h"
#include "align/word_aligner.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"

namespace weft {

struct AlignerOptions {
  int model1_passes = 2;
  int hmm_passes = 4;
  SymmetrizeOptions symmetrize;
};

struct AlignedCorpus {
  WordAligner aligner;
  CorpusLinks links;  // None for a pair with an empty side.
};

// Trains IBM Model 1 and then an HMM, each in both directions at once and by agreement: a link
// counts as far as both directions believe in it. The ranks divide the pairs and sum their counts;
// the result does not depend on the ranks and threads. Only keeping a checkpoint can fail.
absl::StatusOr<AlignedCorpus> TrainAligner(const ParallelCorpus& corpus,
                                           const AlignerOptions& options,
                                           const Communicator& comm = {},
                                           const Checkpoints& checkpoints = {});

}  // namespace weft

#endif  // WEFT_ALIGN_TRAINING_H_
