#ifndef WEFT_TUNE_ENGINE_TUNER_H_
#define WEFT_TUNE_ENGINE_TUNER_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "decode/engine.h"
#include "tune/dev_set.h"
#include "tune/optimizer.h"

namespace weft {

struct EngineTuningOptions {
  // The most rounds. One more decoding, of the best translations only, measures the result.
  int rounds = 6;
  int nbest = 100;
  Communicator comm;        // Its ranks divide the sentences to decode.
  Checkpoints checkpoints;  // For each round's hypotheses.
  Optimizer optimizer = Optimizer::kExpectedBleu;
  int runs = 0;  // As in OptimizerOptions.
  uint64_t seed = 1;
  SearchSettings search;
  size_t max_source_words = SIZE_MAX;  // TuneEngine() samples a larger dev set.
  // TuneEngine() tunes the features that these name, from these values. If unset, it starts from
  // the engine's default weights.
  std::optional<Weights> start;
  bool trust_start = false;  // As in OptimizerOptions.
};

struct EngineTuning {
  Weights weights;  // They have the features and the scale of the start.
  double bleu = 0;  // Dev BLEU with these weights, from 0 to 100.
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
