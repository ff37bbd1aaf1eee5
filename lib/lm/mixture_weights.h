#ifndef WEFT_LM_MIXTURE_WEIGHTS_H_
#define WEFT_LM_MIXTURE_WEIGHTS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

namespace weft {

// What each of `parts` LMs said of some held-out words.
struct MixtureEvidence {
  size_t parts = 0;
  std::vector<double> probabilities;  // A row for each word.
  std::vector<uint32_t> groups;       // One for each word.
};

// The one row of weights of greatest likelihood.
std::vector<double> FitMixtureWeights(const MixtureEvidence& evidence);

// A row for each group below `groups`, under a Dirichlet prior at the overall weights. The prior's
// strength is chosen by cross-validation.
std::vector<double> FitMixtureWeightsByGroup(const MixtureEvidence& evidence, size_t groups);

}  // namespace weft

#endif  // WEFT_LM_MIXTURE_WEIGHTS_H_
