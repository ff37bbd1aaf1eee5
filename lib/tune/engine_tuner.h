#ifndef WEFT_TUNE_ENGINE_TUNER_H_
#define WEFT_TUNE_ENGINE_TUNER_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "decode/engine.h"
#include "tune/dev_set.h"
#include "tune/optimizer.h"

namespace weft {

struct EngineTuningOptions {
  int rounds = 6;  // At most. One more decoding, of the best only, measures the result.
  int nbest = 100;
  Communicator comm;        // Its ranks divide the sentences to decode.
  Checkpoints checkpoints;  // For each round's hypotheses.
  Optimizer optimizer = Optimizer::kExpectedBleu;
  int runs = 0;  // As in OptimizerOptions.
  uint64_t seed = 1;
  SearchSettings search;
  Weights start;             // Replace the engine's default weights of the same name.
  bool trust_start = false;  // As in OptimizerOptions.
};

struct EngineTuning {
  Weights weights;  // Shaped like Engine::DefaultWeights(), and on the scale of the start.
  double bleu = 0;  // Of the dev set decoded with them, from 0 to 100.
  int rounds = 0;
};

// Tunes an engine's weights for BLEU on a dev set's tokens, and logs a line per round. The
// start is kept if it scores higher. The result does not depend on the ranks and threads.
absl::StatusOr<EngineTuning> TuneEngine(const Engine& engine, absl::Span<const Sentence> sources,
                                        absl::Span<const Sentence> references,
                                        const EngineTuningOptions& options);

// The same on any dev set, from `start`, which has a weight for every feature.
absl::StatusOr<EngineTuning> TuneByDecoding(DevSet& dev, const Weights& start,
                                            const EngineTuningOptions& options);

}  // namespace weft

#endif  // WEFT_TUNE_ENGINE_TUNER_H_
