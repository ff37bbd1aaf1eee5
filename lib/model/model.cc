#include "model/model.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/storage/file.h"
#include "decode/length_scorer.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "lm/language_model.h"
#include "model/components.h"
#include "model/folder.h"
#include "model/manifest.h"

namespace weft {
namespace {

absl::Status LoadParts(const std::filesystem::path& folder, const Manifest& manifest,
                       const std::vector<PartLoader>& loaders, LoadedParts& loaded) {
  for (const Manifest::Part& part : manifest.parts) {
    WEFT_ASSIGN_OR_RETURN(const PartReader reader, OpenPart(folder, part));
    const auto loader = std::find_if(loaders.begin(), loaders.end(), [&](const PartLoader& each) {
      return each.name == part.name;
    });
    if (loader == loaders.end() && part.name != kTextPart) {
      return absl::FailedPreconditionError(absl::StrCat(folder.string(),
                                                        ": this Weft does not know the part ",
                                                        Quote(part.name), "; upgrade Weft"));
    }
    WEFT_RETURN_IF_ERROR(loader != loaders.end() ? loader->load(reader, loaded)
                                                 : LoadTextPart(reader, loaded));
  }
  for (const auto& [name, entry] : loaded.engines) {
    Weights& weights = loaded.weights[name] = entry.engine->DefaultWeights();
    auto tuning = manifest.tunings.find(name);
    if (tuning == manifest.tunings.end() && entry.below_beam == 0)
      tuning = manifest.tunings.find(entry.form_of);
    if (tuning == manifest.tunings.end()) continue;
    absl::StatusOr<Weights> tuned = weights.With(tuning->second.weights);
    WEFT_RETURN_IF_ERROR(Annotate(tuned.status(), (folder / kManifestFile).string()));
    weights = *std::move(tuned);
  }
  return absl::OkStatus();
}

std::shared_ptr<const Model> Complete(std::unique_ptr<LoadedParts> loaded, uint64_t checksum,
                                      ModelInfo info) {
  info.version = absl::StrFormat("%016x", checksum);
  info.text = loaded->text.settings();
  for (const auto& [name, weights] : loaded->weights)
    info.engines.push_back({name, weights.entries()});
  std::stable_sort(info.engines.begin(), info.engines.end(), [&](const auto& a, const auto& b) {
    return loaded->engines.at(a.name).rank < loaded->engines.at(b.name).rank;
  });
  for (const auto& [name, lm] : loaded->lms) {
    info.lms.push_back(
        {name, std::string(LmFormName(lm->form())), lm->order(), lm->words().size()});
  }
  loaded->scorers.push_back(std::make_shared<LengthScorer>());
  for (const auto& scorer : loaded->scorers) {
    for (FeatureInfo& feature : scorer->Features()) info.features.push_back(std::move(feature));
  }
  return std::make_shared<const Model>(std::move(loaded), std::move(info));
}

absl::StatusOr<std::shared_ptr<const Model>> LoadArpaModel(const std::filesystem::path& path) {
  auto loaded = std::make_unique<LoadedParts>();
  WEFT_RETURN_IF_ERROR(LoadArpaInto(path, *loaded));
  // A pipe cannot be read twice, so it has no version.
  const Array<char> bytes = MapFile(path).value_or(Array<char>());
  ModelInfo info;
  info.bytes = bytes.size();
  return Complete(std::move(loaded), HashBytes({bytes.data(), bytes.size()}), std::move(info));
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
  ModelInfo info;
  info.format_version = manifest.format_version;
  info.counts = manifest.counts;
  for (const Manifest::Part& part : manifest.parts) info.bytes += part.digest.size;
  return Complete(std::move(loaded), manifest.checksum, std::move(info));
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

Model::Model(std::unique_ptr<const LoadedParts> loaded, ModelInfo info)
    : loaded_(std::move(loaded)), info_(std::move(info)) {}

Model::~Model() = default;

}  // namespace weft
