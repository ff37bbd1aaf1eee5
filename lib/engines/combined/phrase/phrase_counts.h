#ifndef WEFT_ENGINES_COMBINED_PHRASE_PHRASE_COUNTS_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PHRASE_COUNTS_H_

#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "text/alignment.h"

namespace weft {

// How often something was extracted, by its two orientations.
struct OrientationCounts {
  using Side = std::array<uint32_t, kOrientations>;
  Side after_previous = {};
  Side before_next = {};

  uint32_t Count() const {
    return std::accumulate(after_previous.begin(), after_previous.end(), 0U);
  }
  float Total() const { return static_cast<float>(Count()); }
  void Add(const OrientationCounts& other);
};

// Gives counts a code of 32 bits. Nearly all are small enough to be their own code, and it lists
// the rest.
class CountCodes {
 public:
  uint32_t Encode(const OrientationCounts& counts);
  OrientationCounts operator[](uint32_t code) const;

 private:
  std::vector<OrientationCounts> listed_;
};

// A distinct phrase pair. Its words are read from the place where it first occurs.
struct CountedPair {
  PhraseLinks links;  // The links that the pair had most often.
  uint32_t sentence = 0;
  uint16_t source_begin = 0;
  uint16_t target_begin = 0;
  uint8_t source_length = 0;
  uint8_t target_length = 0;
  // Not consistent with the links: a stand-in for a word that is never a phrase on its own.
  bool stand_in = false;
  bool first_of_source = false;
  uint32_t counts = 0;  // A code of CountCodes.

  WordSpan Source(const ParallelCorpus& corpus) const {
    return corpus.source.sentences[sentence].subspan(source_begin, source_length);
  }
  WordSpan Target(const ParallelCorpus& corpus) const {
    return corpus.target.sentences[sentence].subspan(target_begin, target_length);
  }
};

struct CountedPairs {
  OrientationCounts CountsOf(size_t pair) const { return codes[pairs[pair].counts]; }

  // In order of the PhraseKey() of their source, then of their target.
  std::vector<CountedPair> pairs;
  CountCodes codes;
};

CountedPairs CountPhrasePairs(const ParallelCorpus& corpus, const CorpusLinks& links,
                              int max_source_length, int max_target_length, int threads);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PHRASE_COUNTS_H_
