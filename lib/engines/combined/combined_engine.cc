#include "engines/combined/combined_engine.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "decode/coverage.h"
#include "engines/combined/beam_search.h"
#include "engines/combined/derivation.h"
#include "engines/combined/graph_rescoring.h"

namespace weft {
namespace {

// How much the CRFs are given to score. They are the slowest of the models.
struct CrfEffort {
  int options_per_span;
  float option_margin;  // In ScoreUnit()s.
  int reranked;
};

// The CRFs add less to a search whose graph is rescored too, and so see less of it.
CrfEffort EffortFor(int beam, bool rescored) {
  if (rescored) return {std::max(beam / 2, 10), 4, beam / 5};
  return {4 + beam / 2, 4.5, static_cast<int>(0.34 * beam)};
}

constexpr int kUsualBeam = 20;

// How far behind the best a partial translation and an arc to rescore may be, in ScoreUnit()s.
constexpr float kStackMargin = 6.5;
constexpr float kGraphMargin = 4;
constexpr float kMarginBeam = 40;  // Past this beam they grow with it.

// What a margin is multiplied by: more for a wide beam, and without limit if nothing has a weight.
// Graph scorers of much weight, `later_weight` together, can overturn a larger lead.
float MarginScale(const FeatureVector& weights, double later_weight, int beam) {
  const float unit = std::max(ScoreUnit(weights), 2 * static_cast<float>(later_weight));
  return unit > 0 ? unit * std::max(1.0F, static_cast<float>(beam) / kMarginBeam) : INFINITY;
}

bool HasWeight(const NamedValues& feature, const Weights& weights) {
  const std::vector<double>* own = weights.Find(feature.name);
  return own != nullptr && std::any_of(own->begin(), own->end(), [](double w) { return w != 0; });
}

void KeepBestHypotheses(size_t count, std::vector<Hypothesis>& hypotheses) {
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [](const Hypothesis& a, const Hypothesis& b) { return a.total > b.total; });
  hypotheses.resize(std::min(hypotheses.size(), count));
}

void AddFeature(NamedValues feature, const Weights& weights, Hypothesis& hypothesis) {
  for (size_t f = 0; f < feature.values.size(); ++f)
    hypothesis.total += weights.Get(feature.name, f) * feature.values[f];
  hypothesis.features.push_back(std::move(feature));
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
    }
    AddFeature(std::move(added), *options.weights, hypothesis);
  }
  return absl::OkStatus();
}

// The same for a graph scorer, which is active if it has a `reader`. That has read most prefixes.
absl::Status AddGraphFeatures(const GraphScorer& scorer, std::unique_ptr<PrefixScorer> reader,
                              const Sentence& source, const SearchOptions& options,
                              std::vector<Hypothesis>& hypotheses) {
  const bool active = reader != nullptr;
  std::vector<double> scores(hypotheses.size());
  if (active) {
    const auto start = [&] { return reader ? std::exchange(reader, {}) : scorer.read(source); };
    WEFT_ASSIGN_OR_RETURN(scores, ScoreWhole(start, hypotheses, options.stop));
  }
  for (size_t i = 0; i < hypotheses.size(); ++i) {
    if (active) scores[i] += scorer.word_reward * static_cast<double>(hypotheses[i].target.size());
    AddFeature({scorer.weights.name, {scores[i]}}, *options.weights, hypotheses[i]);
  }
  return absl::OkStatus();
}

RescoringOptions RescoringFor(const GraphScorer& scorer, const SearchOptions& options, int beam,
                              size_t source_size, float margin) {
  constexpr size_t kMostArcs = 8192;  // In all stacks. It bounds the scorer's memory.
  const size_t stacks = std::max<size_t>(1, source_size);
  // The shorter the sentence, the more arcs a list needs into each stack.
  const size_t for_list = options.nbest / 3 + options.nbest / stacks;
  const size_t wanted = std::max<size_t>(for_list, std::lround(scorer.reach * beam));
  const auto weight = static_cast<float>(options.weights->Get(scorer.weights.name, 0));
  return {weight, weight * scorer.word_reward, std::min(wanted, kMostArcs / stacks + 1), margin};
}

}  // namespace

Weights CombinedEngine::WithRescoring(Weights search) const {
  for (const GraphScorer& scorer : models_.graph_scorers)
    search.Set(scorer.weights.name, scorer.weights.values);
  for (const RerankScorer& reranker : models_.rerankers)
    search.Set(reranker.weights.name, reranker.weights.values);
  return search;
}

// The further words move, the more orders compete for the beam.
int CombinedEngine::DefaultBeam(int usual, bool rescored) const {
  const int further = std::clamp(models_.tables.distortion_limit(), 6, 12) - 6;
  if (!rescored || models_.graph_scorers.empty()) return usual + usual * further * 3 / 12;
  // A graph scorer needs more of the orders to choose from.
  int factor = 1;
  for (const GraphScorer& scorer : models_.graph_scorers)
    factor = std::max(factor, scorer.beam_factor);
  return factor * (usual + usual * further * 5 / 12);
}

