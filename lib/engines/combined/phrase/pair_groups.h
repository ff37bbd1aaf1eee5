#ifndef WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_

#include <cstdint>
#include <tuple>
#include <vector>

#include "base/memory/record_sorter.h"
#include "engines/combined/phrase/phrase_counts.h"

namespace weft {

// For phrase pairs, a sum over all that share a key: their target phrase, say. The pairs are sorted
// by key and the sums sorted back, so that nearly everything is read in order and can spill. A Sum
// has Add(), which is called in the pairs' order. Immutable and thread-safe.
template <typename Sum>
class PairGroups {
 public:
  PairGroups() = default;

  // key(pair) is a hash, and share(its counts) what it adds to the sum. Every pair counts, but only
  // the `wanted` may be asked for. There are fewer than UINT32_MAX.
  template <typename Key, typename Share>
  PairGroups(const CountedPairs& counted, const std::vector<bool>& wanted, int threads, Key key,
             Share share) {
    const std::vector<CountedPair>& pairs = counted.pairs;
    const size_t count = pairs.size();
    if (count == 0) return;
    RecordSorter<Member<uint32_t>> by_key(threads);
    ParallelFor(count / kPairsPerTask + 1, threads, [&](size_t task, int worker) {
      for (size_t i = task * kPairsPerTask; i < std::min(count, (task + 1) * kPairsPerTask); ++i)
        by_key.Add(worker, {key(pairs[i]), static_cast<uint32_t>(i), pairs[i].counts});
    });
    RecordSorter<Member<Sum>> by_pair(threads);
    const uint64_t spread = UINT64_MAX / count;
    const auto add_up = [&](absl::Span<const Member<uint32_t>> sorted, int worker) {
      ForEachKey(sorted, [&](absl::Span<const Member<uint32_t>> group) {
        if (group.size() == 1) return;
        Sum sum;
        for (const auto& one : group) sum.Add(share(counted.codes[one.value]));
        for (const auto& one : group) {
          if (wanted[one.pair]) by_pair.Add(worker, {one.pair * spread, one.pair, sum});
        }
      });
      return true;
    };
    by_key.Merge(add_up, [](bool) {});
    blocks_.resize(count / kBlockPairs + 1);
    sums_.reserve(by_pair.size());
    by_pair.Merge([](absl::Span<const Member<Sum>> sorted, int) { return sorted; },
                  [&](absl::Span<const Member<Sum>> sorted) {
                    for (const Member<Sum>& member : sorted) {
                      sums_.push_back(member.value);
                      Block& block = blocks_[member.pair / kBlockPairs];
                      block.has_sum |= 1U << member.pair % kBlockPairs;
                      block.sums_end = sums_.size();
                    }
                  });
  }

  // Most pairs are alone with their key, and nothing is kept for them: the sum is their `own`.
  Sum Of(size_t pair, const Sum& own) const {
    const Block& block = blocks_[pair / kBlockPairs];
    const uint32_t from_here = block.has_sum >> pair % kBlockPairs;
    return from_here % 2 == 0 ? own : sums_[block.sums_end - __builtin_popcount(from_here)];
  }

 private:
  static constexpr size_t kPairsPerTask = 1 << 14;
  static constexpr size_t kBlockPairs = 32;

  template <typename Value>
  struct Member {
    uint64_t key = 0;
    uint32_t pair = 0;
    Value value = {};

    uint64_t Key() const { return key; }
    bool operator<(const Member& other) const {
      return std::tie(key, pair) < std::tie(other.key, other.pair);
    }
  };
  struct Block {
    uint32_t has_sum = 0;  // A bit for each pair.
    uint32_t sums_end = 0;
  };

  std::vector<Block> blocks_;
  std::vector<Sum> sums_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_
