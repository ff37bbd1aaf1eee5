#ifndef WEFT_BASE_MEMORY_SPOOL_H_
#define WEFT_BASE_MEMORY_SPOOL_H_

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace weft {

// Bytes that are written once and then read in order, any number of times. Past a megabyte they go
// to a nameless file, so that a pipe can be read twice without being held. Not thread-safe.
class Spool {
 public:
  // Without a folder, everything stays in memory.
  explicit Spool(std::filesystem::path folder = {});
  Spool(Spool&&) noexcept;
  Spool& operator=(Spool&&) noexcept;
  ~Spool();

  // A failure is kept, and returned by Close().
  void Append(absl::string_view bytes);
  absl::Status Close();

  // After Close().
  absl::string_view bytes() const;

  // A reader says how far into bytes() it has come, and the pages behind it are handed back.
  void NoteReadTo(const char* position) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Where to put the temporary files of work that writes `out`: the memory budget's folder, or else
// beside `out`, because /tmp is often memory too.
std::filesystem::path SpillFolderFor(const std::filesystem::path& out);

}  // namespace weft

#endif  // WEFT_BASE_MEMORY_SPOOL_H_
