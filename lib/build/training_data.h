#ifndef WEFT_BUILD_TRAINING_DATA_H_
#define WEFT_BUILD_TRAINING_DATA_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "build/build_options.h"
#include "build/inheritance.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "decode/sentence.h"
#include "text/text_processor.h"

namespace weft {

// The user's files, read, cleaned and tokenised.
struct TrainingData {
  TextProcessor text;
  ParallelCorpus corpus;
  CorpusLinks links;  // The user's own, or empty.
  std::vector<Sentence> dev_source;
  std::vector<Sentence> dev_target;
  bool dev_is_training = false;
  uint64_t pairs_read = 0;
  // The pairs as they were read, but for those forgotten or out of step, for the memory. Null if
  // the model is to have none.
  std::shared_ptr<const PairSpool> pairs_to_keep;

  // Changes with any token or link. Never 0.
  uint64_t Fingerprint() const;
};

// The corpus loses the pairs that were forgotten, and a correction takes the place of its pairs of
// the same source, context and plural form. Without dev files, one pair in twenty is held out, up
// to a thousand. A corpus too small for that is its own dev set.
absl::StatusOr<TrainingData> ReadTrainingData(const BuildOptions& options,
                                              const Inheritance& inherited);

}  // namespace weft

#endif  // WEFT_BUILD_TRAINING_DATA_H_
