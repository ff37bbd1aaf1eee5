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
class CombinedEngine final : public Engine {
 public:
  // Both grow with a model's distortion limit.
  static constexpr int kDefaultBeam = 20;

  static constexpr int kDefaultFastBeam = 6;
  // Below this beam, reranking would cost more than the search.
  static constexpr int kLeastBeamToRerank = 16;

  CombinedEngine(SearchModels models, CombinedForm form) : models_(std::move(models)), form_(form) {
    if (form != CombinedForm::kFast) return;
    models_.graph_scorers.clear();
    models_.rerankers.clear();
  }

  Capabilities capabilities() const override {
    return {form_ == CombinedForm::kHinted ? Capability::kTakesHints
                                           : Capability::kFindsPhraseOrder};
  }
  Weights DefaultWeights() const override;
  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override;

  const SearchModels& models() const { return models_; }

 private:
  SearchModels models_;
  CombinedForm form_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_
