#ifndef WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_
#define WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_

#include <utility>
#include <vector>

#include "decode/engine.h"
#include "engines/combined/features.h"
#include "engines/combined/search_models.h"

namespace weft {

// Phrase-based search with every other model as a feature. The beam is the one knob: it also sets
// how many translations of a phrase are tried, and how many of the best are reranked.
//
// It computes the features that its weights name, and no others. So its sets of weights, which are
// in weight_sets.cc, decide which models run.
class CombinedEngine final : public Engine {
 public:
  // Below this beam, reranking would cost more than the search.
  static constexpr int kLeastBeamToRerank = 16;

  explicit CombinedEngine(SearchModels models) : models_(std::move(models)) {}

  Capabilities capabilities() const override { return {Capability::kFindsPhraseOrder}; }
  Weights DefaultWeights() const override { return WithRescoring(DefaultSearchWeights(models_)); }
  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override;

  // `search` with the default weights of the graph scorers and the rerankers added.
  Weights WithRescoring(Weights search) const;

  // The default beam of a search with or without the graph scorers. It is `usual` unless the
  // model's distortion limit is wide.
  int DefaultBeam(int usual, bool rescored) const;

  const SearchModels& models() const { return models_; }

 private:
  SearchModels models_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_
