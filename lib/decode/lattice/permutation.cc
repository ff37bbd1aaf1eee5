// Reordering a word-by-word translation by the target LM (Bangalore, Haffner and Kanthak, "Sequence
// Classification for Machine Translation", equations 3 and 4).
//
// A chunk is the target words of one source word, which move together. The automaton of
// permutations reads each chunk once, in any order that a window allows; its states are coverages.
// A beam search composes it with the LM, with a stage for each number of chunks read. Distortion is
// the sum of the jumps from the end of one chunk to the start of the next, counted in chunks.

#include "decode/lattice/permutation.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "base/status.h"
#include "decode/lattice/beam_search.h"
#include "decode/lattice/coverage.h"
#include "decode/lattice/lm_automaton.h"
#include "decode/lattice/lm_composition.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

// The automaton of permutations composed with the LM. An arc's tag is its chunk.
absl::StatusOr<WordLattice> PermutationLattice(absl::Span<const WordSpan> chunks,
                                               const LmAutomaton& lm,
                                               const PermutationOptions& options) {
  const int size = static_cast<int>(chunks.size());
  WEFT_ASSIGN_OR_RETURN(const int window, WindowCoverage::FitWindow(options.window, size));
  std::vector<double> chunk_costs;
  chunk_costs.reserve(size);
  for (const WordSpan chunk : chunks) {
    chunk_costs.push_back(options.lm_weight * lm.CostWithoutHistory(chunk));
  }
  Beam beam = options.beam;
  beam.keep_alternatives = options.nbest > 1;
  BeamSearch<std::pair<WindowCoverage, LmAutomaton::State>> search(size + 1, {{}, lm.Start()}, beam,
                                                                   options.limits);
  for (int stage = 0; stage <= size; ++stage) {
    WEFT_ASSIGN_OR_RETURN(const auto nodes, search.Close(stage));
    for (const auto& node : nodes) {
      const auto& [coverage, history] = node.key;
      if (stage == size) search.SetFinal(node, options.lm_weight * lm.FinalCost(history));
      // Future costs count from the start's, as only their differences matter.
      const double remaining =
          node.estimate - node.cost - options.distortion_weight * coverage.JumpsLeft();
      for (int chunk = coverage.first_gap(); chunk < coverage.End(window, size); ++chunk) {
        if (!coverage.IsOpen(chunk)) continue;
        const WindowCoverage after = coverage.With(chunk);
        const double future =
            remaining - chunk_costs[chunk] + options.distortion_weight * after.JumpsLeft();
        double cost = options.distortion_weight * coverage.JumpTo(chunk);
        if (options.lm_weight >= 0 && !search.Admits(stage + 1, node.cost + cost + future))
          continue;
        LmAutomaton::State next = history;
        cost += options.lm_weight * lm.Read(chunks[chunk], next);
        search.Offer(node, stage + 1, {after, next}, kEpsilon, cost, chunk, future);
      }
    }
  }
  WEFT_ASSIGN_OR_RETURN(const WordLattice orders, search.Finish());
  return SpellOut(orders, [&](const LatticeArc& arc) { return chunks[arc.tag]; });
}

// A candidate translation, cut where its source word changes.
struct ChunkedTarget {
  std::vector<WordSpan> Chunks() const {
    std::vector<WordSpan> chunks;
    for (size_t i = 0; i + 1 < starts.size(); ++i) {
      chunks.emplace_back(labels.data() + starts[i], starts[i + 1] - starts[i]);
    }
    return chunks;
  }

  // The positions of the words when the chunks are in `order`.
  std::vector<int32_t> Positions(absl::Span<const int32_t> order) const {
    std::vector<int32_t> positions;
    for (const int32_t chunk : order) {
      for (int32_t i = starts[chunk]; i < starts[chunk + 1]; ++i) positions.push_back(i);
    }
    return positions;
  }

  std::vector<WordId> labels;   // The LM's ids, and one of its own for each unknown word.
  std::vector<int32_t> starts;  // Of the chunks, and then the end.
};

ChunkedTarget CutIntoChunks(const Hypothesis& candidate, const Vocabulary& lm_words,
                            absl::flat_hash_map<absl::string_view, WordId>& unknown_labels) {
  const Sentence& target = candidate.target;
  std::vector<int32_t> owners(target.size(), INT32_MAX);
  for (const Link link : candidate.links) {
    owners[link.target] = std::min(owners[link.target], link.source);
  }
  ChunkedTarget chunked = {lm_words.FindAll(target.tokens), {}};
  int32_t owner = INT32_MAX;
  for (size_t i = 0; i < target.size(); ++i) {
    if (i == 0 || (owners[i] != INT32_MAX && owners[i] != owner)) {
      chunked.starts.push_back(i);
      owner = owners[i];
    }
    if (chunked.labels[i] != kUnknownWord) continue;
    const WordId fresh = kEpsilon - 1 - unknown_labels.size();
    chunked.labels[i] = unknown_labels.try_emplace(target.tokens[i], fresh).first->second;
  }
  chunked.starts.push_back(target.size());
  return chunked;
}

