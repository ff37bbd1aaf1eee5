#ifndef WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_
#define WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_

#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "base/memory/record_sorter.h"

namespace weft {

// For each of a list of phrase pairs, a sum over all that share its key: its target phrase, say.
// The pairs are sorted by key and the sums sorted back, so that everything is read in order and can
// spill. A Sum has Add(), which is called in the list's order. Immutable and thread-safe.
template <typename Sum>
class PairGroups {
 public:
  PairGroups() = default;

  // describe(i) gives pair i's key, which is a hash, and its own share of the sum. `count` is below
  // UINT32_MAX.
  template <typename Describe>
  PairGroups(size_t count, int threads, Describe describe) {
    if (count == 0) return;
    RecordSorter<Member> by_key(threads);
    ParallelFor(count / kPairsPerTask + 1, threads, [&](size_t task, int worker) {
      for (size_t i = task * kPairsPerTask; i < std::min(count, (task + 1) * kPairsPerTask); ++i) {
        const auto [key, own] = describe(i);
        by_key.Add(worker, {key, static_cast<uint32_t>(i), own});
      }
    });
    RecordSorter<Member> by_pair(threads);
    const uint64_t spread = UINT64_MAX / count;
    by_key.Merge(
        [&](absl::Span<const Member> sorted, int worker) {
          ForEachKey(sorted, [&](absl::Span<const Member> group) {
            if (group.size() == 1) return;
            Sum sum;
            for (const Member& member : group) sum.Add(member.sum);
            for (const Member& one : group) by_pair.Add(worker, {one.pair * spread, one.pair, sum});
          });
          return true;
        },
        [](bool) {});
    places_ = Buffer<uint32_t>(count);
    sums_.reserve(by_pair.size());
    by_pair.Merge([](absl::Span<const Member> sorted, int) { return sorted; },
                  [&](absl::Span<const Member> sorted) {
                    for (const Member& member : sorted) {
                      sums_.push_back(member.sum);
                      places_[member.pair] = sums_.size();
                    }
                  });
  }

  // Most pairs are alone with their key, and nothing is kept for them: the sum is their `own`.
  Sum Of(size_t pair, const Sum& own) const {
    return places_[pair] == 0 ? own : sums_[places_[pair] - 1];
  }

 private:
  static constexpr size_t kPairsPerTask = 1 << 14;

  struct Member {
    uint64_t key = 0;
    uint32_t pair = 0;
    Sum sum;

    uint64_t Key() const { return key; }
    bool operator<(const Member& other) const {
      return std::tie(key, pair) < std::tie(other.key, other.pair);
    }
  };

  Buffer<uint32_t> places_;  // In sums_, counted from 1.
  std::vector<Sum> sums_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_PAIR_GROUPS_H_
