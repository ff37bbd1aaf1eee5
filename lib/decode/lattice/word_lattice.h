#ifndef WEFT_DECODE_LATTICE_WORD_LATTICE_H_
#define WEFT_DECODE_LATTICE_WORD_LATTICE_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/stop_token.h"
#include "corpus/corpus.h"

namespace weft {

// The label of an arc that spells nothing.
inline constexpr WordId kEpsilon = UINT32_MAX;
inline constexpr float kInfiniteCost = std::numeric_limits<float>::infinity();

struct LatticeArc {
  int32_t from = 0;
  int32_t to = 0;
  WordId label = kEpsilon;
  float cost = 0;    // Lower is better; may be negative. An infinite cost is no arc.
  uint32_t tag = 0;  // Free for the caller to use. Every operation keeps it.
};

// An acyclic weighted acceptor. State 0 is the start; states and arcs may come in any order. The
// functions on it keep no state, so any number of threads may call them, and fail with
// INVALID_ARGUMENT on a cycle or a cost that is not a number.
struct WordLattice {
  struct State {
    // How much of the input lies behind this state. It must not fall along an arc. A pruned
    // composition compares only states of the same stage.
    int32_t stage = 0;
    float final_cost = kInfiniteCost;
  };

  int32_t AddState(int32_t stage = 0) {
    states.push_back({stage, kInfiniteCost});
    return static_cast<int32_t>(states.size() - 1);
  }
  void SetFinal(int32_t state, float cost = 0) { states[state].final_cost = cost; }
  void AddArc(int32_t from, int32_t to, WordId label, float cost, uint32_t tag = 0) {
    arcs.push_back({from, to, label, cost, tag});
  }

  // A chain of arcs that spells `words`, or one epsilon arc. Each has the tag; the first, the cost.
  void AddChain(int32_t from, int32_t to, WordSpan words, float cost, uint32_t tag = 0);

  std::vector<State> states;
  std::vector<LatticeArc> arcs;
};

struct LatticePath {
  // Without epsilons.
  std::vector<WordId> Labels() const;

  std::vector<LatticeArc> arcs;  // In order from the start state, including epsilon arcs.
  double cost = 0;               // It includes the last state's final cost.
};

// What ends a search early.
struct SearchLimits {
  size_t max_arcs = SIZE_MAX;  // RESOURCE_EXHAUSTED past this.
  StopToken stop;

  // The error, if the search should stop now that it holds `arcs` arcs.
  absl::Status Check(size_t arcs) const;
};

// How much of a lazy composition to keep. The default keeps everything.
struct Beam {
  size_t states = SIZE_MAX;  // The most states kept in a stage; at least 1.
  // A state that costs this much more than the best of its stage is dropped.
  double threshold = kInfiniteCost;
  // False keeps only the best arc into each state: quicker, and enough for the one best path.
  bool keep_alternatives = true;
};

// Replaces each arc with a chain that spells `words(arc)`, under the same tag.
WordLattice SpellOut(const WordLattice& lattice,
                     absl::FunctionRef<WordSpan(const LatticeArc&)> words);

// Posterior pruning, as fstprune does it: keeps what lies on a path that costs at most `beam` more
// than the best. An infinite beam removes only dead ends. A lattice with no path becomes empty.
absl::StatusOr<WordLattice> Prune(const WordLattice& lattice, double beam);

// The best path for each of the `count` best label sequences, best first. The first does not depend
// on `count`. Empty if there is no path.
absl::StatusOr<std::vector<LatticePath>> ShortestPaths(const WordLattice& lattice, int count,
                                                       const SearchLimits& limits = {});

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_WORD_LATTICE_H_
