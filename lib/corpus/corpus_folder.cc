#include "corpus/corpus_folder.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/corpus_file.h"
#include "corpus/formats/language_tags.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Hidden files, the lock files of office programs, and what macOS adds to a zip.
bool IsHiddenName(const std::filesystem::path& name) {
  return name.native()[0] == '.' || absl::StartsWith(name.native(), "~$") || name == "__MACOSX";
}

absl::StatusOr<std::vector<std::string>> ListFiles(const std::string& folder,
                                                   const Archive* archive) {
  std::vector<std::string> files;
  if (archive != nullptr) {
    for (const auto& [name, member] : archive->members()) {
      const std::filesystem::path path = name;
      if (std::none_of(path.begin(), path.end(), IsHiddenName)) files.push_back(name);
    }
    return files;
  }
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error), end;
       !error && entry != end; entry.increment(error)) {
    std::error_code ignored;
    if (IsHiddenName(entry->path().filename())) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(ignored)) {
      files.push_back(entry->path().string());
    }
  }
  if (error) return ErrnoError(error.value(), folder);
  std::sort(files.begin(), files.end());
  return files;
}

// "data/news.en.gz" has the stem "data/news" and the suffix "en".
struct FileName {
  explicit FileName(std::filesystem::path path) {
    if (IsAmong(path.extension().native(), ".gz .bz2 .xz .zst")) path.replace_extension();
    if (path.has_extension()) suffix = path.extension().native().substr(1);
    stem = path.replace_extension();
    // OPUS ships these beside a corpus. Its ".ids" file is a table, but of documents' names.
    is_about_corpus = IsAmong(path.filename().native(), "README LICENSE") || suffix == "ids";
  }

  std::string stem;
  std::string suffix;
  bool is_about_corpus = false;
};

// For each file of source text, the file of its translations: the same stem, and the two languages
// as suffixes.
std::map<std::string, std::string> FindAlignedFiles(const std::vector<std::string>& paths,
                                                    const CorpusRequest& request) {
  std::map<std::string, std::string> aligned;
  if (request.source_language.empty() || request.target_language.empty()) return aligned;
  struct Group {
    std::vector<std::string> paths;
    std::vector<std::string> tags;
  };
  std::map<std::string, Group> groups;
  for (const std::string& path : paths) {
    const FileName name(path);
    if (name.is_about_corpus || !IsLanguageTag(name.suffix)) continue;
    groups[name.stem].paths.push_back(path);
    groups[name.stem].tags.push_back(name.suffix);
  }
  for (const auto& [stem, group] : groups) {
    const auto sides =
        ChooseLanguages(group.tags, request.source_language, request.target_language);
    if (sides) aligned[group.paths[sides->first]] = group.paths[sides->second];
  }
  return aligned;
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

class FolderReader {
 public:
  FolderReader(const CorpusRequest& request, const std::filesystem::path& spill_folder)
      : request_(request), all_(spill_folder) {}

  absl::Status Read(const std::string& folder, const Archive* archive) {
    WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> paths, ListFiles(folder, archive));
    const std::map<std::string, std::string> aligned = FindAlignedFiles(paths, request_);
    std::set<std::string> translations;
    for (const auto& [source, target] : aligned) translations.insert(target);
    const auto open = [&](const std::string& path) {
      return archive != nullptr ? archive->Open(path) : OpenBytes(path);
    };
    for (const std::string& path : paths) {
      if (translations.count(path) != 0) continue;
      if (const auto target = aligned.find(path); target != aligned.end()) {
        const size_t before = all_.size();
        WEFT_RETURN_IF_ERROR(ReadAlignedFiles(path, target->second, open, request_.input, all_));
        files_.push_back(
            {all_.size() - before, FileName(path).suffix, FileName(target->second).suffix});
        has_suitable_file_ = true;
        continue;
      }
      WEFT_ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> bytes, open(path));
      if (FileName(path).is_about_corpus) {
        LogInfo(absl::StrCat("passed over ", bytes->name()));
      } else {
        WEFT_RETURN_IF_ERROR(ReadFile(std::move(bytes), /*in_archive=*/archive != nullptr));
      }
    }
    return absl::OkStatus();
  }

  // Adds the pairs of one script and region to `text`. False if no file was suitable.
  absl::StatusOr<bool> Finish(const std::string& folder, PairSpool& text) {
    WEFT_RETURN_IF_ERROR(all_.Close());
    std::vector<bool> kept = OfOneVariety(files_, request_.target_language, false);
    const std::vector<bool> source_kept = OfOneVariety(files_, request_.source_language, true);
    for (size_t i = 0; i < files_.size(); ++i) {
      if (files_[i].pairs == 0 || (kept[i] && source_kept[i])) continue;
      PassOver(absl::StrCat(all_.files()[i], ": ",
                            Quote(kept[i] ? files_[i].source_tag : files_[i].target_tag),
                            " is another script or region than that of the other files"));
      kept[i] = false;
    }
    size_t last_file = SIZE_MAX;
    all_.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
      for (TextPair pair : pairs) {
        if (!kept[pair.file]) continue;
        if (std::exchange(last_file, pair.file) != pair.file) text.AddFile(all_.files()[pair.file]);
        pair.file = text.files().size() - 1;
        text.Add(pair);
      }
    });
    if (last_file == SIZE_MAX) text.AddFile(folder);
    if (passed_over_ > kMostWarnings) {
      LogWarning(
          absl::StrCat("passed over ", passed_over_ - kMostWarnings, " more files in ", folder));
    }
    return has_suitable_file_;
  }

 private:
  static constexpr size_t kMostWarnings = 10;

  absl::Status ReadFile(std::unique_ptr<ByteStream> bytes, bool in_archive) {
    const std::string name = bytes->name();
    WEFT_ASSIGN_OR_RETURN(CorpusFile file, CorpusFile::Open(std::move(bytes), all_.folder()));
    // Archives do not nest, or a small one could unpack without end.
    if (file.IsFolder() && !in_archive) return Read(name, &*file.archive);
    PairSink sink(name, request_, all_);
    absl::Status status = std::move(file).Read(/*named=*/false, sink);
    files_.push_back({sink.size(), sink.source_tag, sink.target_tag});
    has_suitable_file_ |= status.ok();
    if (!absl::IsFailedPrecondition(status)) return status;
    PassOver(status.message());
    return absl::OkStatus();
  }

  void PassOver(absl::string_view why) {
    if (++passed_over_ <= kMostWarnings) LogWarning(absl::StrCat("passed over ", why));
  }

  const CorpusRequest& request_;
  PairSpool all_;                  // The pairs of every script and region.
  std::vector<FolderFile> files_;  // One for each file of `all_`.
  size_t passed_over_ = 0;
  bool has_suitable_file_ = false;
};

}  // namespace

absl::Status ReadCorpusFolder(const std::string& name, const Archive* archive,
                              const CorpusRequest& request, PairSpool& text) {
  FolderReader reader(request, text.folder());
  WEFT_RETURN_IF_ERROR(reader.Read(name, archive));
  WEFT_ASSIGN_OR_RETURN(const bool has_suitable_file, reader.Finish(name, text));
  if (has_suitable_file) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      name, archive != nullptr ? ": the archive is no xlsx workbook, and" : ": the folder",
      " holds no parallel text from ", request.source_language, " to ", request.target_language));
}

}  // namespace weft
