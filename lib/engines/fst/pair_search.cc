// Translation by a joint n-gram model of source and target (Bangalore, Haffner and Kanthak,
// "Sequence Classification for Machine Translation", sections 3.2 and 4).
//
// A pair is a source word with the target words that it becomes, perhaps none. A choice is a pair
// that the model offers, and an option is a choice at one place in the input. An n-gram model over
// pairs is a transducer, and composing the input with it gives a lattice of translations.
//
// There are two searches. One reads the source in order, with a model of pairs in source order. The
// other reads any permutation of the source that a window allows, with a model of pairs in target
// order, and composes the target LM as well (equation 5, with the best order for the sum).

#include "engines/fst/pair_search.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "base/status.h"
#include "decode/lattice/beam_search.h"
#include "decode/lattice/coverage.h"
#include "decode/lattice/lm_automaton.h"
#include "decode/lattice/topology.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

template <typename Key>
absl::StatusOr<WordLattice> SpellOptions(const BeamSearch<Key>& search,
                                         const PairOptions& options) {
  WEFT_ASSIGN_OR_RETURN(const WordLattice lattice, search.Finish());
  return SpellOut(lattice, [&](const LatticeArc& arc) { return options.Words(arc.tag); });
}

// A stage is a state of the source lattice.
class SourceOrderSearch {
 public:
  SourceOrderSearch(const PairOptions& options, const PairTransducer& transducer, int nbest,
                    const Beam& beam, const SearchLimits& limits)
      : options_(options),
        source_(options.source().lattice),
        transducer_(transducer),
        scale_(options.weights().pair_lm),
        nbest_(nbest),
        search_(source_.states.size(), transducer.start(), beam, limits) {}

  absl::StatusOr<WordLattice> Run() {
    WEFT_ASSIGN_OR_RETURN(const Topology topology, Topology::Of(source_));
    for (size_t state = 0; state < source_.states.size(); ++state) {
      WEFT_ASSIGN_OR_RETURN(const std::vector<Node> nodes, search_.Close(state));
      for (const uint32_t arc : topology.ArcsFrom(state)) {
        Cross(nodes, arc);
        WEFT_RETURN_IF_ERROR(search_.CheckLimits());
      }
      const float final_cost = source_.states[state].final_cost;
      if (final_cost == kInfiniteCost) continue;
      for (const Node& node : nodes) {
        search_.SetFinal(node, options_.weights().input * final_cost +
                                   scale_ * transducer_.state(node.key).final_cost);
      }
    }
    return SpellOptions(search_, options_);
  }

 private:
  using Node = BeamSearch<PairTransducer::StateId>::Node;

  struct Fallback {
    double cost;  // On reaching the root.
    const Node* node;
    PairTransducer::Rest rest;
  };

  void Offer(const Node& from, uint32_t option, PairTransducer::StateId next, double ngram_cost) {
    search_.Offer(from, source_.arcs[options_[option].source_arc].to, next, kEpsilon,
                  options_[option].cost + scale_ * ngram_cost, option, 0);
  }

  // Most choices back off to the root from most nodes. They all reach the same state, so only the
  // cheapest few nodes need try each: the work is the sum of nodes and choices, not the product.
  void Cross(const std::vector<Node>& nodes, uint32_t source_arc) {
    const uint32_t first = options_.First(source_arc);
    if (options_[first].choice == kNoChoice) {
      for (const Node& node : nodes) Offer(node, first, node.key, 0);
      return;
    }
    const ChoiceRange choices = options_.Choices(source_arc);
    fallbacks_.clear();
    for (const Node& node : nodes) {
      const auto rest = transducer_.VisitAboveRoot(node.key, choices, [&](const auto& arc) {
        Offer(node, first + (arc.choice - choices.begin), arc.next, arc.cost);
      });
      fallbacks_.push_back({node.cost + scale_ * rest.backoff_cost, &node, rest});
    }
    std::sort(fallbacks_.begin(), fallbacks_.end(), [](const Fallback& a, const Fallback& b) {
      return std::tie(a.cost, a.node) < std::tie(b.cost, b.node);
    });
    std::array<int, PairTable::kMostChoices> offers = {};
    uint64_t wanted = ~uint64_t{0};
    for (const auto& [cost, node, rest] : fallbacks_) {
      for (uint64_t bits = rest.choices & wanted; bits != 0; bits &= bits - 1) {
        const int rank = __builtin_ctzll(bits);
        const PairTransducer::Arc& arc = transducer_.RootArc(choices.begin + rank);
        Offer(*node, first + rank, arc.next, rest.backoff_cost + arc.cost);
        if (++offers[rank] == nbest_) wanted &= ~(uint64_t{1} << rank);
      }
    }
  }

