// Ranks over MPI. This is a module of its own, so that weft-train needs MPI only under mpirun.

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>

#include "trainer/mpi/module.h"

namespace weft {
namespace {

// MPI counts in ints.
constexpr size_t kMostValuesAtOnce = size_t{1} << 24;

class MpiRanks : public ProcessGroup {
 public:
  explicit MpiRanks(MPI_Comm ranks) : ranks_(ranks) {
    MPI_Comm_rank(ranks_, &rank_);
    MPI_Comm_size(ranks_, &size_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void AllReduce(absl::Span<int64_t> values) const override {
    AwaitAll();
    InPieces(values, [&](int64_t* piece, int count) {
      MPI_Allreduce(MPI_IN_PLACE, piece, count, MPI_INT64_T, MPI_SUM, ranks_);
    });
  }

  // An all-reduce may round differently on different ranks, so each sum is made by one for all.
  void AllReduce(absl::Span<float> values) const override {
    AwaitAll();
    InPieces(values, [&](float* piece, int count) {
      std::vector<int> starts(size_);
      std::vector<int> counts(size_);
      for (int owner = size_ - 1, end = count; owner >= 0; end = starts[owner--]) {
        starts[owner] = count / size_ * owner;
        counts[owner] = end - starts[owner];
      }
      MPI_Reduce_scatter(MPI_IN_PLACE, piece, counts.data(), MPI_FLOAT, MPI_SUM, ranks_);
      std::memmove(piece + starts[rank_], piece, counts[rank_] * sizeof(float));
      MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, piece, counts.data(), starts.data(),
                     MPI_FLOAT, ranks_);
    });
  }

  std::vector<std::string> AllGather(const std::string& bytes) const override {
    AwaitAll();
    const uint64_t own_size = bytes.size();
    std::vector<uint64_t> sizes(size_);
    MPI_Allgather(&own_size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, ranks_);
    std::vector<std::string> all(size_);
    all[rank_] = bytes;
    for (int owner = 0; owner < size_; ++owner) {
      all[owner].resize(sizes[owner]);
      InPieces(absl::MakeSpan(all[owner]),
               [&](char* piece, int count) { MPI_Bcast(piece, count, MPI_BYTE, owner, ranks_); });
    }
    return all;
  }

  // The group is left for MPI_Finalize() to free: freeing is collective, which a failing rank's
  // destructors must not be.
  std::shared_ptr<const ProcessGroup> Split(int group) const override {
    AwaitAll();
    MPI_Comm members = MPI_COMM_NULL;
    MPI_Comm_split(ranks_, group, rank_, &members);
    return std::make_shared<MpiRanks>(members);
  }

 private:
  template <typename T, typename Send>
  static void InPieces(absl::Span<T> values, Send send) {
    for (size_t begin = 0; begin < values.size(); begin += kMostValuesAtOnce) {
      const absl::Span<T> piece = values.subspan(begin, kMostValuesAtOnce);
      send(piece.data(), static_cast<int>(piece.size()));
    }
  }

  // MPI waits by spinning, which would take a core from the rank that is still at work.
  void AwaitAll() const {
    constexpr int kSpins = 2000;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(ranks_, &request);
    for (int done = 0, tries = 0; done == 0; tries = std::min(tries + 1, kSpins)) {
      if (tries == kSpins) std::this_thread::sleep_for(std::chrono::microseconds(200));
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    }
  }

  MPI_Comm ranks_;
  int rank_ = 0;
  int size_ = 1;
};

std::shared_ptr<const ProcessGroup> JoinMpiJob() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  return std::make_shared<MpiRanks>(MPI_COMM_WORLD);
}

void LeaveMpiJob() { MPI_Finalize(); }

}  // namespace

extern "C" const MpiModule weft_mpi_module = {JoinMpiJob, LeaveMpiJob};

}  // namespace weft
