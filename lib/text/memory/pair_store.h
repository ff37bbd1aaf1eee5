#ifndef WEFT_TEXT_MEMORY_PAIR_STORE_H_
#define WEFT_TEXT_MEMORY_PAIR_STORE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "text/pair_spool.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// One of the entries that had a pair.
struct StoredUse : TextUse {
  std::string file = {};  // Without its folder. Empty in a store of format 2.
};

struct StoredPair {
  // False if the pair is only a plural form for some numbers, such as Russian's for 2 to 4.
  bool IsOrdinary() const;

  // A pair for each use, as it was given.
  std::vector<TextPair> Entries() const;

  std::string source;
  std::string target;
  uint32_t count = 1;                // How often the corpus had it.
  std::vector<StoredUse> uses = {};  // At least one. No two have the same context and count.
};

// The same for texts that differ only in their spans, numbers, tags, escapes, accelerators, style
// of quotation mark and spacing.
uint32_t WordingKey(const AnalyzedText& source, const NumberStyle& numbers);

// The same for texts that also differ in case and in final punctuation. A key depends on the
// tokeniser, so a store records which one made its keys.
uint32_t MemoryKey(const AnalyzedText& source, const NumberStyle& numbers);

// Sentence pairs as they were written, found by the MemoryKey() of their sources. They are kept in
// the corpus' order, in zstd blocks of some 32 KiB, with twelve bytes of index for each. A pair
// that several entries have is kept once, with the context, the count and the file of each.
// Immutable, mappable and thread-safe.
class PairStore {
 public:
  // Leaves out pairs with a blank side. `source` reads the sources.
  static absl::Status Write(const PairSpool& pairs, const Analyzer& source, int threads,
                            const PartWriter& part);
  // Keeps the keys as they were saved, which is enough for all but Find().
  static absl::StatusOr<PairStore> Load(const PartReader& part);
  // If another tokeniser made the keys, this reads every source and makes them again in memory.
  static absl::StatusOr<PairStore> LoadForSearch(const PartReader& part, const Analyzer& source,
                                                 int threads);

  // Writes the pairs that `keep` accepts as a new store, with the keys and counts that they have.
  absl::Status WriteOnly(absl::FunctionRef<bool(const StoredPair&)> keep,
                         const PartWriter& part) const;

  // Those with this key whose source may be `text`, and the commonest few of the others; in each
  // group the commonest first, and then the earliest. A pair of another key may be among them.
  std::vector<StoredPair> Find(uint32_t key, absl::string_view text) const;

  // Visits the pairs in the order in which they were written. Fails if some cannot be read.
  absl::Status ForEach(absl::FunctionRef<void(const StoredPair&)> visit) const;

 private:
  struct Slot {
    uint32_t key;
    uint32_t pair;
    uint16_t text;  // A hash of the trimmed source.
    uint16_t count;

    // By key, and then in the order of Find().
    bool operator<(const Slot& other) const;
  };
  // The pairs after `pair` that have no Use of their own have the same uses as it.
  struct Use {
    uint32_t pair;
    uint32_t context;  // Both are labels.
    uint32_t file;
    int32_t count;
  };
  class Builder;

  absl::Status LoadUses(const PartReader& part);
  std::vector<StoredUse> UsesOf(uint32_t pair) const;

  absl::Status ForEachWithKey(absl::FunctionRef<void(const StoredPair&, uint32_t)> visit) const;

  // The sides of a block's pairs, in turn. None if it is damaged.
  std::vector<absl::string_view> ReadBlock(size_t block, std::string& storage) const;

  Array<char> blocks_;
  Array<uint64_t> block_starts_;
  Array<uint32_t> first_pairs_;  // Of each block, and then the number of pairs.
  Array<Slot> slots_;            // Sorted.
  Array<Use> uses_;              // By pair. None in a store of format 2.
  Array<char> labels_;
  Array<uint64_t> label_starts_;
  std::string tokenizer_;  // That made the keys. Empty in a store of format 2.
};

}  // namespace weft

#endif  // WEFT_TEXT_MEMORY_PAIR_STORE_H_
