#ifndef WEFT_DECODE_HYPOTHESIS_LIST_H_
#define WEFT_DECODE_HYPOTHESIS_LIST_H_

#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "bilanguage/bilanguage.h"
#include "decode/pair_aligner.h"
#include "decode/sentence.h"

namespace weft {

// A source and its hypotheses, as the scorers of one model see them. What several scorers need is
// worked out for the first that asks, and kept. It owns neither, and is for one thread.
class HypothesisList {
 public:
  HypothesisList(const Sentence& source, absl::Span<const Hypothesis> hypotheses)
      : source_(source), hypotheses_(hypotheses) {}

  const Sentence& source() const { return source_; }
  size_t size() const { return hypotheses_.size(); }
  const Hypothesis& operator[](size_t i) const { return hypotheses_[i]; }
  const Hypothesis* begin() const { return hypotheses_.begin(); }
  const Hypothesis* end() const { return hypotheses_.end(); }

  // A hypothesis' own links, or else the aligner's.
  const Links& LinksOf(size_t i, const PairAligner& align) const;

  // By those links.
  const Labelling& LabellingOf(size_t i, const Bilanguage& bilanguage,
                               const PairAligner& align) const;

 private:
  const Sentence& source_;
  absl::Span<const Hypothesis> hypotheses_;
  mutable std::vector<std::optional<Links>> links_;
  mutable std::vector<std::optional<Labelling>> labellings_;
  mutable Bilanguage::PairCache pairs_;
};

}  // namespace weft

#endif  // WEFT_DECODE_HYPOTHESIS_LIST_H_
