#include "tests/fuzz/fuzz.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/utf8.h"

namespace weft {
namespace {

struct ScratchFolder {
  ScratchFolder() {
    const bool in_memory = access("/dev/shm", W_OK) == 0;
    path = (in_memory ? "/dev/shm" : std::filesystem::temp_directory_path()) / "weft-fuzz-XXXXXX";
    FUZZ_CHECK(mkdtemp(path.data()) != nullptr);
  }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path;
};

}  // namespace

void FuzzFailure(const char* file, int line, absl::string_view what) {
  throw std::logic_error(absl::StrCat(file, ":", line, ": ", EscapeControls(what)));
}

uint8_t TakeByte(absl::string_view& input) {
  if (input.empty()) return 0;
  const auto byte = static_cast<uint8_t>(input[0]);
  input.remove_prefix(1);
  return byte;
}

size_t TakeChoice(absl::string_view& input, size_t count) {
  return static_cast<uint8_t>(TakeByte(input) - '0') % count;
}

std::pair<absl::string_view, absl::string_view> SplitFiles(absl::string_view input) {
  return absl::StrSplit(input, absl::MaxSplits('\f', 1));
}

std::string ScratchPath(const std::string& name) {
  static const ScratchFolder folder;
  return absl::StrCat(folder.path, "/", name);
}

std::string ScratchFile(const std::string& name, absl::string_view bytes) {
  std::string path = ScratchPath(name);
  // A new file, since the old one may still be mapped.
  unlink(path.c_str());
  FUZZ_CHECK(std::ofstream(path, std::ios::binary).write(bytes.data(), bytes.size()).flush());
  return path;
}

bool Accepted(const absl::Status& status, absl::string_view name) {
  if (status.ok()) return true;
  const absl::string_view message = status.message();
  if (message.empty() || EscapeControls(message) != message || !absl::StrContains(message, name) ||
      (!name.empty() && absl::StartsWith(message, absl::StrCat(name, ":0:")))) {
    FuzzFailure(__FILE__, __LINE__, absl::StrCat("an unclear error: ", message));
  }
  return false;
}

}  // namespace weft
