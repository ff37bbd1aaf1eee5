#ifndef WEFT_MODEL_COMPONENTS_ALIGNER_LINKS_H_
#define WEFT_MODEL_COMPONENTS_ALIGNER_LINKS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "base/part.h"
#include "text/alignment.h"

namespace weft {

// The sorted links of each training pair, from the part of the "aligner" component.
absl::StatusOr<std::vector<Links>> LoadCorpusLinks(const PartReader& part);

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_ALIGNER_LINKS_H_
