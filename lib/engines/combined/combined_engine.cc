#include "engines/combined/combined_engine.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "decode/coverage.h"
#include "engines/combined/beam_search.h"
#include "engines/combined/derivation.h"

namespace weft {
namespace {

int OptionsPerSpan(int beam) { return 4 + beam / 2; }

bool HasWeight(const RerankScorer& reranker, const Weights& weights) {
  const std::vector<double>* own = weights.Find(reranker.weights.name);
  return own != nullptr && std::any_of(own->begin(), own->end(), [](double w) { return w != 0; });
}

// Adds the scorer's features to each hypothesis; zeros unless it is `active` and has a weight.
absl::Status AddRerankFeatures(const RerankScorer& reranker, bool active, const Sentence& source,
                               const SearchOptions& options, std::vector<Hypothesis>& hypotheses) {
  std::vector<FeatureColumn> columns;
  if (active && HasWeight(reranker, *options.weights)) {
    WEFT_ASSIGN_OR_RETURN(
        columns, reranker.scorer->Score(source, hypotheses, reranker.features, options.stop));
  }
  for (size_t i = 0; i < hypotheses.size(); ++i) {
    Hypothesis& hypothesis = hypotheses[i];
    NamedValues added = {reranker.weights.name, std::vector<double>(reranker.features.size())};
    const NamedValues* estimate = FindNamedValues(hypothesis.features, reranker.estimate);
    for (size_t f = 0; f < columns.size(); ++f) {
      added.values[f] =
          columns[f].values[i] - (f == 0 && estimate != nullptr ? estimate->values[0] : 0);
      hypothesis.total += options.weights->Get(added.name, f) * added.values[f];
    }
    hypothesis.features.push_back(std::move(added));
  }
  return absl::OkStatus();
}

}  // namespace

Weights CombinedEngine::DefaultWeights() const {
  std::vector<NamedValues> weights = NameFeatures(DefaultSearchWeights(form_), form_);
  for (const RerankScorer& reranker : models_.rerankers) weights.push_back(reranker.weights);
  return Weights(std::move(weights));
}

absl::StatusOr<std::vector<Hypothesis>> CombinedEngine::Translate(
    const Sentence& source, const SearchOptions& options) const {
  BeamOptions beam;
  beam.beam = options.beam.value_or(form_ == CombinedForm::kFast ? kDefaultFastBeam : kDefaultBeam);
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
  TranslationOptions phrases(
      models_, source, options.forced, weights,
      form_ == CombinedForm::kHinted ? options.hints : absl::Span<const Hint>());
  WEFT_RETURN_IF_ERROR(
      phrases.Collect(OptionsPerSpan(beam.beam), options.stop, form_ != CombinedForm::kFast));
  WEFT_ASSIGN_OR_RETURN(const SearchGraph graph,
                        BeamSearch(models_, phrases, weights, beam, options.stop));

  const bool rerank = beam.beam >= kLeastBeamToRerank &&
                      std::any_of(models_.rerankers.begin(), models_.rerankers.end(),
                                  [&](const RerankScorer& reranker) {
                                    return HasWeight(reranker, *options.weights);
                                  });
  const size_t depth = std::max(options.nbest, rerank ? beam.beam / 2 : 1);
  WEFT_ASSIGN_OR_RETURN(const auto derivations, BestDerivations(graph, depth, options.stop));
  std::vector<Hypothesis> hypotheses;
  for (const Derivation& derivation : derivations) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    Hypothesis& hypothesis =
        hypotheses.emplace_back(SpellOut(models_.target_words, derivation.options));
    const FeatureVector features = FeaturesOf(models_.lms, phrases, derivation.options);
    hypothesis.features = NameFeatures(features, form_);
    hypothesis.total = std::inner_product(weights.begin(), weights.end(), features.begin(), 0.0);
  }
  for (const RerankScorer& reranker : models_.rerankers) {
    WEFT_RETURN_IF_ERROR(
        AddRerankFeatures(reranker, rerank, phrases.source(), options, hypotheses));
  }
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const Hypothesis& a, const Hypothesis& b) { return a.total > b.total; });
  hypotheses.resize(std::min<size_t>(hypotheses.size(), options.nbest));
  return hypotheses;
}

}  // namespace weft
