#include "base/memory/memory_budget.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/machine.h"
#include "base/memory/mappings.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "base/storage/file_system.h"

namespace weft {
namespace {

// The code, the libraries and ICU's tables, as far as they are touched.
constexpr uint64_t kProgramBytes = 20 << 20;

// What a few threads can fault in during a millisecond.
constexpr uint64_t kBytesPerMillisecond = 32 << 20;

// A stage that has had this many budgets' worth of pages taken away spends its time on faults.
constexpr uint64_t kBudgetsOfThrashing = 500;

std::atomic<MemoryBudget*> current_budget = nullptr;

// What cannot be handed back. Blocks count in full, though they may not have been touched yet.
uint64_t FixedBytes() {
  const Mappings& mappings = Mappings::Get();
  return kProgramBytes +
         std::max(ReadResidentBytes().anonymous,
                  mappings.bytes(Mappings::kMaySpill) + mappings.bytes(Mappings::kStaysInMemory));
}

// From Linux 6.12 on, a thread that asks for short turns runs as soon as it wakes, however busy the
// cores are. Older kernels ignore the request.
void AskForShortTurns() {
  struct {
    uint32_t size, policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t turn_nanoseconds, deadline, period;
  } attributes = {sizeof attributes, SCHED_OTHER, 0, getpriority(PRIO_PROCESS, 0), 0,
                  100'000,           0,           0};
  if (sched_getscheduler(0) == SCHED_OTHER) syscall(SYS_sched_setattr, 0, &attributes, 0);
}

std::string Mebibytes(uint64_t bytes) { return absl::StrCat((bytes + (1 << 20) - 1) >> 20, "M"); }

}  // namespace

absl::StatusOr<std::unique_ptr<MemoryBudget>> MemoryBudget::Start(Options options) {
  if (ReadResidentBytes().all == 0) {
    return absl::FailedPreconditionError("--memory needs /proc/self/statm, which cannot be read");
  }
  const std::string folder = options.spill_folder.string();
  const int descriptor = OpenNamelessFile(folder);
  if (descriptor < 0) return ErrnoError(errno, absl::StrCat("cannot spill to ", folder));
  if (IsInMemory(folder)) {
    LogWarning(absl::StrCat(folder, " is itself in memory; give --temp a folder on a disk"));
  }
  close(descriptor);
  if (options.bytes < kLeastBytes) {
    LogWarning(absl::StrCat("the program may take ", Mebibytes(kLeastBytes),
                            ", however small --memory is"));
  }
  return std::unique_ptr<MemoryBudget>(new MemoryBudget(std::move(options)));
}

MemoryBudget::MemoryBudget(Options options)
    : options_(std::move(options)),
      limit_(std::max(options_.bytes, kLeastBytes)),
      watcher_([this] { Watch(); }) {
  current_budget = this;
}

MemoryBudget::~MemoryBudget() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  watcher_.join();
  current_budget = nullptr;
}

MemoryBudget* MemoryBudget::Current() { return current_budget.load(std::memory_order_acquire); }

void MemoryBudget::BeginStage(absl::string_view name) {
  HandBackPages();
  if (MemoryBudget* const budget = Current()) {
    const std::lock_guard lock(budget->mutex_);
    budget->stage_ = absl::StrCat(name, ": ");
    budget->handed_back_ = 0;
  }
}

uint64_t MemoryBudget::peak_spilled_bytes() const { return peak_spilled_; }

// A file costs too much for scratch space that comes and goes with each sentence.
size_t MemoryBudget::smallest_spill() const {
  return std::clamp<uint64_t>(options_.bytes / 256, 128 << 10, 16 << 20);
}

bool MemoryBudget::MustSpill(size_t bytes, Residence residence) {
  if (residence == Residence::kMaySpill) {
    // The rest is for tables that must stay, and for the pages of files that are in use.
    return Mappings::Get().bytes(Mappings::kMaySpill) + bytes > options_.bytes / 3 ||
           FixedBytes() + bytes > limit_ / 2;
  }
  const auto fits = [&] { return FixedBytes() + bytes <= limit_ - limit_ / 8; };
  if (!fits() || ReadResidentBytes().all + bytes > limit_ - limit_ / 5) HandBackPages();
  if (!fits()) StopForWantOf(FixedBytes() + bytes);
  return false;
}

void* MemoryBudget::MapSpillFile(size_t bytes) {
  const auto stop = [&](int error) {
    Stop(ErrnoError(error, absl::StrCat("cannot spill another ", Mebibytes(bytes), " to ",
                                        options_.spill_folder.string()))
             .message());
  };
  const int descriptor = OpenNamelessFile(options_.spill_folder);
  if (descriptor < 0) stop(errno);
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct statfs disk = {};
  if (fstatfs(descriptor, &disk) == 0 && disk.f_blocks != 0 &&
      bytes / disk.f_bsize > disk.f_bfree) {
    stop(ENOSPC);  // Without filling the disk for everyone else first.
  }
  // Were the file sparse, a full disk would show as SIGBUS on some later store.
  static std::array<char, 64 << 10> zeros = {};
  for (size_t done = 0; done < bytes; done += zeros.size()) {
    if (!WriteAll(descriptor, {zeros.data(), std::min(bytes - done, zeros.size())})) stop(errno);
  }
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (start == MAP_FAILED) stop(errno);
  Mappings::Get().Add(start, bytes, Mappings::kSpilled);
  const uint64_t spilled = Mappings::Get().bytes(Mappings::kSpilled);
  uint64_t peak = peak_spilled_;
  while (peak < spilled && !peak_spilled_.compare_exchange_weak(peak, spilled)) {
  }
  return start;
}

void MemoryBudget::Watch() {
  AskForShortTurns();
  while (true) {
    const std::chrono::microseconds pause(
        std::clamp<uint64_t>(1000 * Enforce() / kBytesPerMillisecond, 250, 20'000));
    std::unique_lock lock(mutex_);
    if (wake_.wait_for(lock, pause, [this] { return stopping_; })) return;
  }
}

// Returns how far the limit is.
uint64_t MemoryBudget::Enforce() {
  const auto room = [&](const ResidentBytes& resident) {
    return limit_ - std::min(limit_, resident.anonymous + kProgramBytes);
  };
  ResidentBytes resident = ReadResidentBytes();
  if (room(resident) < limit_ / 16) {
    HandBackPages();
    resident = ReadResidentBytes();
    if (room(resident) < limit_ / 16) StopForWantOf(resident.anonymous + kProgramBytes);
  } else if (resident.all + std::min(room(resident) / 2, limit_ / 4) > limit_) {
    Mappings::Get().DropFilePages();
    const uint64_t before = std::exchange(resident, ReadResidentBytes()).all;
    NoteHandedBack(before - std::min(before, resident.all));
  }
  return limit_ - std::min(limit_, resident.all);
}

void MemoryBudget::NoteHandedBack(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  const bool warned = handed_back_ / limit_ >= kBudgetsOfThrashing;
  handed_back_ += bytes;
  if (warned || handed_back_ / limit_ < kBudgetsOfThrashing) return;
  const Mappings& mappings = Mappings::Get();
  const uint64_t all =
      FixedBytes() + mappings.bytes(Mappings::kSpilled) + mappings.bytes(Mappings::kReadOnlyFile);
  LogWarning(absl::StrCat(
      stage_, "slowed by reading more at random than --memory holds; its tables now take ",
      Mebibytes(all)));
}

void MemoryBudget::Stop(absl::string_view message) {
  mutex_.lock();  // For good, so that only one thread reports.
  options_.stop(absl::StrCat(stage_, message));
  std::abort();
}

void MemoryBudget::StopForWantOf(uint64_t fixed_bytes) {
  Stop(absl::StrCat("needs --memory of at least ", Mebibytes(fixed_bytes + fixed_bytes / 7),
                    ", not ", Mebibytes(options_.bytes), ", for what cannot spill to disk"));
}

absl::StatusOr<uint64_t> ParseByteSize(absl::string_view text) {
  const size_t unit = text.empty()
                          ? absl::string_view::npos
                          : absl::string_view("KMGT").find(absl::ascii_toupper(text.back()));
  double amount = 0;
  if (unit == absl::string_view::npos ||
      !absl::SimpleAtod(text.substr(0, text.size() - 1), &amount) ||
      !(amount >= 0.001 && amount <= 1e6)) {
    return absl::InvalidArgumentError(
        absl::StrCat("takes a size such as 500M or 2G, not ", Quote(text)));
  }
  return static_cast<uint64_t>(amount * static_cast<double>(uint64_t{1024} << 10 * unit));
}

}  // namespace weft
