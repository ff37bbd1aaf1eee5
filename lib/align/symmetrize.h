#ifndef WEFT_ALIGN_SYMMETRIZE_H_
#define WEFT_ALIGN_SYMMETRIZE_H_

#include <cstdint>
#include <map>
#include <string>

#include "align/matrix.h"
#include "text/alignment.h"

namespace weft {

// All but the first start from each word's likeliest link in either direction, as in Moses.
enum class Symmetrization : uint32_t {  // NOLINT(performance-enum-size): saved without padding.
  kPosterior,
  kForward,   // At most one link for each target word.
  kBackward,  // At most one link for each source word.
  kIntersection,
  kUnion,
  kGrowDiag,
  kGrowDiagFinal,
  kGrowDiagFinalAnd,
};

// "posterior", "grow-diag-final-and" and so on.
std::map<std::string, Symmetrization> SymmetrizationsByName();

struct SymmetrizeOptions {
  Symmetrization method = Symmetrization::kPosterior;
  // For kPosterior, which goes by the mean of a link's two posteriors. A link that reaches
  // `threshold` is made. One that reaches `grow_threshold` is made if it adjoins another and one
  // of its words has none yet, or if both have none.
  float threshold = 0.55F;
  float grow_threshold = 0.35F;
};

// Sorted links from the posteriors of the two directions, laid out as in DirectionalModel:
// `forward` has a row for each target word, and `backward` one for each source word.
Links Symmetrize(const CellMatrix& forward, const CellMatrix& backward,
                 const SymmetrizeOptions& options);

}  // namespace weft

#endif  // WEFT_ALIGN_SYMMETRIZE_H_
