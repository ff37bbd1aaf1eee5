#include "engines/classifier/classifier_engine.h"

#include <algorithm>

#include "decode/lattice/permutation.h"

namespace weft {

Weights ClassifierEngine::DefaultWeights() const {
  return Weights({{parts_.feature, {1}},
                  {kLabelWordPenalty, {defaults_.word_penalty}},
                  {kLmWordBonus, {defaults_.lm_word_bonus}},
                  {kLmFeature, {defaults_.lm}},
                  {kDistortionFeature, {defaults_.distortion}}});
}

bool ClassifierEngine::Reorders(const SearchSettings& settings) const {
  if (parts_.lm == nullptr || settings.reordering == Reordering::kNone) return false;
  return settings.reordering == Reordering::kOutput || defaults_.reorder != 0;
}

Hypothesis ClassifierEngine::Spell(const Sentence& source, const LabelPath& path) const {
  const Bilanguage& bilanguage = parts_.classifier->bilanguage();
  Hypothesis hypothesis;
  Sentence& target = hypothesis.target;
  const size_t likely_size = source.size() + source.size() / 2;
  target.tokens.reserve(likely_size);
  target.ids.reserve(likely_size);
  hypothesis.links.reserve(likely_size);
  for (size_t i = 0; i < source.size(); ++i) {
    const auto add = [&](WordId word, absl::string_view token) {
      hypothesis.links.push_back({static_cast<int32_t>(i), static_cast<int32_t>(target.size())});
      target.ids.push_back(word);
      target.tokens.emplace_back(token);
    };
    if (path.pairs[i] == kUnknownWord) {
      add(parts_.target_words.Find(source.tokens[i]), source.tokens[i]);
      continue;
    }
    for (const WordId word : bilanguage.Words(bilanguage.LabelOf(path.pairs[i]))) {
      add(word, parts_.target_words.Word(word));
    }
  }
  hypothesis.features = {{parts_.feature, {path.log_probability}},
                         {kLabelWordPenalty, {0 - static_cast<double>(target.size())}}};
  return hypothesis;
}

absl::StatusOr<std::vector<Hypothesis>> ClassifierEngine::Translate(
    const Sentence& source, const SearchOptions& options) const {
  WEFT_RETURN_IF_ERROR(options.stop.Check());
  const bool reorders = Reorders(options);
  LabelSearchOptions search;
  if (options.beam.has_value()) search.beam = std::max(*options.beam, 1);
  search.threshold = std::max(options.prune_beam.value_or(search.threshold), 0.0);
  // A fixed number goes on to be reordered, so that the best does not depend on `nbest`.
  search.nbest = reorders ? search.beam : std::max(options.nbest, 1);
  search.label_weight = options.weights->Get(parts_.feature);
  search.word_weight = -options.weights->Get(kLabelWordPenalty);
  search.max_nodes = options.max_lattice_arcs;
  search.stop = options.stop;
  WEFT_ASSIGN_OR_RETURN(const std::vector<LabelPath> paths,
                        BestLabelPaths(*parts_.classifier, source, parts_.target_words, search));

  std::vector<Hypothesis> hypotheses;
  hypotheses.reserve(paths.size());
  for (const LabelPath& path : paths) {
    Hypothesis& hypothesis = hypotheses.emplace_back(Spell(source, path));
    if (reorders) {
      hypothesis.features.push_back(
          {kLmWordBonus, {static_cast<double>(hypothesis.target.size())}});
    }
    WEFT_ASSIGN_OR_RETURN(hypothesis.total, options.weights->Total(hypothesis.features));
  }
  if (reorders) return PermuteHypotheses(hypotheses, *parts_.lm, defaults_.window, options);
  // The search adds in another order, which can swap two that are level to the last bit.
  for (size_t i = 1; i < hypotheses.size(); ++i) {
    hypotheses[i].total = std::min(hypotheses[i].total, hypotheses[i - 1].total);
  }
  return hypotheses;
}

}  // namespace weft
