#ifndef WEFT_ENGINES_CLASSIFIER_LABEL_EXAMPLES_H_
#define WEFT_ENGINES_CLASSIFIER_LABEL_EXAMPLES_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "bilanguage/bilanguage.h"
#include "engines/classifier/label_context.h"

namespace weft {

// The source words of a corpus as training examples, grouped by word.
class LabelExamples {
 public:
  struct Example {
    PairId pair;
    PairId previous;  // kBeginSentence for a first word.
    const FeatureId* row;
  };

  // `pairs` is in source order. Keeps an even sample of at most `limit` examples of each word.
  LabelExamples(const Corpus& source, const Sentences& pairs, const LabelContext& context,
                size_t limit, int threads);
  LabelExamples(const LabelExamples&) = delete;
  LabelExamples& operator=(const LabelExamples&) = delete;

  absl::Span<const Example> Of(WordId word) const {
    return {examples_.data() + starts_[word], starts_[word + 1] - starts_[word]};
  }
  size_t size() const { return examples_.size(); }

 private:
  std::vector<Example> examples_;
  std::vector<size_t> starts_;
  std::vector<FeatureId> rows_;
};

// Whether item `index` of `count` is among `limit` that are spread evenly over them.
inline bool InEvenSample(uint64_t index, uint64_t count, uint64_t limit) {
  return index * limit % count < limit;
}

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_LABEL_EXAMPLES_H_
