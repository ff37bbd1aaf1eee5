#include "corpus/parallel_text.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/formats/formats.h"

namespace weft {
namespace {

// Adds lines to one side of a text. Editors leave blank lines at the end of a file, so those are
// held back until it is known how many the other side needs.
class SideSpooler {
 public:
  SideSpooler(bool is_source, PairSpool& text) : is_source_(is_source), text_(text) {}

  absl::Status Read(const std::string& path, const InputOptions& options) {
    WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
    WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
    while (reader.Next()) {
      if (!absl::StripAsciiWhitespace(reader.line()).empty()) {
        PadTo(lines_);
        Add(reader.line());
      }
      ++lines_;
    }
    return reader.status();
  }

  // With empty lines. False if there are more already.
  bool PadTo(size_t size) {
    while (added_ < size) Add("");
    return added_ == size;
  }

  size_t lines() const { return lines_; }

 private:
  void Add(absl::string_view line) {
    ++added_;
    is_source_ ? text_.AddSource(line, added_) : text_.AddTarget(line);
  }

  const bool is_source_;
  PairSpool& text_;
  size_t lines_ = 0;
  size_t added_ = 0;
};

absl::StatusOr<ParallelText> HoldWhole(const absl::StatusOr<PairSpool>& spool) {
  WEFT_RETURN_IF_ERROR(spool.status());
  ParallelText text = {spool->files(), {}};
  text.pairs.reserve(spool->size());
  spool->ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    text.pairs.insert(text.pairs.end(), pairs.begin(), pairs.end());
  });
  return text;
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
                        PairSpool& text) {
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

absl::StatusOr<PairSpool> SpoolLinePairs(const std::string& source_path,
                                         const std::string& target_path,
                                         const InputOptions& options,
                                         const std::filesystem::path& folder) {
  PairSpool text(folder);
  text.AddFile(source_path);
  SideSpooler sources(true, text);
  SideSpooler targets(false, text);
  WEFT_RETURN_IF_ERROR(sources.Read(source_path, options));
  WEFT_RETURN_IF_ERROR(targets.Read(target_path, options));
  const size_t pairs = std::min(sources.lines(), targets.lines());
  if (!sources.PadTo(pairs) || !targets.PadTo(pairs)) {
    return absl::InvalidArgumentError(
        absl::StrCat(source_path, " has ", sources.lines(), " lines but ", target_path, " has ",
                     targets.lines(), "; each source line needs its translation on the same line"));
  }
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

absl::StatusOr<PairSpool> SpoolParallelFiles(const std::vector<std::string>& paths,
                                             const std::string& source_language,
                                             const std::string& target_language,
                                             const InputOptions& options,
                                             const std::filesystem::path& folder) {
  PairSpool text(folder);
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
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source_path,
                                           const std::string& target_path,
                                           const InputOptions& options) {
  return HoldWhole(SpoolLinePairs(source_path, target_path, options, ""));
}

absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options) {
  return HoldWhole(SpoolParallelFiles(paths, source_language, target_language, options, ""));
}

}  // namespace weft
