#include "build/teaching.h"

#include <algorithm>
#include <string>
#include <vector>

#include "engines/combined/component.h"
#include "engines/common/loaded_parts.h"
#include "engines/registry/components.h"
#include "model/folder.h"

namespace weft {

absl::Status Teach(ModelEdit& edit, absl::Span<const TextPair> corrections, int threads) {
  Manifest& manifest = edit.manifest();
  if (corrections.empty() || manifest.FindPart(kCombinedPart) == nullptr) {
    manifest.RemovePart(kLessonsPart);
    return absl::OkStatus();
  }
  const std::vector<PartLoader> loaders = LoadersOf(Components());
  LoadedParts loaded;
  for (const Manifest::Part& part : manifest.parts) {
    if (part.name != kTextPart &&
        std::count(kPartsForLessons.begin(), kPartsForLessons.end(), part.name) == 0)
      continue;
    WEFT_ASSIGN_OR_RETURN(const PartReader reader, edit.OpenPart(part.name));
    WEFT_RETURN_IF_ERROR(LoadPart(part.name, reader, loaders, loaded));
  }
  return edit.SetPart(kLessonsPart, [&](const PartWriter& part) {
    return WriteLessons(corrections, loaded, threads, part);
  });
}

}  // namespace weft
