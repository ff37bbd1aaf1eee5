#include "engines/combined/combined_engine.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "decode/coverage.h"
#include "engines/combined/beam_search.h"
#include "engines/combined/derivation.h"

namespace weft {
namespace {

int OptionsPerSpan(int beam) { return 4 + beam / 2; }

// The further words move, the more orders compete for the beam.
int DefaultBeam(CombinedForm form, int distortion_limit) {
  const int usual =
      form == CombinedForm::kFast ? CombinedEngine::kDefaultFastBeam : CombinedEngine::kDefaultBeam;
  return usual * (std::clamp(distortion_limit, 6, 12) - 2) / 4;
}

// How far behind the best a partial translation and an option may be, in ScoreUnit()s.
constexpr float kStackMargin = 6.5;
constexpr float kOptionMargin = 4.5;
constexpr float kMarginBeam = 40;  // Past this beam they grow with it.

// What a margin is multiplied by: more for a wide beam, and without limit if nothing has a weight.
float MarginScale(const FeatureVector& weights, int beam) {
  const float unit = ScoreUnit(weights);
  return unit > 0 ? unit * std::max(1.0F, static_cast<float>(beam) / kMarginBeam) : INFINITY;
}

bool HasWeight(const RerankScorer& reranker, const Weights& weights) {
  const std::vector<double>* own = weights.Find(reranker.weights.name);
  return own != nullptr && std::any_of(own->begin(), own->end(), [](double w) { return w != 0; });
}

void KeepBestHypotheses(size_t count, std::vector<Hypothesis>& hypotheses) {
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const Hypothesis& a, const Hypothesis& b) { return a.total > b.total; });
  hypotheses.resize(std::min(hypotheses.size(), count));
}

// Adds the scorer's features to each hypothesis; zeros unless it is `active`.
absl::Status AddRerankFeatures(const RerankScorer& reranker, bool active, const Sentence& source,
                               const SearchOptions& options, std::vector<Hypothesis>& hypotheses) {
  std::vector<FeatureColumn> columns;
  if (active) {
    WEFT_ASSIGN_OR_RETURN(
        columns, reranker.scorer->Score({source, hypotheses}, reranker.features, options.stop));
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
  const LmChoice lms = models_.lms.choice();
  std::vector<NamedValues> weights = NameFeatures(DefaultSearchWeights(form_, lms), form_, lms);
  for (const RerankScorer& reranker : models_.rerankers) weights.push_back(reranker.weights);
  return Weights(std::move(weights));
}

absl::StatusOr<std::vector<Hypothesis>> CombinedEngine::Translate(
    const Sentence& source, const SearchOptions& options) const {
  BeamOptions beam;
  beam.beam = options.beam.value_or(DefaultBeam(form_, models_.tables.distortion_limit()));
  beam.max_arcs = options.max_lattice_arcs;
  const int window = options.window.value_or(models_.tables.distortion_limit());
  beam.distortion_limit = options.reordering == Reordering::kNone
                              ? 0
                              : std::min(window, static_cast<int>(source.size()));
  if (beam.distortion_limit >= Coverage::kWidth) {
    return absl::InvalidArgumentError(
        absl::StrCat("the combined engine's window is at most ", Coverage::kWidth - 1));
  }
  const auto is_active = [&](const RerankScorer& reranker) {
    return beam.beam >= kLeastBeamToRerank && HasWeight(reranker, *options.weights);
  };
  const auto depth_of = [&](const RerankScorer& reranker) {
    return std::max(options.nbest,
                    is_active(reranker) ? static_cast<int>(reranker.reach * beam.beam) : 1);
  };
  int depth = options.nbest;
  // The margins would leave a sure translation without rivals, for a list or a reranker to see.
  bool needs_rivals = options.nbest > 1;
  for (const RerankScorer& reranker : models_.rerankers) {
    depth = std::max(depth, depth_of(reranker));
    needs_rivals |= is_active(reranker) && reranker.estimate.empty();
  }

  const FeatureVector weights = ToFeatureVector(*options.weights);
  const float scale = needs_rivals ? INFINITY : MarginScale(weights, beam.beam);
  beam.margin = scale * kStackMargin;
  TranslationOptions phrases(
      models_, source, options.forced, weights,
      form_ == CombinedForm::kHinted ? options.hints : absl::Span<const Hint>());
  WEFT_RETURN_IF_ERROR(phrases.Collect(OptionsPerSpan(beam.beam), options.stop,
                                       form_ != CombinedForm::kFast, scale * kOptionMargin));
  WEFT_ASSIGN_OR_RETURN(const SearchGraph graph,
                        BeamSearch(models_, phrases, weights, beam, options.stop));

  WEFT_ASSIGN_OR_RETURN(const auto derivations, BestDerivations(graph, depth, options.stop));
  std::vector<Hypothesis> hypotheses;
  for (const Derivation& derivation : derivations) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    Hypothesis& hypothesis =
        hypotheses.emplace_back(SpellOut(models_.target_words, derivation.options));
    const FeatureVector features = FeaturesOf(models_.lms, phrases, derivation.options);
    hypothesis.features = NameFeatures(features, form_, models_.lms.choice());
    hypothesis.total = std::inner_product(weights.begin(), weights.end(), features.begin(), 0.0);
  }
  for (const RerankScorer& reranker : models_.rerankers) {
    if (is_active(reranker)) KeepBestHypotheses(depth_of(reranker), hypotheses);
    WEFT_RETURN_IF_ERROR(
        AddRerankFeatures(reranker, is_active(reranker), phrases.source(), options, hypotheses));
  }
  KeepBestHypotheses(options.nbest, hypotheses);
  return hypotheses;
}

}  // namespace weft
