#ifndef WEFT_ALIGN_TABLES_H_
#define WEFT_ALIGN_TABLES_H_

#include <cstddef>
#include <cstdint>

#include "align/hmm.h"
#include "align/symmetrize.h"
#include "base/storage/array.h"
#include "text/vocabulary.h"

namespace weft {

// A source word's entry for one target word. kUnknownWord marks a free slot.
struct LexiconSlot {
  WordId target = kUnknownWord;
  float forward = 0;   // p(target | source)
  float backward = 0;  // p(source | target)
};

struct AlignerWord {
  float unigram = 0;
  float unlinked = 0;  // p(this word | no word)
  float backoff = 1;   // p(w | this word) / unigram(w), where the pair has no entry.
  uint32_t jumps = 0;  // Which JumpWeights lead from this word. kBeginSentence's: from the start.
};

// What the aligner knows of one language.
struct AlignerSide {
  const AlignerWord& operator[](WordId id) const {
    return words[id < words.size() ? id : kUnknownWord];
  }

  Array<AlignerWord> words;
  Array<JumpWeights> jumps;
};

// The parameters of both directions. Each source word has a small hash table of target words,
// with linear probing and at least one free slot.
struct AlignerTables {
  // Where to start looking for `target`. `source` is below source.words.size().
  size_t Home(WordId source_word, WordId target_word) const {
    const uint64_t slot_count = starts[source_word + 1] - starts[source_word];
    const uint32_t hash = target_word * 0x9E3779B1U;
    return starts[source_word] + ((hash * slot_count) >> 32);
  }

  // The pair's slot, or the free one that it would take.
  size_t Probe(WordId source_word, WordId target_word, size_t slot) const {
    while (slots[slot].target != target_word && slots[slot].target != kUnknownWord) {
      if (++slot == starts[source_word + 1]) slot = starts[source_word];
    }
    return slot;
  }

  // Both probabilities, whether or not `found`, the pair's slot, is free.
  LexiconSlot Smoothed(WordId source_word, WordId target_word, const LexiconSlot& found) const {
    if (found.target != kUnknownWord) return found;
    return {kUnknownWord, source[source_word].backoff * target[target_word].unigram,
            target[target_word].backoff * source[source_word].unigram};
  }

  WordId KnownSource(WordId id) const { return id < source.words.size() ? id : kUnknownWord; }

  AlignerSide source;
  AlignerSide target;
  Array<uint64_t> starts;  // Of each source word's slots.
  Array<LexiconSlot> slots;
  SymmetrizeOptions symmetrize;
};

}  // namespace weft

#endif  // WEFT_ALIGN_TABLES_H_
