#ifndef WEFT_CORPUS_STEP_CHECK_H_
#define WEFT_CORPUS_STEP_CHECK_H_

#include <cstddef>
#include <vector>

#include "text/pair_spool.h"

namespace weft {

// The pairs [begin, end), whose targets belong to other sources.
struct StepFault {
  size_t begin = 0;
  size_t end = 0;
  int shift = 0;            // At first, source i fits target i + shift. 0 if no near target fits.
  size_t likely_begin = 0;  // The best guess at the first pair that is wrong.
};

// The stretches in which the lengths of sources and their targets stop going together, as they do
// after a line is lost on one side. They are in order, and each is within one file. Lengths cannot
// tell the very line, so a stretch takes in a few pairs more at each end.
std::vector<StepFault> FindStepFaults(const PairSpool& text);

}  // namespace weft

#endif  // WEFT_CORPUS_STEP_CHECK_H_