  const PairOptions& options_;
  const WordLattice& source_;
  const PairTransducer& transducer_;
  const double scale_;
  const int nbest_;
  BeamSearch<PairTransducer::StateId> search_;
  std::vector<Fallback> fallbacks_;
};

// A stage is a number of source words translated.
class PermutationSearch {
 public:
  PermutationSearch(const PairOptions& options, const PairTransducer& transducer, const WordLm& lm,
                    const Beam& beam, const SearchLimits& limits)
      : options_(options),
        weights_(options.weights()),
        transducer_(transducer),
        lm_(lm.ngrams()),
        size_(static_cast<int>(options.source().lattice.arcs.size())),
        search_(size_ + 1, {{}, transducer.start(), lm_.Start()}, beam, limits) {
    std::vector<WordId> ids;
    for (uint32_t option = 0; option < options.First(size_); ++option) {
      ids.clear();
      for (const WordId label : options.Words(option))
        ids.push_back(lm.words().Find(options.Spelling(label)));
      lm_words_.Add(ids);
    }
    for (int word = 0; word < size_; ++word) future_costs_.push_back(FutureCost(word));
  }

  absl::StatusOr<WordLattice> Run(int wanted_window) {
    WEFT_ASSIGN_OR_RETURN(const int window, WindowCoverage::FitWindow(wanted_window, size_));
    for (int stage = 0; stage <= size_; ++stage) {
      WEFT_ASSIGN_OR_RETURN(const std::vector<Node> nodes, search_.Close(stage));
      for (const Node& node : nodes) {
        WEFT_RETURN_IF_ERROR(search_.CheckLimits());
        const auto& [coverage, pairs, history] = node.key;
        for (int word = coverage.first_gap(); word < coverage.End(window, size_); ++word) {
          if (coverage.IsOpen(word)) Translate(node, word, stage + 1);
        }
        if (stage < size_) continue;
        search_.SetFinal(node, weights_.pair_lm * transducer_.state(pairs).final_cost +
                                   weights_.lm * lm_.FinalCost(history));
      }
    }
    return SpellOptions(search_, options_);
  }

 private:
  using Key = std::tuple<WindowCoverage, PairTransducer::StateId, LmAutomaton::State>;
  using Node = BeamSearch<Key>::Node;

  // The cost of a word's best choice, out of context.
  double FutureCost(int word) const {
    double best = kInfiniteCost;
    for (uint32_t option = options_.First(word); option < options_.First(word + 1); ++option) {
      best =
          std::min(best, options_[option].cost +
                             weights_.pair_lm * transducer_.RootArc(options_[option].choice).cost +
                             weights_.lm * lm_.CostWithoutHistory(lm_words_[option]));
    }
    return best;
  }

