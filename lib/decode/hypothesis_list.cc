#include "decode/hypothesis_list.h"

namespace weft {

const Links& HypothesisList::LinksOf(size_t i, const PairAligner& align) const {
  if (!hypotheses_[i].links.empty() || hypotheses_[i].target.size() == 0)
    return hypotheses_[i].links;
  links_.resize(size());
  std::optional<Links>& links = links_[i];
  return links ? *links : links.emplace(align(source_, hypotheses_[i].target));
}

const Labelling& HypothesisList::LabellingOf(size_t i, const Bilanguage& bilanguage,
                                             const PairAligner& align) const {
  labellings_.resize(size());
  std::optional<Labelling>& labelling = labellings_[i];
  if (labelling) return *labelling;
  return labelling.emplace(
      bilanguage.Label(source_.ids, hypotheses_[i].target.ids, LinksOf(i, align), &pairs_));
}

}  // namespace weft
