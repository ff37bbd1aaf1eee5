#include "base/parallel/checkpoints.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace weft {
namespace {

// A file is called SCOPE.NAME=SIZE=CHECKSUM=checkpoint.
constexpr absl::string_view kCheckpointEnding = "=checkpoint";

// Sorted, so that all who look find the same first. Listing a folder also makes a network file
// system show what other machines have put there.
std::vector<std::string> CheckpointFiles(const std::filesystem::path& folder,
                                         absl::string_view prefix) {
  std::error_code error;
  std::vector<std::string> names;
  for (std::filesystem::directory_iterator entry(folder, error), end; entry != end;
       entry.increment(error)) {
    std::string name = entry->path().filename();
    if (absl::StartsWith(name, prefix) && Checkpoints::IsCheckpointFile(name)) {
      names.push_back(std::move(name));
    }
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace

Checkpoints::Checkpoints(std::filesystem::path folder, double seconds)
    : folder_(std::move(folder)), seconds_(seconds), unsaved_(std::make_shared<Stopwatch>()) {}

bool Checkpoints::IsCheckpointFile(absl::string_view file_name) {
  return absl::EndsWith(file_name, kCheckpointEnding);
}

Checkpoints Checkpoints::Scope(absl::string_view name) const {
  Checkpoints scope(folder_, seconds_);
  scope.prefix_ = absl::StrCat(prefix_, name, ".");
  return scope;
}

std::optional<PartReader> Checkpoints::Find(absl::string_view name) const {
  for (const std::string& file : CheckpointFiles(folder_, absl::StrCat(prefix_, name, "="))) {
    const std::vector<absl::string_view> fields = absl::StrSplit(file, '=');
    PartDigest digest;
    if (fields.size() != 4 || !absl::SimpleAtoi(fields[1], &digest.size) ||
        !absl::SimpleAtoi(fields[2], &digest.checksum)) {
      continue;
    }
    if (auto part = PartReader::Open(folder_ / file, digest); part.ok()) return *std::move(part);
  }
  return std::nullopt;
}

absl::Status Checkpoints::Save(absl::string_view name, Filler fill) const {
  if (folder_.empty()) return absl::OkStatus();
  const std::string stem = absl::StrCat(prefix_, name, "=");
  const std::filesystem::path unnamed = folder_ / absl::StrCat(stem, "new", kCheckpointEnding);
  WEFT_ASSIGN_OR_RETURN(const PartWriter part, PartWriter::Create(unnamed));
  fill(part);
  WEFT_ASSIGN_OR_RETURN(const PartDigest digest, part.Finish());
  const std::string file = absl::StrCat(stem, digest.size, "=", digest.checksum, kCheckpointEnding);
  std::error_code error;
  std::filesystem::rename(unnamed, folder_ / file, error);
  if (error) return ErrnoError(error.value(), unnamed.string());
  for (const std::string& older : CheckpointFiles(folder_, stem)) {
    if (older != file) std::filesystem::remove(folder_ / older, error);
  }
  *unsaved_ = Stopwatch();
  return absl::OkStatus();
}

absl::Status Checkpoints::SaveIfDue(absl::string_view name, Filler fill) const {
  return folder_.empty() || unsaved_->Seconds() < seconds_ ? absl::OkStatus() : Save(name, fill);
}

void Checkpoints::Clear() const {
  for (const std::string& file : CheckpointFiles(folder_, prefix_)) {
    std::error_code ignored;
    std::filesystem::remove(folder_ / file, ignored);
  }
}

}  // namespace weft
