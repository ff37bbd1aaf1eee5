#ifndef WEFT_MODEL_ENGINE_CHOICE_H_
#define WEFT_MODEL_ENGINE_CHOICE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engines/common/engine_entry.h"
#include "model/model.h"

namespace weft {

struct Manifest;

// An engine and one of its sets of weights. It points into a model.
struct EngineChoice {
  std::string name() const { return entry->NameOf(*set); }

  const EngineEntry* entry;
  const WeightSet* set;
};

// Every engine's default set, and after those the other sets.
std::vector<EngineChoice> EveryWeightSet(const std::vector<EngineEntry>& engines);

// The first engine that can do this, or null if none can.
const EngineEntry* FindEngineThatCan(const Model& model, Capability what);

// What answers a request. A request that names a set as ENGINE-SET gets that set. Any other gets
// the engine's default set, unless its hints or weights fit only another, or its beam is under
// another's WeightSet::below_beam. Fails if the engine would refuse the request for every text.
absl::StatusOr<EngineChoice> ChooseEngine(const Model& model, const TranslateOptions& options);

// Weights::With() for those that a manifest holds. They may have been tuned with corrections that
// the model no longer has.
absl::StatusOr<Weights> WithSavedWeights(const Weights& defaults,
                                         absl::Span<const NamedValues> saved);

// The weights of the engine's default set, as `manifest` has tuned them.
absl::StatusOr<Weights> TunedWeights(const EngineEntry& entry, const Manifest& manifest);

}  // namespace weft

#endif  // WEFT_MODEL_ENGINE_CHOICE_H_
