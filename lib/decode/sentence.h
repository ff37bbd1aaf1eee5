#ifndef WEFT_DECODE_SENTENCE_H_
#define WEFT_DECODE_SENTENCE_H_

#include <string>
#include <utility>
#include <vector>

#include "nbest/named_values.h"
#include "text/alignment.h"
#include "text/vocabulary.h"

namespace weft {

// Tokens and their ids in the model's vocabulary for that side. An unknown word keeps its
// spelling, so it can be copied and its affixes read.
struct Sentence {
  Sentence() = default;
  Sentence(std::vector<std::string> words, const Vocabulary& vocabulary)
      : tokens(std::move(words)), ids(vocabulary.FindAll(tokens)) {}

  size_t size() const { return ids.size(); }

  std::vector<std::string> tokens;
  std::vector<WordId> ids;
};

// A translation of a source sentence: an engine's output, or a scorer's input.
struct Hypothesis {
  Sentence target;
  Links links;                // May be empty.
  Segmentation segmentation;  // May be empty.
  // Natural logs, higher is better. Names hold no underscore: Moses' tuner reads that as sparse.
  std::vector<NamedValues> features;
  double total = 0;
  std::vector<int32_t> hinted = {};  // The target positions that only a hint supplied, in order.
};

}  // namespace weft

#endif  // WEFT_DECODE_SENTENCE_H_
