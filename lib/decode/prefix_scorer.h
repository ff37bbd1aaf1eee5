#ifndef WEFT_DECODE_PREFIX_SCORER_H_
#define WEFT_DECODE_PREFIX_SCORER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/stop_token.h"
#include "corpus/corpus.h"
#include "decode/sentence.h"

namespace weft {

// Scores the translations of one source a few words at a time, so that a search can use it. It
// keeps a state for each prefix that it has read. For one thread.
class PrefixScorer {
 public:
  struct Query {
    WordSpan words;                           // In the order in which they are written.
    absl::Span<const std::string> spellings;  // May be empty if every word is known.
    bool ends = false;                        // Whether nothing is left to read after them.
    uint32_t prefix = 0;  // The prefix that the words extend; 0 is the empty one.
    double score = 0;
  };

  virtual ~PrefixScorer() = default;

  // Whether it reads from the last word to the first. Its prefixes are then a text's ends.
  virtual bool backward() const = 0;

  // Moves each query's prefix past its words, and adds their score. No query affects another.
  virtual absl::Status Extend(absl::Span<Query> queries, const StopToken& stop) = 0;
};

// Each hypothesis' score. So that the states take bounded memory, a long list is scored in groups,
// each by a new scorer from `start`.
absl::StatusOr<std::vector<double>> ScoreWhole(
    absl::FunctionRef<std::unique_ptr<PrefixScorer>()> start,
    absl::Span<const Hypothesis> hypotheses, const StopToken& stop);

// A model by which an engine rescores the graph that its search has left.
struct GraphScorer {
  std::function<std::unique_ptr<PrefixScorer>(const Sentence& source)> read;
  NamedValues weights;  // What the engine calls its feature, and the default weight.
  // The feature is the model's score plus this for each word, which offsets its liking for short
  // translations. A tuned reward would trade off against the engine's word penalty, and then leave
  // each pass to prune by a wrong length.
  float word_reward = 0;
  double reach = 0;     // How many arcs into a stack it scores, as a share of the beam.
  int beam_factor = 1;  // Multiplies the engine's default beam.
};

}  // namespace weft

#endif  // WEFT_DECODE_PREFIX_SCORER_H_
