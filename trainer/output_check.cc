#include "trainer/output_check.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "model/manifest.h"
#include "model/replacement.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

fs::path Resolved(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

bool IsModelFolder(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / kManifestFile, ignored);
}

// `output` is resolved. Every file below a folder of text is an input.
bool Replaces(const fs::path& output, std::string input) {
  std::error_code ignored;
  if (input == "-") input = "/dev/stdin";
  if (!fs::exists(input, ignored)) input = input.substr(0, input.rfind(':'));  // DIR:NAME.
  const fs::path other = Resolved(input);
  if (output == other || fs::equivalent(output, input, ignored)) return true;
  return fs::is_directory(other, ignored) && !IsModelFolder(other) &&
         fs::is_regular_file(output, ignored) &&
         std::mismatch(other.begin(), other.end(), output.begin(), output.end()).first ==
             other.end();
}

}  // namespace

absl::Status CheckOutputs(Command command, const std::vector<std::string>& outputs) {
  const auto paths = command.GivenPaths();
  for (const auto& [flag, path] : paths) {
    std::error_code ignored;
    if (std::count(outputs.begin(), outputs.end(), flag) == 0 || path == "-" || path.empty() ||
        fs::is_other(path, ignored))  // A device or a pipe.
      continue;
    const fs::path output = Resolved(path);
    if (IsModelFileName(output.filename().string()) && IsModelFolder(output.parent_path()))
      return UsageError(absl::StrCat(flag, " ", path, " would replace a file of a model"));
    for (const auto& [other_flag, other] : paths) {
      if (other_flag == flag || other_flag == "--temp" || !Replaces(output, other)) continue;
      return UsageError(
          absl::StrCat(flag, " ", path, " would replace what ", other_flag, " names"));
    }
  }
  return absl::OkStatus();
}

}  // namespace weft
