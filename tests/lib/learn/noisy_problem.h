#ifndef WEFT_TESTS_LIB_LEARN_NOISY_PROBLEM_H_
#define WEFT_TESTS_LIB_LEARN_NOISY_PROBLEM_H_

#include <vector>

#include "base/random.h"
#include "learn/problem.h"

namespace weft {

inline constexpr size_t kTestOutcomes = 6;  // One block and a part of another.

// Four slots of five values each. The first two mostly decide the answer.
inline Problem NoisyProblem(size_t examples, bool with_offsets = false) {
  Random random(3);
  ProblemBuilder builder(kTestOutcomes);
  for (size_t i = 0; i < examples; ++i) {
    std::vector<uint64_t> keys(4);
    for (size_t slot = 0; slot < keys.size(); ++slot) keys[slot] = 10 * slot + random.Below(5);
    std::vector<float> offsets(with_offsets ? kTestOutcomes : 0);
    for (float& offset : offsets) offset = static_cast<float>(2 * random.Uniform());
    builder.Add(random.Below(4) == 0 ? random.Below(kTestOutcomes) : keys[0] + keys[1] % 2, keys,
                offsets);
  }
  return std::move(builder).Build(1);
}

}  // namespace weft

#endif  // WEFT_TESTS_LIB_LEARN_NOISY_PROBLEM_H_
