#include "tests/support/thread_ranks.h"

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <map>
#include <mutex>

#include "base/parallel/threads.h"

namespace weft {
namespace {

// Where the ranks of one group meet. Each collective call has a number, and keeps its data.
struct MeetingPlace {
  std::mutex mutex;
  std::condition_variable arrived;
  std::map<int, std::map<int, std::string>> bytes;                      // By call, then by rank.
  std::map<std::pair<int, int>, std::shared_ptr<MeetingPlace>> groups;  // By call and group.
};

class ThreadRanks : public ProcessGroup {
 public:
  ThreadRanks(std::shared_ptr<MeetingPlace> place, int rank, int size)
      : place_(std::move(place)), rank_(rank), size_(size) {}

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  void AllReduce(absl::Span<int64_t> values) const override { SumOf(values); }
  void AllReduce(absl::Span<float> values) const override { SumOf(values); }

  std::vector<std::string> AllGather(const std::string& bytes) const override {
    std::unique_lock lock(place_->mutex);
    place_->bytes.erase(calls_ - 2);  // All have read it, or the last call would not have ended.
    std::map<int, std::string>& given = place_->bytes[calls_++];
    given[rank_] = bytes;
    place_->arrived.notify_all();
    place_->arrived.wait(lock, [&] { return static_cast<int>(given.size()) == size_; });
    std::vector<std::string> all;
    all.reserve(size_);
    for (const auto& entry : given) all.push_back(entry.second);
    return all;
  }

  std::shared_ptr<const ProcessGroup> Split(int group) const override {
    const std::vector<std::string> all = AllGather(std::to_string(group));
    const std::lock_guard lock(place_->mutex);
    std::shared_ptr<MeetingPlace>& place = place_->groups[{calls_, group}];
    if (place == nullptr) place = std::make_shared<MeetingPlace>();
    return std::make_shared<ThreadRanks>(place,
                                         std::count(all.begin(), all.begin() + rank_, all[rank_]),
                                         std::count(all.begin(), all.end(), all[rank_]));
  }

 private:
  template <typename T>
  void SumOf(absl::Span<T> values) const {
    const std::vector<std::string> all =
        AllGather({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
    T* sums = values.data();
    std::fill_n(sums, values.size(), 0);
    for (const std::string& bytes : all) {
      const char* next = bytes.data();
      for (size_t i = 0, size = values.size(); i < size; ++i, next += sizeof(T)) {
        T value;
        std::memcpy(&value, next, sizeof value);
        sums[i] += value;
      }
    }
  }

  std::shared_ptr<MeetingPlace> place_;
  int rank_;
  int size_;
  mutable int calls_ = 0;
};

}  // namespace

void RunAsRanks(int size, const std::function<void(const Communicator&)>& body) {
  const auto place = std::make_shared<MeetingPlace>();
  RunWorkers(size, [&](int rank) {
    body(Communicator(1, std::make_shared<ThreadRanks>(place, rank, size)));
  });
}

}  // namespace weft
