#include "base/memory/spool.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/memory/mappings.h"
#include "base/memory/memory_budget.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "base/storage/file_system.h"

namespace weft {

struct Spool::State {
  static constexpr size_t kBufferBytes = 1 << 20;

  ~State() {
    if (descriptor >= 0) close(descriptor);
    Deallocate(mapping);
  }

  void Fail(int error) {
    status.Update(ErrnoError(error, absl::StrCat("cannot spill the text to ", folder.string())));
  }

  void Flush() {
    if (status.ok() && descriptor < 0) descriptor = OpenNamelessFile(folder);
    if (status.ok() && (descriptor < 0 || !WriteAll(descriptor, buffer))) Fail(errno);
    file_size += buffer.size();
    buffer.clear();
  }

  std::filesystem::path folder;
  std::string buffer;
  int descriptor = -1;
  size_t file_size = 0;
  char* mapping = nullptr;
  const char* last_handed_back = nullptr;
  absl::Status status;
};

Spool::Spool(std::filesystem::path folder) : state_(std::make_unique<State>()) {
  state_->folder = std::move(folder);
}
Spool::Spool(Spool&&) noexcept = default;
Spool& Spool::operator=(Spool&&) noexcept = default;
Spool::~Spool() = default;

void Spool::Append(absl::string_view bytes) {
  state_->buffer.append(bytes.data(), bytes.size());
  if (state_->buffer.size() >= State::kBufferBytes && !state_->folder.empty()) state_->Flush();
}

absl::Status Spool::Close() {
  State& state = *state_;
  if (state.file_size == 0) return state.status;
  state.Flush();
  state.buffer.shrink_to_fit();
  if (!state.status.ok()) return state.status;
  void* start = mmap(nullptr, state.file_size, PROT_READ, MAP_SHARED, state.descriptor, 0);
  if (start == MAP_FAILED) {
    state.Fail(errno);
  } else {
    Mappings::Get().Add(start, state.file_size, Mappings::kReadOnlyFile);
    state.last_handed_back = state.mapping = static_cast<char*>(start);
  }
  return state.status;
}

absl::string_view Spool::bytes() const {
  if (state_->mapping == nullptr) return state_->buffer;
  return {state_->mapping, state_->file_size};
}

void Spool::NoteReadTo(const char* position) const {
  constexpr ptrdiff_t kStep = 4 << 20;
  State& state = *state_;
  if (state.mapping == nullptr || std::abs(position - state.last_handed_back) < kStep) return;
  madvise(state.mapping, state.file_size, MADV_DONTNEED);
  state.last_handed_back = position;
}

std::filesystem::path SpillFolderFor(const std::filesystem::path& out) {
  if (const MemoryBudget* budget = MemoryBudget::Current()) return budget->spill_folder();
  std::error_code error;
  std::filesystem::path folder = std::filesystem::absolute(out.empty() ? "-" : out, error);
  if (!folder.has_filename()) folder = folder.parent_path();
  if (std::filesystem::is_directory(folder, error) && IsMountPoint(folder)) return folder;
  do {
    folder = folder.parent_path();
  } while (folder.has_relative_path() && !std::filesystem::is_directory(folder, error));
  return folder.empty() || folder == "/dev" || folder == "/dev/fd" ? "." : folder;
}

}  // namespace weft
