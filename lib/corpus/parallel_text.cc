#include "corpus/parallel_text.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_tags.h"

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
  if (LooksLikeJson(start)) return ReadJsonLines(reader, sink);
  if (!named && absl::StrContains(start, '\0')) return sink.Unsuitable("not text");
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  return ReadTable(reader, named, sink);
}

// `named`: by the user, and not just found in a folder.
absl::Status ReadPairFile(bool named, const InputOptions& options, PairSink& sink) {
  if (IsZipFile(sink.file())) {
    WEFT_RETURN_IF_ERROR(ReadXlsx(options.max_line_bytes, sink));
  } else {
    WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(sink.file(), options));
    WEFT_RETURN_IF_ERROR(ReadByFormat(reader, named, options, sink));
  }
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

// What one file of a folder gave.
struct FolderFile {
  size_t pairs;
  std::string source_tag;
  std::string target_tag;
};

// For each file, whether it is of the variety of one side's language that the folder is read for.
std::vector<bool> OfOneVariety(const std::vector<FolderFile>& files, const std::string& wanted,
                               bool source) {
  const auto tag = source ? &FolderFile::source_tag : &FolderFile::target_tag;
  std::map<std::string, size_t> counts;
  for (const FolderFile& file : files) {
    if (file.pairs > 0 && !(file.*tag).empty()) counts[file.*tag] += file.pairs;
  }
  const std::set<std::string> chosen = ChooseVariety(wanted, counts, source);
  std::vector<bool> kept;
  kept.reserve(files.size());
  for (const FolderFile& file : files)
    kept.push_back(counts.count(file.*tag) == 0 || chosen.count(file.*tag) != 0);
  return kept;
}

absl::Status ReadFolder(const std::string& folder, const CorpusRequest& request, PairSpool& text) {
  constexpr size_t kMostWarnings = 10;
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> paths, ListCorpusFiles(folder));
  size_t unsuitable = 0;
  const auto pass_over = [&](absl::string_view why) {
    if (++unsuitable <= kMostWarnings) LogWarning(absl::StrCat("passed over ", why));
  };
  PairSpool all(text.folder());
  std::vector<FolderFile> files;
  files.reserve(paths.size());
  for (const std::string& path : paths) {
    PairSink sink(path, request.source_language, request.target_language, all);
    sink.is_glossary = request.is_glossary;
    const absl::Status status = ReadPairFile(false, request.input, sink);
    if (!absl::IsFailedPrecondition(status)) WEFT_RETURN_IF_ERROR(status);
    if (!status.ok()) pass_over(status.message());
    files.push_back({sink.size(), sink.source_tag, sink.target_tag});
  }
  WEFT_RETURN_IF_ERROR(all.Close());
  std::vector<bool> kept = OfOneVariety(files, request.target_language, false);
  const std::vector<bool> source_kept = OfOneVariety(files, request.source_language, true);
  for (size_t i = 0; i < files.size(); ++i) {
    if (files[i].pairs == 0 || (kept[i] && source_kept[i])) continue;
    pass_over(absl::StrCat(paths[i], ": ",
                           Quote(kept[i] ? files[i].source_tag : files[i].target_tag),
                           " is another script or region than that of the other files"));
    kept[i] = false;
  }
  size_t last_file = SIZE_MAX;
  all.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (const TextPair& pair : pairs) {
      if (!kept[pair.file]) continue;
      if (std::exchange(last_file, pair.file) != pair.file) text.AddFile(paths[pair.file]);
      text.AddSource(pair.source, pair.line);
      text.AddTarget(pair.target);
    }
  });
  if (last_file == SIZE_MAX) text.AddFile(folder);
  if (unsuitable > kMostWarnings) {
    LogWarning(absl::StrCat("passed over ", unsuitable - kMostWarnings, " more files in ", folder));
  }
  if (unsuitable < files.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(folder, ": the folder holds no parallel text from ", request.source_language,
                   " to ", request.target_language));
}

absl::Status ReadTwoFiles(const std::string& source_path, const std::string& target_path,
                          const InputOptions& options, PairSpool& text) {
  text.AddFile(source_path);
  SideSpooler sources(true, text);
  SideSpooler targets(false, text);
  WEFT_RETURN_IF_ERROR(sources.Read(source_path, options));
  WEFT_RETURN_IF_ERROR(targets.Read(target_path, options));
  const size_t pairs = std::min(sources.lines(), targets.lines());
  if (sources.PadTo(pairs) && targets.PadTo(pairs)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(source_path, " has ", sources.lines(), " lines but ", target_path, " has ",
                   targets.lines(), "; each source line needs its translation on the same line"));
}

}  // namespace

absl::StatusOr<PairSpool> SpoolCorpus(const CorpusRequest& request,
                                      const std::filesystem::path& folder) {
  PairSpool text(folder);
  if (!request.source.empty() || !request.target.empty()) {
    WEFT_RETURN_IF_ERROR(ReadTwoFiles(request.source, request.target, request.input, text));
  }
  for (const std::string& path : request.paths) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) {
      WEFT_RETURN_IF_ERROR(ReadFolder(path, request, text));
      continue;
    }
    PairSink sink(path, request.source_language, request.target_language, text);
    sink.is_glossary = request.is_glossary;
    const absl::Status status = ReadPairFile(true, request.input, sink);
    if (absl::IsFailedPrecondition(status)) return absl::InvalidArgumentError(status.message());
    WEFT_RETURN_IF_ERROR(status);
  }
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

absl::StatusOr<PairSpool> SpoolLinePairs(const std::string& source_path,
                                         const std::string& target_path,
                                         const InputOptions& options,
                                         const std::filesystem::path& folder) {
  PairSpool text(folder);
  WEFT_RETURN_IF_ERROR(ReadTwoFiles(source_path, target_path, options, text));
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

absl::StatusOr<ParallelText> ReadCorpus(const CorpusRequest& request) {
  return HoldWhole(SpoolCorpus(request, ""));
}

absl::string_view BilingualFormat(absl::string_view start) {
  if (LooksLikeMo(start)) return "MO";
  return LooksLikePo(start) ? "PO" : BilingualXmlFormat(start);
}

}  // namespace weft
