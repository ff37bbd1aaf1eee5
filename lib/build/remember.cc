#include "build/remember.h"

#include <unistd.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/storage/file.h"
#include "engines/common/loaded_parts.h"
#include "engines/common/memory_component.h"
#include "model/folder.h"
#include "text/memory/pair_store.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The newest first, and one for each source.
std::vector<TextPair> MergeCorrections(const std::vector<TextPair>& given,
                                       const std::vector<StoredPair>& earlier,
                                       RememberReport& report) {
  std::vector<TextPair> merged;
  absl::flat_hash_set<absl::string_view> sources;
  for (auto pair = given.rbegin(); pair != given.rend(); ++pair) {
    if (sources.insert(TrimSpace(pair->source)).second) merged.push_back(*pair);
  }
  const size_t count = merged.size();
  for (const StoredPair& pair : earlier) {
    if (sources.contains(TrimSpace(pair.source))) {
      ++report.replaced;
    } else {
      merged.push_back({pair.source, pair.target});
    }
  }
  report.added = count - report.replaced;
  report.total = merged.size();
  return merged;
}

absl::StatusOr<std::vector<TextPair>> ReadCorrections(CorpusRequest corpus,
                                                      const TextSettings& settings) {
  corpus.source_language = settings.source_language;
  corpus.target_language = settings.target_language;
  WEFT_ASSIGN_OR_RETURN(ParallelText text, ReadCorpus(corpus));
  const auto blank = std::remove_if(text.pairs.begin(), text.pairs.end(), [](const TextPair& pair) {
    return TrimSpace(pair.source).empty() || TrimSpace(pair.target).empty();
  });
  if (blank != text.pairs.end())
    LogInfo(absl::StrCat("skipped ", text.pairs.end() - blank, " pairs with an empty side"));
  text.pairs.erase(blank, text.pairs.end());
  if (!text.pairs.empty()) return std::move(text.pairs);
  return absl::InvalidArgumentError(
      absl::StrCat(absl::StrJoin(text.files, ", "), ": no pairs to remember"));
}

// Fills `work` with the model, but for its corrections. Parts never change, so they can be shared.
absl::Status LinkOtherParts(const std::filesystem::path& model, const Manifest& manifest,
                            const std::filesystem::path& work) {
  std::error_code error;
  std::filesystem::remove_all(work, error);
  std::filesystem::create_directory(work, model, error);
  for (auto part = manifest.parts.begin(); !error && part != manifest.parts.end(); ++part) {
    const std::string file = part->name + ".part";
    std::filesystem::create_hard_link(model / file, work / file, error);
    if (error) std::filesystem::copy_file(model / file, work / file, error);
  }
  return error ? ErrnoError(error.value(), work.string()) : absl::OkStatus();
}

}  // namespace

absl::StatusOr<RememberReport> Remember(const std::filesystem::path& model, CorpusRequest corpus,
                                        int threads) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(model, error);
  if (error) return ErrnoError(error.value(), model.string());
  WEFT_ASSIGN_OR_RETURN(const int lock, LockModelFolder(folder));
  const absl::Cleanup unlock = [lock] { close(lock); };
  WEFT_ASSIGN_OR_RETURN(Manifest manifest, ReadManifest(model));
  if (manifest.text.tokenized || manifest.FindPart("aligner") == nullptr) {
    return absl::FailedPreconditionError(
        absl::StrCat(model.string(), ": only a model that translates ordinary text has a memory"));
  }
  const std::filesystem::path work = WorkFolder(folder, kRememberSuffix);
  WEFT_RETURN_IF_ERROR(CheckModelDestination(folder));
  WEFT_RETURN_IF_ERROR(CheckModelDestination(work));
  LoadedParts loaded;
  WEFT_ASSIGN_OR_RETURN(const PartReader text_part,
                        OpenPart(folder, *manifest.FindPart(kTextPart)));
  WEFT_RETURN_IF_ERROR(LoadPart(kTextPart, text_part, {}, loaded));
  WEFT_ASSIGN_OR_RETURN(const std::vector<TextPair> given,
                        ReadCorrections(std::move(corpus), manifest.text));
  std::vector<StoredPair> earlier;
  if (const Manifest::Part* part = manifest.FindPart(kCorrectionsPart)) {
    WEFT_ASSIGN_OR_RETURN(const PartReader reader, OpenPart(folder, *part));
    WEFT_ASSIGN_OR_RETURN(const PairStore store, PairStore::Load(reader));
    earlier = store.All();
    manifest.parts.erase(manifest.parts.begin() + (part - manifest.parts.data()));
  }
  RememberReport report;
  const PairSpool merged = PairSpool::Of(MergeCorrections(given, earlier, report));

  absl::Cleanup tidy = [&] { std::filesystem::remove_all(work, error); };
  WEFT_RETURN_IF_ERROR(LinkOtherParts(folder, manifest, work));
  WEFT_ASSIGN_OR_RETURN(const PartWriter part,
                        PartWriter::Create(work / absl::StrCat(kCorrectionsPart, ".part")));
  WEFT_RETURN_IF_ERROR(
      PairStore::Write(merged, loaded.text.analyzer(Side::kSource), threads, part));
  WEFT_ASSIGN_OR_RETURN(const PartDigest digest, part.Finish());
  manifest.parts.push_back({kCorrectionsPart, digest});
  WEFT_RETURN_IF_ERROR(WriteManifest(manifest, work));
  // The next call must wait until the old folder, which takes this one's name, has been removed.
  WEFT_ASSIGN_OR_RETURN(const int next_lock, LockModelFolder(work));
  const absl::Cleanup unlock_next = [next_lock] { close(next_lock); };
  WEFT_ASSIGN_OR_RETURN(const Manifest now, ReadManifest(folder));
  if (now.checksum != manifest.checksum) {
    return absl::AbortedError(
        absl::StrCat(model.string(), ": a build has just replaced the model; try again"));
  }
  WEFT_RETURN_IF_ERROR(ReplaceModel(work, folder));
  std::move(tidy).Cancel();
  return report;
}

}  // namespace weft
