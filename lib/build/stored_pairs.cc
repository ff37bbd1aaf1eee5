#include "build/stored_pairs.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "engines/common/memory_component.h"
#include "model/folder.h"
#include "text/tokenize/characters.h"

namespace weft {

absl::Status CheckHasMemory(const std::filesystem::path& model, const Manifest& manifest) {
  if (!manifest.text.tokenized && manifest.FindPart("aligner") != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat(model.string(), ": only a model that translates ordinary text has a memory"));
}

absl::StatusOr<PairStore> OpenPairStore(const std::filesystem::path& model,
                                        const Manifest::Part& part) {
  WEFT_ASSIGN_OR_RETURN(const PartReader reader, OpenPart(model, part));
  return PairStore::Load(reader);
}

absl::StatusOr<std::vector<TextPair>> ReadStoredCorrections(const std::filesystem::path& model,
                                                            const Manifest& manifest) {
  std::vector<TextPair> pairs;
  if (const Manifest::Part* part = manifest.FindPart(kCorrectionsPart)) {
    WEFT_ASSIGN_OR_RETURN(const PairStore store, OpenPairStore(model, *part));
    const auto add = [&](const StoredPair& pair) {
      for (TextPair& entry : pair.Entries()) pairs.push_back(std::move(entry));
    };
    WEFT_RETURN_IF_ERROR(Annotate(store.ForEach(add), model.string()));
  }
  return pairs;
}

absl::Status ForEachStoredPair(const std::filesystem::path& model, bool corrections_only,
                               absl::FunctionRef<void(const StoredPair&)> visit) {
  std::vector<PairStore> stores;
  {
    WEFT_ASSIGN_OR_RETURN(const FolderLock lock, FolderLock::Wait(model));
    WEFT_ASSIGN_OR_RETURN(const Manifest manifest, ReadManifest(model));
    WEFT_RETURN_IF_ERROR(CheckHasMemory(model, manifest));
    for (const std::string name : {kCorrectionsPart, kMemoryPart}) {
      const Manifest::Part* part = manifest.FindPart(name);
      if (part == nullptr || (corrections_only && name == kMemoryPart)) continue;
      WEFT_ASSIGN_OR_RETURN(stores.emplace_back(), OpenPairStore(model, *part));
    }
  }
  for (const PairStore& store : stores)
    WEFT_RETURN_IF_ERROR(Annotate(store.ForEach(visit), model.string()));
  return absl::OkStatus();
}

std::string CorrectionKey(const TextPair& pair) {
  const int32_t count = pair.use.count == kNoCount ? kPluralCount : pair.use.count;
  return absl::StrCat(count, " ", pair.use.context, "\xFF", TrimSpace(pair.source));
}

uint64_t HashPair(absl::string_view source, absl::string_view target) {
  return HashCombine(HashBytes(TrimSpace(source)), HashBytes(TrimSpace(target)));
}

bool IsForgotten(const std::set<uint64_t>& forgotten, absl::string_view source,
                 absl::string_view target) {
  return !forgotten.empty() && (forgotten.count(HashPair(source, target)) != 0 ||
                                forgotten.count(HashPair(source, "")) != 0);
}

}  // namespace weft
