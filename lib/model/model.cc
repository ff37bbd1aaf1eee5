#include "model/model.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/storage/file.h"
#include "decode/length_scorer.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "engines/registry/components.h"
#include "engines/registry/format1.h"
#include "lm/language_model.h"
#include "model/engine_choice.h"
#include "model/folder.h"
#include "model/manifest.h"
#include "model/source_text.h"

namespace weft {
namespace {

absl::Status LoadParts(const std::filesystem::path& folder, const Manifest& manifest,
                       const std::vector<PartLoader>& loaders, LoadedParts& loaded) {
  // The lessons are made last, but the engine and the checker look for them as they load.
  std::vector<Manifest::Part> parts = manifest.parts;
  std::stable_partition(parts.begin(), parts.end(), [](const Manifest::Part& part) {
    return part.name == kTextPart || part.name == kLessonsPart;
  });
  for (const Manifest::Part& part : parts) {
    WEFT_ASSIGN_OR_RETURN(const PartReader reader, OpenPart(folder, part));
    const absl::Status status = LoadPart(part.name, reader, loaders, loaded);
    // An error about damage names its file, and one about what is missing does not.
    WEFT_RETURN_IF_ERROR(absl::IsFailedPrecondition(status) ? Annotate(status, folder.string())
                                                            : status);
  }
  return absl::OkStatus();
}

// The engines in the order of their ranks, with the weights that the manifest holds.
absl::StatusOr<std::vector<EngineEntry>> TunedEngines(const LoadedParts& loaded,
                                                      const Manifest& manifest) {
  std::vector<EngineEntry> engines;
  for (const auto& untuned : loaded.All<EngineEntry>()) {
    EngineEntry& entry = engines.emplace_back(*untuned);
    if (manifest.format_version == 1) KeepFormat1WeightSets(entry);
    for (WeightSet& set : entry.sets) {
      auto tuning = manifest.tunings.find(entry.NameOf(set));
      // A set that a build does not tune borrows the default's weights, unless it has saved ones.
      if (tuning == manifest.tunings.end() && set.tuning.rounds == 0)
        tuning = manifest.tunings.find(entry.name);
      if (tuning == manifest.tunings.end()) continue;
      WEFT_ASSIGN_OR_RETURN(set.weights, WithSavedWeights(set.weights, tuning->second.weights));
    }
  }
  std::stable_sort(engines.begin(), engines.end(),
                   [](const EngineEntry& a, const EngineEntry& b) { return a.rank < b.rank; });
  return engines;
}

std::shared_ptr<const Model> Complete(std::unique_ptr<LoadedParts> loaded,
                                      std::vector<EngineEntry> engines, uint64_t checksum,
                                      ModelInfo info) {
  info.version = absl::StrFormat("%016x", checksum);
  info.text = loaded->text.settings();
  for (const auto& [entry, set] : EveryWeightSet(engines))
    info.engines.push_back({entry->NameOf(*set), set->weights.entries()});
  for (const auto& entry : loaded->All<NamedLm>()) {
    const LanguageModel& lm = *entry->lm;
    info.lms.push_back(
        {entry->name, std::string(LmFormName(lm.form())), lm.order(), lm.words().size()});
  }
  loaded->Add<Scorer>(std::make_shared<LengthScorer>());
  for (const auto& scorer : loaded->All<Scorer>()) {
    for (FeatureInfo& feature : scorer->Features()) info.features.push_back(std::move(feature));
  }
  return std::make_shared<const Model>(std::move(loaded), std::move(engines), std::move(info));
}

absl::StatusOr<std::shared_ptr<const Model>> LoadArpaModel(const std::filesystem::path& path) {
  auto loaded = std::make_unique<LoadedParts>();
  WEFT_RETURN_IF_ERROR(LoadArpaInto(path, *loaded));
  // A pipe cannot be read twice, so it has no version.
  const Array<char> bytes = MapFile(path).value_or(Array<char>());
  ModelInfo info;
  info.bytes = bytes.size();
  return Complete(std::move(loaded), {}, HashBytes({bytes.data(), bytes.size()}), std::move(info));
}

absl::StatusOr<std::shared_ptr<const Model>> LoadFolderModel(
    const std::filesystem::path& folder, const std::vector<PartLoader>& loaders) {
  WEFT_ASSIGN_OR_RETURN(const Manifest manifest, ReadManifest(folder));
  auto loaded = std::make_unique<LoadedParts>();
  if (const absl::Status status = LoadParts(folder, manifest, loaders, *loaded); !status.ok()) {
    // A build may have swapped in a new folder since the manifest was read.
    const absl::StatusOr<Manifest> now = ReadManifest(folder);
    if (now.ok() && now->checksum != manifest.checksum) return LoadFolderModel(folder, loaders);
    return status;
  }
  if (!manifest.forgotten.empty()) loaded->Add(HasForgottenPairs());
  absl::StatusOr<std::vector<EngineEntry>> engines = TunedEngines(*loaded, manifest);
  WEFT_RETURN_IF_ERROR(Annotate(engines.status(), (folder / kManifestFile).string()));
  ModelInfo info;
  info.format_version = manifest.format_version;
  info.counts = manifest.counts;
  for (const Manifest::Part& part : manifest.parts) info.bytes += part.digest.size;
  return Complete(std::move(loaded), *std::move(engines), manifest.checksum, std::move(info));
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Model>> Model::Load(const std::filesystem::path& path) {
  return Load(path, LoadersOf(Components()));
}

absl::StatusOr<std::shared_ptr<const Model>> Model::Load(const std::filesystem::path& path,
                                                         const std::vector<PartLoader>& loaders) {
  std::error_code error;
  const bool folder = std::filesystem::is_directory(path, error);
  if (error) return ErrnoError(error.value(), path.string());
  return folder ? LoadFolderModel(path, loaders) : LoadArpaModel(path);
}

Model::Model(std::unique_ptr<const LoadedParts> loaded, std::vector<EngineEntry> engines,
             ModelInfo info)
    : loaded_(std::move(loaded)), engines_(std::move(engines)), info_(std::move(info)) {}

Model::~Model() = default;

}  // namespace weft
