#ifndef WEFT_CHECK_NUMBERS_H_
#define WEFT_CHECK_NUMBERS_H_

#include <string>
#include <vector>

#include "absl/types/span.h"
#include "check/problem.h"

namespace weft {

// A run of digits, in a form that is the same in every language's way of writing it.
struct DigitRun {
  std::string digits;  // ASCII. "1,500", "1 500" and "1500" are one run, and "1.5" is two.
  ProblemSpan tokens;
};

std::vector<DigitRun> FindDigitRuns(absl::Span<const std::string> tokens);

// Takes out of both lists the runs that they have in common, in any order.
void RemoveSharedRuns(std::vector<DigitRun>& a, std::vector<DigitRun>& b);

}  // namespace weft

#endif  // WEFT_CHECK_NUMBERS_H_
