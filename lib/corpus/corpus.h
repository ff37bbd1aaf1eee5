#ifndef WEFT_CORPUS_CORPUS_H_
#define WEFT_CORPUS_CORPUS_H_

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "text/vocabulary.h"

namespace weft {

using WordSpan = absl::Span<const WordId>;

// Sentences of ids, stored end to end, without sentence markers.
class Sentences {
 public:
  void Add(WordSpan sentence) {
    words_.insert(words_.end(), sentence.begin(), sentence.end());
    offsets_.push_back(words_.size());
  }

  WordSpan operator[](size_t i) const {
    return {words_.data() + offsets_[i], offsets_[i + 1] - offsets_[i]};
  }
  size_t size() const { return offsets_.size() - 1; }

  // Every sentence's words, and where sentence `i` starts among them.
  WordSpan words() const { return words_; }
  size_t Offset(size_t i) const { return offsets_[i]; }

  // How often each id below `vocabulary_size` occurs.
  std::vector<uint64_t> Counts(size_t vocabulary_size) const {
    std::vector<uint64_t> counts(vocabulary_size);
    for (const WordId word : words_) ++counts[word];
    return counts;
  }

 private:
  std::vector<WordId> words_;
  std::vector<size_t> offsets_ = {0};
};

// Text in one language.
struct Corpus {
  Vocabulary words;
  Sentences sentences;
};

// Both sides have the same number of sentences.
struct ParallelCorpus {
  Corpus source;
  Corpus target;

  size_t size() const { return source.sentences.size(); }
};

}  // namespace weft

#endif  // WEFT_CORPUS_CORPUS_H_
