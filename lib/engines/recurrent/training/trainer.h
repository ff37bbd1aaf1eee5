#ifndef WEFT_ENGINES_RECURRENT_TRAINING_TRAINER_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_TRAINER_H_

#include <string>

#include "absl/status/statusor.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "corpus/corpus_links.h"
#include "engines/recurrent/training/weights.h"

namespace weft {

struct NetworkTraining {
  std::string name;  // What the log calls the network.
  const ParallelCorpus& corpus;
  const CorpusLinks& links;
  const UnitTables& units;
  bool right_to_left = false;  // The order in which the target is read.
  uint32_t embedding = 0;
  uint32_t state = 0;
  double words = 0;  // How many words to read, counted as by MeanWords().
  uint64_t seed = 1;
};

// The mean of the two sides' words, with their end marks.
double MeanWords(const ParallelCorpus& corpus);

// The result does not depend on the threads, nor on whether it went on from a checkpoint. Each rank
// of `comm` does all the work.
absl::StatusOr<RecurrentNetwork> TrainNetwork(const NetworkTraining& training,
                                              const Communicator& comm,
                                              const Checkpoints& checkpoints);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_TRAINER_H_
