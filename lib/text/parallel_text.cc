#include "text/parallel_text.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "text/formats/formats.h"

namespace weft {
namespace {

absl::StatusOr<std::vector<std::string>> ReadOneSide(const std::string& path,
                                                     const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  std::vector<std::string> lines;
  while (reader.Next()) lines.emplace_back(reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  return lines;
}

absl::Status ReadByFormat(LineReader& reader, bool named, const InputOptions& options,
                          PairSink& sink) {
  if (LooksLikeMo(reader.Peek(4))) return ReadMo(reader, sink);
  const std::string start = reader.PeekText(64 << 10);
  if (LooksLikeXml(start)) return ReadXml(reader, options.max_line_bytes, sink);
  if (LooksLikePo(start)) return ReadPo(reader, sink);
  if (!named && absl::StrContains(start, '\0')) return sink.Unsuitable("not text");
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  return ReadTable(reader, named, sink);
}

// `named`: by the user, and not just found in a folder.
absl::Status ReadPairFile(bool named, const InputOptions& options, PairSink& sink) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(sink.file(), options));
  WEFT_RETURN_IF_ERROR(ReadByFormat(reader, named, options, sink));
  sink.LogSkipped();
  return absl::OkStatus();
}

// In the order of their names, without hidden files and the lock files of office programs.
absl::StatusOr<std::vector<std::string>> ListCorpusFiles(const std::string& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error), end;
       !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    std::error_code ignored;
    if (name[0] == '.' || absl::StartsWith(name, "~$") || name == "__MACOSX") {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(ignored)) {
      files.push_back(entry->path().string());
    }
  }
  if (error) return ErrnoError(error.value(), folder);
  std::sort(files.begin(), files.end());
  return files;
}

absl::Status ReadFolder(const std::string& folder, const std::string& source_language,
                        const std::string& target_language, const InputOptions& options,
                        ParallelText& text) {
  constexpr size_t kMostWarnings = 10;
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> files, ListCorpusFiles(folder));
  size_t unsuitable = 0;
  for (const std::string& file : files) {
    PairSink sink(file, source_language, target_language, text);
    const absl::Status status = ReadPairFile(false, options, sink);
    if (!absl::IsFailedPrecondition(status)) {
      WEFT_RETURN_IF_ERROR(status);
    } else if (++unsuitable <= kMostWarnings) {
      LogWarning(absl::StrCat("passed over ", status.message()));
    }
  }
  if (unsuitable > kMostWarnings) {
    LogWarning(absl::StrCat("passed over ", unsuitable - kMostWarnings, " more files in ", folder));
  }
  if (unsuitable < files.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(folder,
                                                 ": the folder holds no parallel text from ",
                                                 source_language, " to ", target_language));
}

}  // namespace

absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source_path,
                                           const std::string& target_path,
                                           const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> source, ReadOneSide(source_path, options));
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> target, ReadOneSide(target_path, options));
  if (source.size() != target.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat(source_path, " has ", source.size(), " lines but ", target_path, " has ",
                     target.size(), "; each source line needs its translation on the same line"));
  }
  ParallelText text = {{source_path}, {}};
  text.pairs.reserve(source.size());
  for (uint32_t i = 0; i < source.size(); ++i) {
    text.pairs.push_back({std::move(source[i]), std::move(target[i]), 0, i + 1});
  }
  return text;
}

absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options) {
  ParallelText text;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) {
      WEFT_RETURN_IF_ERROR(ReadFolder(path, source_language, target_language, options, text));
      continue;
    }
    PairSink sink(path, source_language, target_language, text);
    const absl::Status status = ReadPairFile(true, options, sink);
    if (absl::IsFailedPrecondition(status)) return absl::InvalidArgumentError(status.message());
    WEFT_RETURN_IF_ERROR(status);
  }
  return text;
}

}  // namespace weft
