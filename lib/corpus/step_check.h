#ifndef WEFT_CORPUS_STEP_CHECK_H_
#define WEFT_CORPUS_STEP_CHECK_H_

#include <cstddef>
#include <optional>

#include "text/pair_spool.h"

namespace weft {

struct StepFault {
  size_t first_pair = 0;
  int shift = 0;  // Source i fits target i + shift. 0 if no near target fits.
};

// The first stretch in which the lengths of sources and their targets stop going together, as
// they do after a line is lost on one side.
std::optional<StepFault> FindStepFault(const PairSpool& text);

}  // namespace weft

#endif  // WEFT_CORPUS_STEP_CHECK_H_
