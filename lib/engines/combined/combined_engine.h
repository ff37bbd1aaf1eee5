#ifndef WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_
#define WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_

#include <utility>
#include <vector>

#include "decode/engine.h"
#include "engines/combined/search_models.h"

namespace weft {

// Phrase-based search with every other model as a feature. The beam is the one knob: it also sets
// how many translations of a phrase are tried, and how many of the best are reranked.
class CombinedEngine final : public Engine {
 public:
  static constexpr int kDefaultBeam = 20;

  explicit CombinedEngine(SearchModels models) : models_(std::move(models)) {}

  Capabilities capabilities() const override { return {Capability::kFindsPhraseOrder}; }
  Weights DefaultWeights() const override;
  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override;

  const SearchModels& models() const { return models_; }

 private:
  SearchModels models_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_ENGINE_H_
