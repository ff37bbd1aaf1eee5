#ifndef WEFT_LM_TABLE_BUILDER_H_
#define WEFT_LM_TABLE_BUILDER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "corpus/corpus.h"
#include "lm/ngram_table.h"

namespace weft {

// Makes an NgramTable of n-grams that come shortest first, and otherwise in any order. A context or
// suffix that pruning took away is put back with the score that backing off gives it.
class TableBuilder {
 public:
  struct Scores {
    float log10 = 0;
    float backoff = 0;
  };

  // `unigrams` is by id.
  TableBuilder(int order, absl::Span<const Scores> unigrams);

  // Adds n-grams of one length from 2 up, stored end to end in `words`. Stops at one that is
  // already there with other scores, and returns its position.
  std::optional<size_t> Add(int length, WordSpan words, absl::Span<const Scores> scores);

  NgramTable Build(int threads) &&;

 private:
  struct Entry {
    uint32_t context;
    WordId word;
    uint32_t suffix;
    Scores scores;
  };

  // The n-grams of one length in order of arrival, and a hash table of their positions.
  class Entries {
   public:
    static constexpr uint32_t kAbsent = UINT32_MAX;

    uint32_t Find(uint32_t context, WordId word) const;
    uint32_t Insert(const Entry& entry);
    void Prefetch(uint32_t context, WordId word) const;
    void DropIndex() { slots_ = std::vector<Slot>(); }

    std::vector<Entry> list;

   private:
    struct Slot {
      uint32_t context = 0;
      WordId word = 0;
      uint32_t position = kAbsent;
    };
    size_t Home(uint32_t context, WordId word) const;
    size_t SlotOf(uint32_t context, WordId word) const;

    std::vector<Slot> slots_ = std::vector<Slot>(16);
  };

  uint32_t FindOrFill(int layer, uint32_t context, WordId word);

  // Fills `to` from a layer's entries. `ranks` maps the layer below's positions to sorted ones, and
  // is replaced by this layer's.
  static void SortLayer(const std::vector<Entry>& entries, int threads,
                        std::vector<uint32_t>& ranks, NgramLayer& to);

  std::vector<Entries> layers_;
};

}  // namespace weft

#endif  // WEFT_LM_TABLE_BUILDER_H_
