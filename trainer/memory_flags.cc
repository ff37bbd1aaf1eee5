#include "trainer/memory_flags.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <new>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/machine.h"
#include "base/memory/memory_budget.h"
#include "base/memory/spool.h"
#include "base/status.h"
#include "base/storage/file_system.h"
#include "base/utf8.h"
#include "trainer/mpi_job.h"

namespace weft {
namespace {

// Files have no name until they are whole, so there is nothing to tidy. Safe in a signal handler.
[[noreturn]] void ExitWithLine(absl::string_view line) {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), line.size());
  std::_Exit(1);
}

void StopTraining(absl::string_view message) {
  ShowTransientLine("");
  ExitWithLine(absl::StrCat("weft-train: ", EscapeControls(message), "\n"));
}

// This rank's part of the container's memory, less some for the kernel's own use. 0 if there is no
// limit, or nowhere to spill.
uint64_t BudgetInContainer(const std::filesystem::path& spill_folder) {
  const uint64_t limit = ReadContainerLimits().memory_bytes.value_or(0);
  if (access(spill_folder.c_str(), W_OK) != 0 || IsInMemory(spill_folder)) return 0;
  return limit / 10 * 9 / RanksOnThisMachine();
}

}  // namespace

void MemoryFlags::AddTo(Command command) {
  const Flag budget =
      command
          .Add("--memory", &memory,
               "Spill to disk to stay within this, such as 2G; by default the container's limit")
          .Shown("SIZE");
  command.Add("--temp", &temp, "Where to spill; by default beside the output")
      .Shown("DIR")
      .Needs(budget);
}

absl::Status MemoryFlags::Run(const std::string& out,
                              absl::FunctionRef<absl::Status()> work) const {
  // An exception would abort the process from any thread but the first.
  std::set_new_handler(
      [] { ExitWithLine("weft-train: out of memory; a smaller --memory spills more to disk\n"); });
  const std::filesystem::path folder = temp.empty() ? SpillFolderFor(out).string() : temp;
  const absl::StatusOr<uint64_t> bytes =
      memory.empty() ? BudgetInContainer(folder) : ParseByteSize(memory);
  if (!bytes.ok()) return UsageError(absl::StrCat("--memory ", bytes.status().message()));
  if (*bytes == 0) return work();
  const auto stop = [note = memory.empty() ? " (the container's limit stands for --memory)" : ""](
                        absl::string_view message) { StopTraining(absl::StrCat(message, note)); };
  WEFT_ASSIGN_OR_RETURN(const auto budget, MemoryBudget::Start({*bytes, folder, stop}));
  // A file system that copies on write can run out of room even for blocks that a file has.
  static auto* const lost_page = new std::string;
  *lost_page = absl::StrCat("weft-train: a page of a mapped file was lost; is the disk of ",
                            EscapeControls(folder.string()), " full?\n");
  std::signal(SIGBUS, [](int) { ExitWithLine(*lost_page); });
  WEFT_RETURN_IF_ERROR(work());
  if (budget->peak_spilled_bytes() > 0) {
    LogInfo(absl::StrCat("spilled up to ", (budget->peak_spilled_bytes() >> 20) + 1, " MiB to ",
                         folder.string()));
  }
  return absl::OkStatus();
}

}  // namespace weft
