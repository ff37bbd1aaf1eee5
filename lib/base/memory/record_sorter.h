#ifndef WEFT_BASE_MEMORY_RECORD_SORTER_H_
#define WEFT_BASE_MEMORY_RECORD_SORTER_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>
#include <numeric>
#include <vector>

#include "absl/types/span.h"
#include "base/memory/buffer.h"
#include "base/parallel/map_in_order.h"

namespace weft {

// Sorts more records than fit in memory. A record has a 64-bit Key() that is spread evenly, as a
// hash is, and an operator< that orders by it first. Records go into runs, which may spill, cut by
// the top bits of the key; the runs are then merged a cut at a time, in parallel.
template <typename Record>
class RecordSorter {
 public:
  explicit RecordSorter(int threads)
      : run_size_(std::clamp<size_t>(SmallestSpill(), 1 << 20, 16 << 20) / sizeof(Record) + 1),
        open_(threads) {}

  // Workers may add at the same time.
  void Add(int worker, const Record& record) {
    std::vector<Record>& open = open_[worker].records;
    if (open.size() == open.capacity()) open.reserve(std::min(run_size_, 4 * open.size() + 256));
    open.push_back(record);
    if (open.size() == run_size_) CloseRun(open);
  }

  // While none is being added.
  size_t size() const {
    size_t size = 0;
    for (const Run& run : runs_) size += run.records.size();
    for (const OpenRun& run : open_) size += run.records.size();
    return size;
  }

  // Calls reduce(sorted records, worker) for each range of keys in parallel, and consume(its
  // result) in the order of the keys. Empties the sorter as it goes, to make room for the results.
  template <typename Reduce, typename Consume>
  void Merge(Reduce reduce, Consume consume) {
    ParallelFor(open_.size(), open_.size(), [&](size_t i, int) {
      CloseRun(open_[i].records);
      open_[i] = {};
    });
    std::vector<std::vector<Record>> sorted(open_.size());
    MapInOrder(
        kCuts, 1, open_.size(),
        [&](size_t cut, int worker) {
          SortCut(cut, sorted[worker]);
          return reduce(absl::Span<const Record>(sorted[worker]), worker);
        },
        [&](size_t cut, auto&& reduced) {
          consume(reduced);
          if ((cut + 1) % kCutsPerDiscard != 0) return;
          for (const Run& run : runs_)
            Discard(run.records.data(), run.starts[cut + 1] * sizeof(Record));
        });
    runs_.clear();
  }

 private:
  static constexpr int kCutBits = 8;
  static constexpr size_t kCuts = 1 << kCutBits;
  static constexpr size_t kCutsPerDiscard = 16;

  struct Run {
    Buffer<Record> records;
    std::array<uint32_t, kCuts + 1> starts = {};
  };
  struct alignas(64) OpenRun {
    std::vector<Record> records;
  };

  void CloseRun(std::vector<Record>& open) {
    if (open.empty()) return;
    const auto cut = [](const Record& record) { return record.Key() >> (64 - kCutBits); };
    Run run = {Buffer<Record>(open.size())};
    for (const Record& record : open) ++run.starts[cut(record)];
    std::partial_sum(run.starts.begin(), run.starts.end(), run.starts.begin());
    for (const Record& record : open) run.records[--run.starts[cut(record)]] = record;
    open.clear();
    const std::lock_guard lock(mutex_);
    runs_.push_back(std::move(run));
  }

  // One more pass on the key's next bits leaves few records for each comparison sort.
  void SortCut(size_t cut, std::vector<Record>& sorted) const {
    const auto for_each = [&](auto visit) {
      for (const Run& run : runs_) {
        std::for_each(run.records.begin() + run.starts[cut],
                      run.records.begin() + run.starts[cut + 1], visit);
      }
    };
    size_t size = 0;
    for (const Run& run : runs_) size += run.starts[cut + 1] - run.starts[cut];
    int bits = 1;
    while (bits < 12 && size >> bits > 4) ++bits;
    const auto digit = [&](const Record& record) {
      return record.Key() << kCutBits >> (64 - bits);
    };
    std::vector<size_t> starts((size_t{1} << bits) + 1);
    for_each([&](const Record& record) { ++starts[digit(record)]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    sorted.resize(size);
    for_each([&](const Record& record) { sorted[--starts[digit(record)]] = record; });
    for (size_t i = 0; i + 1 < starts.size(); ++i) {
      std::sort(sorted.begin() + starts[i], sorted.begin() + starts[i + 1]);
    }
  }

  const size_t run_size_;
  std::vector<OpenRun> open_;  // By worker.
  std::mutex mutex_;
  std::vector<Run> runs_;
};

// Calls visit(records) for each stretch of sorted records that have one key.
template <typename Record, typename Visit>
void ForEachKey(absl::Span<const Record> sorted, Visit visit) {
  for (size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].Key() == sorted[begin].Key()) ++end;
    visit(sorted.subspan(begin, end - begin));
  }
}

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_RECORD_SORTER_H_
