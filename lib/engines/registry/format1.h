#ifndef WEFT_ENGINES_REGISTRY_FORMAT1_H_
#define WEFT_ENGINES_REGISTRY_FORMAT1_H_

#include <string>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "engines/common/engine_entry.h"
#include "engines/common/loaded_parts.h"

namespace weft {

// The part with any arrays of format 1 converted to the current layout, in memory. `loaded` has the
// parts before it. Arrays are known by their names and not by the model's version, as `build
// --reuse` copies old parts into a new model.
absl::StatusOr<PartReader> ConvertFormat1(const std::string& name, const PartReader& part,
                                          const LoadedParts& loaded);

// Format 1 tuned one set of weights for each engine. This removes the further sets that need tuning
// of their own, which such a model does not have.
void KeepFormat1WeightSets(EngineEntry& entry);

}  // namespace weft

#endif  // WEFT_ENGINES_REGISTRY_FORMAT1_H_
