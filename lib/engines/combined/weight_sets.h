#ifndef WEFT_ENGINES_COMBINED_WEIGHT_SETS_H_
#define WEFT_ENGINES_COMBINED_WEIGHT_SETS_H_

#include <memory>

#include "engines/combined/combined_engine.h"
#include "engines/common/engine_entry.h"

namespace weft {

// The engine "combined" with its three sets of weights. "default" gives the best translations.
// "fast" leaves out the CRFs and the networks, and is used for a low beam. "hints" is used when a
// request brings hints.
EngineEntry WithWeightSets(const std::shared_ptr<const CombinedEngine>& engine);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_WEIGHT_SETS_H_
