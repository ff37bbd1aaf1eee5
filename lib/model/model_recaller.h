#ifndef WEFT_MODEL_MODEL_RECALLER_H_
#define WEFT_MODEL_MODEL_RECALLER_H_

#include <optional>

#include "text/memory/recaller.h"

namespace weft {

class LoadedParts;

// Recalls from the model's memory, with links by its aligner. Unset if it has no memory.
std::optional<Recaller> MakeRecaller(const LoadedParts& loaded);

}  // namespace weft

#endif  // WEFT_MODEL_MODEL_RECALLER_H_
