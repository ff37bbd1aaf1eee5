#include "model/folder.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/parallel/checkpoints.h"
#include "base/storage/file.h"
#include "engines/common/component.h"
#include "engines/common/loaded_parts.h"
#include "engines/registry/format1.h"
#include "text/stored_terms.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

absl::Status LoadTextPart(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(loaded.text, TextProcessor::Load(part.Scope("processor")));
  WEFT_ASSIGN_OR_RETURN(loaded.source_words, Vocabulary::Load(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(loaded.target_words, Vocabulary::Load(part.Scope("target")));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PartReader> OpenPart(const fs::path& folder, const Manifest::Part& part) {
  const std::string file = PartFile(part.name);
  absl::StatusOr<PartReader> incoming =
      PartReader::Open(folder / kIncomingFolder / file, part.digest);
  return incoming.ok() ? incoming : PartReader::Open(folder / file, part.digest);
}

absl::StatusOr<Manifest::Part> WritePart(const fs::path& folder, const std::string& name,
                                         PartFiller fill) {
  WEFT_ASSIGN_OR_RETURN(const PartWriter part, PartWriter::Create(folder / PartFile(name)));
  WEFT_RETURN_IF_ERROR(fill(part));
  WEFT_ASSIGN_OR_RETURN(const PartDigest digest, part.Finish());
  return Manifest::Part{name, digest};
}

absl::StatusOr<std::unique_ptr<FolderWriter>> FolderWriter::Open(const fs::path& out,
                                                                 Manifest start) {
  std::error_code error;
  fs::path resolved = fs::absolute(out, error);
  if (!error) resolved = fs::weakly_canonical(resolved, error);
  if (error) return ErrnoError(error.value(), out.string());
  if (!resolved.has_filename()) resolved = resolved.parent_path();
  fs::path work = WorkFolder(resolved, kBuildSuffix);
  WEFT_RETURN_IF_ERROR(CheckModelDestination(out, KindOf(start)));
  WEFT_RETURN_IF_ERROR(MakeWorkFolder(work, resolved));
  absl::StatusOr<FolderLock> lock = FolderLock::Try(work);
  if (absl::IsUnavailable(lock.status())) {
    return absl::FailedPreconditionError(
        absl::StrCat(out.string(), ": another process is writing this model"));
  }
  WEFT_RETURN_IF_ERROR(lock.status());
  std::unique_ptr<FolderWriter> writer(
      new FolderWriter(std::move(resolved), std::move(work), *std::move(lock), std::move(start)));
  writer->AdoptEarlierWork();
  return writer;
}

FolderWriter::FolderWriter(fs::path out, fs::path work, FolderLock lock, Manifest start)
    : out_(std::move(out)),
      work_(std::move(work)),
      lock_(std::move(lock)),
      manifest_(std::move(start)) {}

FolderWriter::~FolderWriter() {
  // Without a fingerprint nothing can be resumed. After Commit() the folder is already gone.
  std::error_code ignored;
  if (!work_.empty() && (manifest_.text_fingerprint == 0 || manifest_.parts.empty())) {
    fs::remove_all(work_, ignored);
  }
}

void FolderWriter::AdoptEarlierWork() {
  const absl::StatusOr<Manifest> earlier = ReadManifest(work_);
  const auto sound = [&](const Manifest::Part& part) { return OpenPart(work_, part).ok(); };
  std::set<std::string> kept;
  if (earlier.ok() && manifest_.text_fingerprint != 0 &&
      earlier->text_fingerprint == manifest_.text_fingerprint &&
      earlier->options == manifest_.options && earlier->format_version == kFormatVersion &&
      std::all_of(earlier->parts.begin(), earlier->parts.end(), sound)) {
    manifest_.parts = earlier->parts;
    manifest_.tunings = earlier->tunings;
    kept.insert(kManifestFile);
    for (const Manifest::Part& part : manifest_.parts) kept.insert(PartFile(part.name));
  } else if (earlier.ok() && earlier->parts.size() > 1) {
    LogWarning(absl::StrCat(work_.string(),
                            ": starting afresh, as it is of other text or flags, or damaged"));
  }
  std::error_code error;
  for (fs::directory_iterator entry(work_, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!kept.empty() && Checkpoints::IsCheckpointFile(name)) continue;
    if (kept.count(name) == 0) fs::remove_all(entry->path(), error);
  }
}

absl::Status FolderWriter::AddPart(const std::string& name, PartFiller fill, uint64_t inputs) {
  WEFT_ASSIGN_OR_RETURN(Manifest::Part part, WritePart(work_, name, fill));
  part.inputs = inputs;
  return Record(part);
}

absl::Status FolderWriter::CopyPart(const fs::path& from, const Manifest::Part& part) {
  WEFT_RETURN_IF_ERROR(OpenPart(from, part).status());
  absl::StatusOr<Array<char>> bytes = MapFile(from / kIncomingFolder / PartFile(part.name));
  if (!bytes.ok()) bytes = MapFile(from / PartFile(part.name));
  WEFT_RETURN_IF_ERROR(bytes.status());
  WEFT_RETURN_IF_ERROR(WriteFile(work_ / PartFile(part.name), {bytes->data(), bytes->size()}));
  return Record(part);
}

absl::Status FolderWriter::Record(const Manifest::Part& part) {
  manifest_.SetPart(part);
  return WriteManifest(manifest_, work_);
}

absl::Status FolderWriter::AddTuning(const std::string& name, Manifest::Tuning tuning) {
  manifest_.tunings[name] = std::move(tuning);
  return WriteManifest(manifest_, work_);
}

absl::Status FolderWriter::RemovePart(const std::string& name) {
  if (manifest_.FindPart(name) == nullptr) return absl::OkStatus();
  manifest_.RemovePart(name);
  WEFT_RETURN_IF_ERROR(WriteManifest(manifest_, work_));
  std::error_code error;
  fs::remove(work_ / PartFile(name), error);
  return error ? ErrnoError(error.value(), work_.string()) : absl::OkStatus();
}

absl::Status FolderWriter::GoBackBefore(const std::string& name) {
  manifest_.tunings.clear();
  while (manifest_.FindPart(name) != nullptr) {
    WEFT_RETURN_IF_ERROR(RemovePart(std::string(manifest_.parts.back().name)));
  }
  return absl::OkStatus();
}

absl::Status FolderWriter::Commit(Change last_change) {
  const absl::StatusOr<FolderLock> lock = FolderLock::Wait(out_);
  if (!absl::IsNotFound(lock.status())) {
    WEFT_RETURN_IF_ERROR(lock.status());
    WEFT_RETURN_IF_ERROR(RecoverModel(out_));
  }
  WEFT_RETURN_IF_ERROR(CheckModelDestination(out_, KindOf(manifest_)));
  WEFT_RETURN_IF_ERROR(last_change(*this));
  WEFT_RETURN_IF_ERROR(WriteManifest(manifest_, work_));
  WEFT_RETURN_IF_ERROR(ReplaceModel(work_, out_));
  work_.clear();
  return absl::OkStatus();
}

void SaveTextPart(const TextProcessor& text, const Vocabulary& source_words,
                  const Vocabulary& target_words, const PartWriter& part) {
  text.Save(part.Scope("processor"));
  source_words.Save(part.Scope("source"));
  target_words.Save(part.Scope("target"));
}

absl::StatusOr<TextPart> ReadTextPart(const fs::path& folder, const Manifest& manifest) {
  if (manifest.parts.empty())
    return absl::DataLossError(absl::StrCat(folder.string(), ": damaged: it has no parts"));
  WEFT_ASSIGN_OR_RETURN(const PartReader part, OpenPart(folder, manifest.parts.front()));
  LoadedParts loaded;
  WEFT_RETURN_IF_ERROR(LoadPart(kTextPart, part, {}, loaded));
  WEFT_ASSIGN_OR_RETURN(std::vector<Term> glossary,
                        LoadTerms(part.Scope("processor").Scope(kGlossaryScope)));
  return TextPart{loaded.text, std::move(glossary), loaded.source_words, loaded.target_words};
}

absl::Status LoadPart(const std::string& name, const PartReader& part,
                      const std::vector<PartLoader>& loaders, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(const PartReader current, ConvertFormat1(name, part, loaded));
  if (name == kTextPart) return LoadTextPart(current, loaded);
  for (const PartLoader& loader : loaders) {
    if (loader.name == name) return loader.load(current, loaded);
  }
  if (part.Names().empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("this Weft does not know the part ", Quote(name), "; upgrade Weft"));
}

absl::Status SaveLmModel(const fs::path& out, const TextProcessor& text,
                         const std::string& description, PartFiller fill_lm_part) {
  Manifest start;
  start.text = text.settings();
  start.options = description;
  WEFT_ASSIGN_OR_RETURN(const auto writer, FolderWriter::Open(out, std::move(start)));
  WEFT_RETURN_IF_ERROR(writer->AddPart(kTextPart, [&](const PartWriter& part) {
    SaveTextPart(text, Vocabulary(), Vocabulary(), part);
    return absl::OkStatus();
  }));
  return writer->Commit([&](FolderWriter& last) { return last.AddPart("lm", fill_lm_part); });
}

}  // namespace weft
