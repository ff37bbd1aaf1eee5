#ifndef WEFT_BASE_MEMORY_MEMORY_BUDGET_H_
#define WEFT_BASE_MEMORY_MEMORY_BUDGET_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/memory/allocation.h"

namespace weft {

// While it lives, keeps the whole process' resident memory within a limit: large blocks spill (see
// memory.h), and a thread hands the pages of mapped files back whenever the limit is near. It
// changes no result. There is at most one, made and destroyed while no other thread allocates;
// blocks may outlive it.
class MemoryBudget {
 public:
  // A smaller budget spills as early as it says, but is held only to this.
  static constexpr uint64_t kLeastBytes = 64 << 20;

  struct Options {
    uint64_t bytes = 0;
    std::filesystem::path spill_folder;
    // Told, on any thread, that the disk is full or that what cannot spill does not fit. It must
    // end the process.
    std::function<void(absl::string_view message)> stop;
  };

  // Fails if no file can be made in the spill folder.
  static absl::StatusOr<std::unique_ptr<MemoryBudget>> Start(Options options);
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget();

  // Null if there is none.
  static MemoryBudget* Current();

  // Hands back the pages of the work so far, with or without a budget, and names the work that
  // follows in any message.
  static void BeginStage(absl::string_view name);

  const std::filesystem::path& spill_folder() const { return options_.spill_folder; }

  // The most that the spill files have held at once.
  uint64_t peak_spilled_bytes() const;

  // For memory.cc.
  size_t smallest_spill() const;
  bool MustSpill(size_t bytes, Residence residence);
  void* MapSpillFile(size_t bytes);

 private:
  explicit MemoryBudget(Options options);
  void Watch();
  uint64_t Enforce();
  void NoteHandedBack(uint64_t bytes);
  [[noreturn]] void Stop(absl::string_view message);
  [[noreturn]] void StopForWantOf(uint64_t fixed_bytes);

  const Options options_;
  const uint64_t limit_;
  std::atomic<uint64_t> peak_spilled_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::string stage_;
  uint64_t handed_back_ = 0;  // Bytes handed back during the current stage.
  bool stopping_ = false;
  std::thread watcher_;
};

// "500M" or "1.5G", in units of 1024.
absl::StatusOr<uint64_t> ParseByteSize(absl::string_view text);

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_MEMORY_BUDGET_H_
