#ifndef WEFT_ENGINES_COMBINED_WORD_ORDER_SCORER_H_
#define WEFT_ENGINES_COMBINED_WORD_ORDER_SCORER_H_

#include <utility>
#include <vector>

#include "bilanguage/bilanguage.h"
#include "classes/class_map.h"
#include "decode/scorer.h"
#include "engines/combined/phrase/jump_model.h"

namespace weft {

// The jump model as a feature of n-best lists. It follows a hypothesis' own links, and aligns one
// that has none.
class WordOrderScorer final : public Scorer {
 public:
  WordOrderScorer(JumpModel jumps, ClassMap source_classes, Bilanguage bilanguage,
                  PairAligner align)
      : jumps_(std::move(jumps)),
        source_classes_(std::move(source_classes)),
        bilanguage_(std::move(bilanguage)),
        align_(std::move(align)) {}

  std::vector<FeatureInfo> Features() const override;
  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override;

 private:
  JumpModel jumps_;
  ClassMap source_classes_;
  Bilanguage bilanguage_;
  PairAligner align_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_WORD_ORDER_SCORER_H_
