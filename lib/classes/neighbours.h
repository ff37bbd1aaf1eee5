#ifndef WEFT_CLASSES_NEIGHBOURS_H_
#define WEFT_CLASSES_NEIGHBOURS_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "corpus/corpus.h"

namespace weft {

// For each word, the words seen next to it on one side, sentence markers among them.
class Neighbours {
 public:
  struct Entry {
    WordId word;
    int32_t count;
  };

  // The words that follow. Empty sentences are left out, and so, with a warning, is text beyond
  // the 2^31 words that a count can hold.
  static Neighbours Following(const Corpus& corpus);

  // The same bigrams, seen from their other word.
  Neighbours Reversed() const;

  absl::Span<const Entry> operator[](WordId word) const {
    return {entries_.data() + starts_[word], starts_[word + 1] - starts_[word]};
  }
  size_t size() const { return starts_.size() - 1; }

 private:
  std::vector<Entry> entries_;
  std::vector<size_t> starts_;
};

}  // namespace weft

#endif  // WEFT_CLASSES_NEIGHBOURS_H_
