#include "engines/common/memory_component.h"

#include <memory>
#include <optional>
#include <utility>

#include "base/parallel/threads.h"
#include "engines/common/loaded_parts.h"
#include "text/memory/recaller.h"

namespace weft {
namespace {

template <std::optional<PairStore> TranslationMemory::*kStore>
absl::Status LoadPairStore(const PartReader& part, LoadedParts& loaded) {
  const std::shared_ptr<const TranslationMemory> earlier = loaded.Find<TranslationMemory>();
  TranslationMemory memory = earlier != nullptr ? *earlier : TranslationMemory();
  WEFT_ASSIGN_OR_RETURN(
      memory.*kStore,
      PairStore::LoadForSearch(part, loaded.text.analyzer(Side::kSource), AvailableCores()));
  loaded.Add(std::move(memory));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> MemoryComponent::Loaders() {
  return {{kMemoryPart, LoadPairStore<&TranslationMemory::pairs>},
          {kCorrectionsPart, LoadPairStore<&TranslationMemory::corrections>}};
}

}  // namespace weft
