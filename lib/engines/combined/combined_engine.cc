#include "engines/combined/combined_engine.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "engines/combined/beam_search.h"
#include "engines/combined/coverage.h"
#include "engines/combined/derivation.h"

namespace weft {
namespace {

// Below this beam, reranking would cost more than the search.
constexpr int kLeastBeamToRerank = 16;

int OptionsPerSpan(int beam) { return 4 + beam / 2; }

}  // namespace

Weights CombinedEngine::DefaultWeights() const {
  return Weights(NameFeatures(DefaultSearchWeights()));
}

absl::StatusOr<std::vector<Hypothesis>> CombinedEngine::Translate(
    const Sentence& source, const SearchOptions& options) const {
  BeamOptions beam;
  beam.beam = options.beam.value_or(kDefaultBeam);
  beam.max_arcs = options.max_lattice_arcs;
  const int window = options.window.value_or(models_.tables.distortion_limit());
  beam.distortion_limit = options.reordering == Reordering::kNone
                              ? 0
                              : std::min(window, static_cast<int>(source.size()));
  if (beam.distortion_limit >= Coverage::kWidth) {
    return absl::InvalidArgumentError(
        absl::StrCat("the combined engine's window is at most ", Coverage::kWidth - 1));
  }
  const FeatureVector weights = ToFeatureVector(*options.weights);
  TranslationOptions phrases(models_, source, options.forced, weights);
  WEFT_RETURN_IF_ERROR(phrases.Collect(OptionsPerSpan(beam.beam), options.stop));
  WEFT_ASSIGN_OR_RETURN(const SearchGraph graph,
                        BeamSearch(models_, phrases, weights, beam, options.stop));

  const bool rerank = beam.beam >= kLeastBeamToRerank &&
                      (weights[kCrfSumFeature] != 0 || weights[kCrfReverseFeature] != 0);
  const size_t depth = std::max(options.nbest, rerank ? beam.beam / 2 : 1);
  WEFT_ASSIGN_OR_RETURN(const auto derivations, BestDerivations(graph, depth, options.stop));
  std::vector<Hypothesis> hypotheses;
  std::vector<FeatureVector> features;
  for (const Derivation& derivation : derivations) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    hypotheses.push_back(SpellOut(models_.target_words, derivation.options));
    features.push_back(FeaturesOf(models_.lms, phrases, derivation.options));
  }
  if (rerank) {
    WEFT_ASSIGN_OR_RETURN(const auto columns,
                          models_.reranker->Score(phrases.source(), hypotheses,
                                                  models_.reranker_features, options.stop));
    for (size_t i = 0; i < features.size(); ++i) {
      // Only what the full sum adds to the search's own estimate, so that the two weights do not
      // compete, and the search is right without it.
      features[i][kCrfSumFeature] = columns[0].values[i] - features[i][kCrfClassesFeature];
      features[i][kCrfReverseFeature] = columns[1].values[i];
    }
  }

  std::vector<size_t> ranking(hypotheses.size());
  for (size_t i = 0; i < hypotheses.size(); ++i) {
    ranking[i] = i;
    hypotheses[i].total =
        std::inner_product(weights.begin(), weights.end(), features[i].begin(), 0.0);
  }
  std::stable_sort(ranking.begin(), ranking.end(),
                   [&](size_t a, size_t b) { return hypotheses[a].total > hypotheses[b].total; });
  ranking.resize(std::min<size_t>(ranking.size(), options.nbest));
  std::vector<Hypothesis> best;
  for (const size_t i : ranking) {
    best.push_back(std::move(hypotheses[i]));
    best.back().features = NameFeatures(features[i]);
  }
  return best;
}

}  // namespace weft
