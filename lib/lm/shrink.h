#ifndef WEFT_LM_SHRINK_H_
#define WEFT_LM_SHRINK_H_

#include "absl/status/statusor.h"
#include "lm/ngram_model.h"
#include "lm/ngram_table.h"

namespace weft {

// For each n-gram of a layer, and one past the last, how many before it are kept.
using Survivors = Buffer<uint32_t>;

// Every kept n-gram's context is kept, and so is its suffix, which is among `below`.
NgramLayer PruneLayer(const NgramLayer& from, const Survivors& contexts, const Survivors& ngrams,
                      const Survivors& below);

struct ShrinkOptions {
  // An n-gram is dropped if that raises the model's perplexity on its own text by less than this
  // share, and no longer one needs it. Every distribution keeps its sum.
  double prune = 0;
  // Above the unigrams, each length's probabilities take at most 2^bits values, and so do its
  // backoffs. 0 keeps them exact. Only the compact layout gets smaller by it.
  int bits = 0;
  NgramLayout layout = NgramLayout::kFast;
};

absl::StatusOr<NgramModel> Shrink(const NgramModel& model, const ShrinkOptions& options,
                                  int threads = 1);

}  // namespace weft

#endif  // WEFT_LM_SHRINK_H_