Hypothesis MoveWords(const Hypothesis& candidate, absl::Span<const int32_t> positions) {
  Hypothesis moved;
  std::vector<int32_t> new_positions(positions.size());
  for (const int32_t position : positions) {
    new_positions[position] = static_cast<int32_t>(moved.target.size());
    moved.target.tokens.push_back(candidate.target.tokens[position]);
    moved.target.ids.push_back(candidate.target.ids[position]);
  }
  for (const Link link : candidate.links) {
    moved.links.push_back({link.source, new_positions[link.target]});
  }
  std::sort(moved.links.begin(), moved.links.end());
  moved.features = candidate.features;
  return moved;
}

PermutationOptions PermutationOptionsFor(const SearchOptions& options, int default_window) {
  PermutationOptions result;
  result.window = options.window.value_or(default_window);
  result.nbest = options.nbest;
  result.lm_weight = options.weights->Get(kLmFeature);
  result.distortion_weight = options.weights->Get(kDistortionFeature);
  if (options.beam) result.beam.states = std::max(*options.beam, 1);
  result.limits = {options.max_lattice_arcs, options.stop};
  return result;
}

}  // namespace

absl::StatusOr<std::vector<Permutation>> BestPermutations(absl::Span<const WordSpan> chunks,
                                                          const NgramModel& lm,
                                                          const PermutationOptions& options) {
  std::vector<WordSpan> non_empty;
  std::vector<int32_t> origins;
  for (size_t i = 0; i < chunks.size(); ++i) {
    if (chunks[i].empty()) continue;
    non_empty.push_back(chunks[i]);
    origins.push_back(i);
  }
  WEFT_ASSIGN_OR_RETURN(const WordLattice lattice,
                        PermutationLattice(non_empty, LmAutomaton(lm), options));
  WEFT_ASSIGN_OR_RETURN(const std::vector<LatticePath> paths,
                        ShortestPaths(lattice, options.nbest, options.limits));
  std::vector<Permutation> permutations;
  for (const LatticePath& path : paths) {
    Permutation& permutation = permutations.emplace_back();
    permutation.lm = SentenceLogProbability(lm, path.Labels());
    int next = 0;
    for (size_t i = 0; i < path.arcs.size(); i += non_empty[path.arcs[i].tag].size()) {
      const int chunk = static_cast<int>(path.arcs[i].tag);
      permutation.order.push_back(origins[chunk]);
      permutation.distortion -= std::abs(chunk - next);
      next = chunk + 1;
    }
  }
  return permutations;
}

absl::StatusOr<std::vector<Hypothesis>> PermuteHypotheses(absl::Span<const Hypothesis> candidates,
                                                          const WordLm& lm, int default_window,
                                                          const SearchOptions& options) {
  struct Ranked {
    double total;
    size_t candidate;
    Permutation permutation;
  };
  const PermutationOptions search = PermutationOptionsFor(options, default_window);
  absl::flat_hash_map<absl::string_view, WordId> unknown_labels;
  std::vector<ChunkedTarget> targets;
  std::vector<Ranked> ranking;
  for (size_t i = 0; i < candidates.size(); ++i) {
    targets.push_back(CutIntoChunks(candidates[i], lm.words(), unknown_labels));
    WEFT_ASSIGN_OR_RETURN(auto permutations,
                          BestPermutations(targets[i].Chunks(), lm.ngrams(), search));
    for (Permutation& permutation : permutations) {
      const double total = candidates[i].total + search.lm_weight * permutation.lm +
                           search.distortion_weight * permutation.distortion;
      ranking.push_back({total, i, std::move(permutation)});
    }
  }
  std::stable_sort(ranking.begin(), ranking.end(),
                   [](const Ranked& a, const Ranked& b) { return a.total > b.total; });

  std::vector<Hypothesis> best;
  absl::flat_hash_set<std::vector<WordId>> seen;
  for (const Ranked& entry : ranking) {
    if (best.size() == static_cast<size_t>(options.nbest)) break;
    const ChunkedTarget& target = targets[entry.candidate];
    const std::vector<int32_t> positions = target.Positions(entry.permutation.order);
    std::vector<WordId> labels;
    labels.reserve(positions.size());
    for (const int32_t position : positions) labels.push_back(target.labels[position]);
    if (!seen.insert(std::move(labels)).second) continue;
    Hypothesis& hypothesis = best.emplace_back(MoveWords(candidates[entry.candidate], positions));
    hypothesis.features.push_back({kLmFeature, {entry.permutation.lm}});
    hypothesis.features.push_back({kDistortionFeature, {entry.permutation.distortion}});
    hypothesis.total = entry.total;
  }
  return best;
}

}  // namespace weft