absl::StatusOr<std::vector<Hypothesis>> CombinedEngine::Translate(
    const Sentence& source, const SearchOptions& options) const {
  BeamOptions beam;
  beam.beam = options.beam.value_or(DefaultBeam(kUsualBeam, /*rescored=*/true));
  beam.max_arcs = options.max_lattice_arcs;
  const int window = options.window.value_or(models_.tables.distortion_limit());
  beam.distortion_limit = options.reordering == Reordering::kNone
                              ? 0
                              : std::min(window, static_cast<int>(source.size()));
  if (beam.distortion_limit >= Coverage::kWidth) {
    return absl::InvalidArgumentError(
        absl::StrCat("the combined engine's window is at most ", Coverage::kWidth - 1));
  }
  const auto is_named = [&](absl::string_view name) {
    return options.weights->Find(name) != nullptr;
  };
  const auto is_active = [&](const auto& scorer) {
    return beam.beam >= kLeastBeamToRerank && HasWeight(scorer.weights, *options.weights);
  };
  double later_weight = 0;
  for (const GraphScorer& scorer : models_.graph_scorers) {
    if (is_active(scorer)) later_weight += std::abs(options.weights->Get(scorer.weights.name, 0));
  }
  const CrfEffort effort = EffortFor(beam.beam, /*rescored=*/later_weight > 0);
  int depth = options.nbest;
  // The margins would leave a sure translation without rivals, for a list or a reranker to see.
  bool needs_rivals = options.nbest > 1;
  for (const RerankScorer& reranker : models_.rerankers) {
    if (!is_active(reranker)) continue;
    depth = std::max(depth, effort.reranked);
    needs_rivals |= reranker.estimate.empty();
  }

  const FeatureVector weights = ToFeatureVector(*options.weights);
  const float scale = needs_rivals ? INFINITY : MarginScale(weights, later_weight, beam.beam);
  beam.margin = scale * kStackMargin;
  TranslationOptions phrases(models_, source, options.forced, weights, options.hints);
  WEFT_RETURN_IF_ERROR(phrases.Collect(effort.options_per_span, options.stop,
                                       is_named(kCrfFeatureName), scale * effort.option_margin));
  std::vector<SearchGraph> graphs(1);  // Each pass leaves a part of the one before.
  WEFT_ASSIGN_OR_RETURN(graphs[0], BeamSearch(models_, phrases, weights, beam, options.stop));
  std::vector<std::unique_ptr<PrefixScorer>> readers;
  for (const GraphScorer& scorer : models_.graph_scorers) {
    readers.push_back(is_active(scorer) ? scorer.read(phrases.source()) : nullptr);
    if (readers.back() == nullptr) continue;
    const RescoringOptions rescoring =
        RescoringFor(scorer, options, beam.beam, source.size(), scale * kGraphMargin);
    WEFT_ASSIGN_OR_RETURN(SearchGraph rescored,
                          RescoreGraph(graphs.back(), *readers.back(), rescoring, options.stop));
    if (options.nbest == 1) graphs.clear();  // Only a list may need more than the last.
    graphs.push_back(std::move(rescored));
  }

  WEFT_ASSIGN_OR_RETURN(const auto derivations,
                        BestDerivations(graphs, depth, {options.max_lattice_arcs, options.stop}));
  std::vector<Hypothesis> hypotheses;
  for (const Derivation& derivation : derivations) {
    WEFT_RETURN_IF_ERROR(options.stop.Check());
    Hypothesis& hypothesis =
        hypotheses.emplace_back(SpellOut(models_.target_words, derivation.options));
    const FeatureVector features = FeaturesOf(models_.lms, phrases, derivation.options);
    hypothesis.features = NameFeatures(features, *options.weights);
    hypothesis.total = std::inner_product(weights.begin(), weights.end(), features.begin(), 0.0);
  }
  for (size_t i = 0; i < readers.size(); ++i) {
    if (!is_named(models_.graph_scorers[i].weights.name)) continue;
    WEFT_RETURN_IF_ERROR(AddGraphFeatures(models_.graph_scorers[i], std::move(readers[i]),
                                          phrases.source(), options, hypotheses));
  }
  for (const RerankScorer& reranker : models_.rerankers) {
    if (!is_named(reranker.weights.name)) continue;
    WEFT_RETURN_IF_ERROR(
        AddRerankFeatures(reranker, is_active(reranker), phrases.source(), options, hypotheses));
  }
  KeepBestHypotheses(options.nbest, hypotheses);
  return hypotheses;
}

}  // namespace weft
