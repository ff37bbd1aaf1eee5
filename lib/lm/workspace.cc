#include "lm/workspace.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <fstream>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

constexpr size_t kHugePageBytes = 2 << 20;
constexpr size_t kSmallestSpill = 4096;

absl::Status OutOfMemory(size_t bytes) {
  return absl::ResourceExhaustedError(
      absl::StrCat("out of memory for ", bytes >> 20, " MiB of n-grams; --memory spills to disk"));
}

absl::StatusOr<std::shared_ptr<void>> AllocateInMemory(size_t bytes) {
  if (bytes < kHugePageBytes) {
    std::shared_ptr<void> storage(std::calloc(std::max<size_t>(bytes, 1), 1), std::free);
    if (storage == nullptr) return OutOfMemory(bytes);
    return storage;
  }
  const size_t size = (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return OutOfMemory(bytes);
  madvise(start, size, MADV_HUGEPAGE);
  return std::shared_ptr<void>(start, [size](void* p) { munmap(p, size); });
}

uint64_t ResidentBytes() {
  uint64_t mapped = 0;
  uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

}  // namespace

class Workspace::Budget : public std::enable_shared_from_this<Budget> {
 public:
  Budget(uint64_t limit, std::filesystem::path folder)
      : limit_(limit), folder_(std::move(folder)), watcher_([this] { Watch(); }) {}

  ~Budget() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    watcher_.join();
  }

  absl::StatusOr<std::shared_ptr<void>> Allocate(size_t bytes) {
    // The rest of the budget is for the text and for the files' pages that are in use.
    if (bytes >= kSmallestSpill && in_memory_ + bytes > limit_ / 3) return AllocateInFile(bytes);
    WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<void> storage, AllocateInMemory(bytes));
    in_memory_ += bytes;
    return std::shared_ptr<void>(storage.get(), [self = shared_from_this(), storage, bytes](void*) {
      self->in_memory_ -= bytes;
    });
  }

  uint64_t spilled() const { return spilled_; }

 private:
  absl::StatusOr<std::shared_ptr<void>> AllocateInFile(size_t bytes) {
    const std::string context =
        absl::StrCat("cannot spill ", (bytes >> 20) + 1, " MiB of n-grams to ", folder_.string());
    std::string name = folder_ / ".weft-spill-XXXXXX";
    const int descriptor = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) return ErrnoError(errno, context);
    const absl::Cleanup closer = [descriptor] { close(descriptor); };
    unlink(name.c_str());
    // Without its blocks reserved, a full disk would show as SIGBUS on some later write.
    if (const int error = posix_fallocate(descriptor, 0, bytes)) return ErrnoError(error, context);
    void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (start == MAP_FAILED) return ErrnoError(errno, context);
    madvise(start, bytes, MADV_HUGEPAGE);
    spilled_ += bytes;
    const std::lock_guard<std::mutex> lock(mutex_);
    mappings_[start] = bytes;
    return std::shared_ptr<void>(start, [self = shared_from_this(), bytes](void* p) {
      const std::lock_guard<std::mutex> lock(self->mutex_);
      self->mappings_.erase(p);
      munmap(p, bytes);
    });
  }

  // Dropping the pages of a shared mapping loses nothing: the file keeps what was written.
  void Watch() {
    std::unique_lock<std::mutex> lock(mutex_);
    while (!wake_.wait_for(lock, std::chrono::milliseconds(10), [this] { return stopping_; })) {
      if (mappings_.empty() || ResidentBytes() < limit_ / 10 * 8) continue;
      for (const auto& [start, bytes] : mappings_) madvise(start, bytes, MADV_DONTNEED);
    }
  }

  const uint64_t limit_;
  const std::filesystem::path folder_;
  std::atomic<uint64_t> in_memory_ = 0;
  std::atomic<uint64_t> spilled_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::map<void*, size_t> mappings_;
  bool stopping_ = false;
  std::thread watcher_;
};

Workspace::Workspace(int threads, uint64_t memory, const std::filesystem::path& spill_folder)
    : threads_(threads),
      budget_(memory == 0 ? nullptr : std::make_shared<Budget>(memory, spill_folder)) {}

uint64_t Workspace::spilled_bytes() const { return budget_ == nullptr ? 0 : budget_->spilled(); }

absl::StatusOr<std::shared_ptr<void>> Workspace::AllocateBytes(size_t bytes) const {
  return budget_ == nullptr ? AllocateInMemory(bytes) : budget_->Allocate(bytes);
}

}  // namespace weft