  void Translate(const Node& node, int word, int stage) {
    const WindowCoverage& coverage = std::get<WindowCoverage>(node.key);
    const WindowCoverage after = coverage.With(word);
    // Future costs count from the start's, as only their differences matter.
    const double future = node.estimate - node.cost - future_costs_[word] +
                          weights_.distortion * (after.JumpsLeft() - coverage.JumpsLeft());
    const double jump = weights_.distortion * coverage.JumpTo(word);
    const ChoiceRange choices = options_.Choices(word);
    transducer_.VisitAll(std::get<1>(node.key), choices, [&](const PairTransducer::Arc& arc) {
      const uint32_t option = options_.First(word) + (arc.choice - choices.begin);
      double cost = jump + options_[option].cost + weights_.pair_lm * arc.cost;
      if (weights_.lm >= 0 && !search_.Admits(stage, node.cost + cost + future)) return;
      LmAutomaton::State history = std::get<2>(node.key);
      cost += weights_.lm * lm_.Read(lm_words_[option], history);
      search_.Offer(node, stage, {after, arc.next, history}, kEpsilon, cost, option, future);
    });
  }

  const PairOptions& options_;
  const PairWeights& weights_;
  const PairTransducer& transducer_;
  const LmAutomaton lm_;
  const int size_;
  BeamSearch<Key> search_;
  Sentences lm_words_;                // By option, in the LM's own ids.
  std::vector<double> future_costs_;  // By source word.
};

}  // namespace

PairOptions::PairOptions(const SourceLattice& source, const PairTable& table,
                         const Vocabulary& target_words, const PairWeights& weights)
    : source_(source),
      table_(table),
      target_words_(target_words),
      weights_(weights),
      copies_(source.words.size(), kUnknownWord) {
  absl::flat_hash_map<absl::string_view, WordId> new_labels;
  for (size_t word = 0; word < copies_.size(); ++word) {
    if (table.ChoicesOf(source.words.ids[word]).begin != kCopyChoice) continue;
    const std::string& token = source.words.tokens[word];
    copies_[word] = target_words.Find(token);
    if (copies_[word] != kUnknownWord) continue;
    copies_[word] = new_labels.try_emplace(token, target_words.size() + word).first->second;
  }
  for (uint32_t arc = 0; arc < source.lattice.arcs.size(); ++arc) {
    first_options_.push_back(options_.size());
    const double own_cost = weights.input * source.lattice.arcs[arc].cost;
    if (source.lattice.arcs[arc].label == kEpsilon) {
      options_.push_back({arc, kNoChoice, own_cost});
      continue;
    }
    const ChoiceRange choices = Choices(arc);
    for (ChoiceId choice = choices.begin; choice < choices.end; ++choice) {
      options_.push_back({arc, choice, own_cost + weights.ChoiceCost(table, choice)});
    }
  }
  first_options_.push_back(options_.size());
}

ChoiceRange PairOptions::Choices(size_t arc) const {
  return table_.ChoicesOf(source_.words.ids[source_.lattice.arcs[arc].label]);
}

WordSpan PairOptions::Words(uint32_t option) const {
  const auto& [arc, choice, cost] = options_[option];
  if (choice == kNoChoice) return {};
  if (choice == kCopyChoice) return {&copies_[source_.lattice.arcs[arc].label], 1};
  return table_.WordsOf(choice);
}

absl::string_view PairOptions::Spelling(WordId label) const {
  if (label < target_words_.size()) return target_words_.Word(label);
  return source_.words.tokens[label - target_words_.size()];
}

std::vector<uint32_t> PairOptions::Along(const LatticePath& path) const {
  std::vector<uint32_t> options;
  for (const LatticeArc& arc : path.arcs) {
    if (options.empty() || options.back() != arc.tag) options.push_back(arc.tag);
  }
  return options;
}

absl::StatusOr<WordLattice> ComposeInSourceOrder(const PairOptions& options,
                                                 const PairTransducer& transducer, int nbest,
                                                 const Beam& beam, const SearchLimits& limits) {
  return SourceOrderSearch(options, transducer, nbest, beam, limits).Run();
}

absl::StatusOr<WordLattice> ComposePermutations(const PairOptions& options,
                                                const PairTransducer& transducer, const WordLm& lm,
                                                int window, const Beam& beam,
                                                const SearchLimits& limits) {
  return PermutationSearch(options, transducer, lm, beam, limits).Run(window);
}

}  // namespace weft
