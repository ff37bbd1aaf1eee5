#include "engines/fst/fst_engine.h"

#include <algorithm>
#include <cstdlib>

#include "absl/container/flat_hash_set.h"
#include "base/status.h"
#include "decode/lattice/lm_composition.h"
#include "decode/lattice/openfst.h"
#include "decode/lattice/permutation.h"
#include "engines/fst/pair_search.h"

namespace weft {
namespace {

constexpr Beam kPermutationBeam = {40, 8, true};

// Translations in source order that are permuted with Reordering::kOutput.
constexpr int kOutputCandidates = 10;

// Translations of a source lattice whose sources are translated again with reordering.
constexpr int kLatticeCandidates = 100;
constexpr size_t kLatticeSources = 10;

// For the lattice that a caller asks for: the ways kept into a state, and the posterior beam.
constexpr int kLatticeAlternatives = 100;
constexpr double kLatticeBeam = 5;

SearchLimits LimitsOf(const SearchOptions& options) {
  return {options.max_lattice_arcs, options.stop};
}

SearchOptions WithSearch(SearchOptions options, Reordering reordering, int nbest) {
  options.reordering = reordering;
  options.nbest = nbest;
  return options;
}

// Rounding can leave the search's order a hair from that of the totals.
void SortByTotal(std::vector<Engine::Path>& paths) {
  std::stable_sort(paths.begin(), paths.end(), [](const Engine::Path& a, const Engine::Path& b) {
    return a.hypothesis.total > b.hypothesis.total;
  });
}

std::vector<NamedValues> PairFeatures(const PairFeatureNames& names, const PairTable& table,
                                      const PairTransducer& transducer,
                                      absl::Span<const ChoiceId> choices) {
  std::vector<double> scores(std::tuple_size_v<PairTable::Scores>);
  double words = 0;
  double drops = 0;
  for (const ChoiceId choice : choices) {
    for (size_t i = 0; i < scores.size(); ++i) scores[i] += table.ScoresOf(choice)[i];
    words -= static_cast<double>(table.WordsOf(choice).size());
    drops -= table.WordsOf(choice).empty() ? 1 : 0;
  }
  return {{names.pair_lm, {-transducer.SentenceCost(choices)}},
          {names.scores, std::move(scores)},
          {names.words, {words}},
          {names.drops, {drops}}};
}

}  // namespace

Weights FstEngine::DefaultWeights() const {
  return Weights({{kReorderedFeatures.pair_lm, {0.6}},
                  {kReorderedFeatures.scores, {0.1, 0.25, 0.05, 0.2}},
                  {kReorderedFeatures.words, {-1}},
                  {kReorderedFeatures.drops, {0.2}},
                  {kLmFeature, {0.6}},
                  {kDistortionFeature, {0.3}},
                  {kMonotoneFeatures.pair_lm, {1}},
                  {kMonotoneFeatures.scores, {0.2, 0.15, 0.2, 0.15}},
                  {kMonotoneFeatures.words, {0}},
                  {kMonotoneFeatures.drops, {-0.5}},
                  {kInputLatticeFeature, {1}}});
}

PairOptions FstEngine::OptionsFor(const SourceLattice& source, const SearchOptions& options) const {
  const bool has_lm = ReorderingOf(options) == Reordering::kSource;
  return {source, model_.table, target_words_,
          PairWeights(*options.weights, has_lm ? kReorderedFeatures : kMonotoneFeatures)};
}

absl::Status FstEngine::Check(const SearchSettings& settings) const {
  if (settings.reordering != Reordering::kPhrase) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the fst engine follows no phrase order; its reordering is none, output or source");
}

absl::StatusOr<WordLattice> FstEngine::Search(const PairOptions& pairs,
                                              const SearchOptions& options) const {
  const Reordering reordering = ReorderingOf(options);
  Beam beam = reordering == Reordering::kSource ? kPermutationBeam : Beam();
  if (options.beam) beam.states = std::max(*options.beam, 1);
  beam.keep_alternatives = options.nbest > 1;
  if (reordering != Reordering::kSource) {
    return ComposeInSourceOrder(pairs, model_.source_order, options.nbest, beam, LimitsOf(options));
  }
  if (options.prune_beam) beam.threshold = *options.prune_beam;
  return ComposePermutations(pairs, model_.target_order, lm_,
                             options.window.value_or(model_.setting.window), beam,
                             LimitsOf(options));
}

Engine::Path FstEngine::ReadPath(const PairOptions& pairs, const LatticePath& path,
                                 Reordering reordering) const {
  const bool permuted = reordering == Reordering::kSource;
  const SourceLattice& source = pairs.source();
  Path result;
  Hypothesis& hypothesis = result.hypothesis;
  std::vector<ChoiceId> choices;
  double input = 0;
  double distortion = 0;
  int32_t state = 0;
  for (const uint32_t option : pairs.Along(path)) {
    const LatticeArc& arc = source.lattice.arcs[pairs[option].source_arc];
    distortion -= std::abs(arc.from - state);
    input -= arc.cost;
    state = arc.to;
    if (arc.label == kEpsilon) continue;
    const int32_t position = permuted ? arc.from : static_cast<int32_t>(choices.size());
    choices.push_back(pairs[option].choice);
    result.source.tokens.push_back(source.words.tokens[arc.label]);
    result.source.ids.push_back(source.words.ids[arc.label]);
    for (const WordId label : pairs.Words(option)) {
      hypothesis.links.push_back({position, static_cast<int32_t>(hypothesis.target.size())});
      hypothesis.target.tokens.emplace_back(pairs.Spelling(label));
      hypothesis.target.ids.push_back(label < target_words_.size() ? label : kUnknownWord);
    }
  }
  hypothesis.features =
      PairFeatures(reordering == Reordering::kNone ? kMonotoneFeatures : kReorderedFeatures,
                   model_.table, permuted ? model_.target_order : model_.source_order, choices);
  if (permuted) {
    result.source = source.words;
    std::sort(hypothesis.links.begin(), hypothesis.links.end());
    hypothesis.features.push_back(
        {kLmFeature,
         {SentenceLogProbability(lm_.ngrams(), lm_.words().FindAll(hypothesis.target.tokens))}});
    hypothesis.features.push_back({kDistortionFeature, {distortion}});
  } else {
    input -= source.lattice.states[state].final_cost;
  }
  hypothesis.features.push_back({kInputLatticeFeature, {input}});
  return result;
}

absl::StatusOr<std::vector<Engine::Path>> FstEngine::Decode(const SourceLattice& source,
                                                            const SearchOptions& options) const {
  const PairOptions pairs = OptionsFor(source, options);
  WEFT_ASSIGN_OR_RETURN(const WordLattice lattice, Search(pairs, options));
  WEFT_ASSIGN_OR_RETURN(const std::vector<LatticePath> best,
                        ShortestPaths(lattice, options.nbest, LimitsOf(options)));
  std::vector<Path> paths;
  for (const LatticePath& path : best) {
    paths.push_back(ReadPath(pairs, path, ReorderingOf(options)));
    Hypothesis& hypothesis = paths.back().hypothesis;
    WEFT_ASSIGN_OR_RETURN(hypothesis.total, options.weights->Total(hypothesis.features));
  }
  SortByTotal(paths);
  return paths;
}

absl::StatusOr<std::vector<Hypothesis>> FstEngine::Translate(const Sentence& source,
                                                             const SearchOptions& options) const {
  const bool permute_output = ReorderingOf(options) == Reordering::kOutput;
  WEFT_ASSIGN_OR_RETURN(
      std::vector<Path> paths,
      Decode(
          SourceLattice::Of(source),
          permute_output ? WithSearch(options, Reordering::kOutput, kOutputCandidates) : options));
  std::vector<Hypothesis> hypotheses;
  hypotheses.reserve(paths.size());
  for (Path& path : paths) {
    path.hypothesis.features.pop_back();  // A sentence has no InputLattice.
    hypotheses.push_back(std::move(path.hypothesis));
  }
  if (!permute_output) return hypotheses;
  return PermuteHypotheses(hypotheses, lm_, model_.setting.window, options);
}

absl::StatusOr<std::string> FstEngine::Lattice(const Sentence& source,
                                               const SearchOptions& options) const {
  const SourceLattice chain = SourceLattice::Of(source);
  const PairOptions pairs = OptionsFor(chain, options);
  SearchOptions wide = options;
  wide.nbest = std::max(options.nbest, kLatticeAlternatives);
  WEFT_ASSIGN_OR_RETURN(const WordLattice lattice, Search(pairs, wide));
  WEFT_ASSIGN_OR_RETURN(const WordLattice pruned,
                        Prune(lattice, options.prune_beam.value_or(kLatticeBeam)));
  return ToOpenFst(pruned, [&](WordId label) { return std::string(pairs.Spelling(label)); });
}

absl::StatusOr<std::vector<Engine::Path>> FstEngine::Reorder(absl::Span<const Path> paths,
                                                             const SearchOptions& options) const {
  absl::flat_hash_set<std::vector<std::string>> seen;
  std::vector<Path> reordered;
  for (const Path& path : paths) {
    if (seen.size() == kLatticeSources || !seen.insert(path.source.tokens).second) continue;
    const NamedValues& input = path.hypothesis.features.back();
    WEFT_ASSIGN_OR_RETURN(std::vector<Hypothesis> hypotheses, Translate(path.source, options));
    for (Hypothesis& hypothesis : hypotheses) {
      hypothesis.features.push_back(input);
      hypothesis.total += options.weights->Get(input.name) * input.values[0];
      reordered.push_back({path.source, std::move(hypothesis)});
    }
  }
  SortByTotal(reordered);
  seen.clear();
  std::vector<Path> best;
  for (Path& path : reordered) {
    if (best.size() == static_cast<size_t>(options.nbest)) break;
    if (seen.insert(path.hypothesis.target.tokens).second) best.push_back(std::move(path));
  }
  return best;
}

absl::StatusOr<std::vector<Engine::Path>> FstEngine::TranslateLattice(
    absl::string_view lattice, const SearchOptions& options) const {
  WEFT_ASSIGN_OR_RETURN(const SourceLattice source,
                        ParseSourceLattice(lattice, source_words_, tokenize_, LimitsOf(options)));
  if (ReorderingOf(options) == Reordering::kNone) return Decode(source, options);
  WEFT_ASSIGN_OR_RETURN(const std::vector<Path> paths,
                        Decode(source, WithSearch(options, Reordering::kNone, kLatticeCandidates)));
  return Reorder(paths, options);
}

}  // namespace weft
