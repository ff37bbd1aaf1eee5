#ifndef WEFT_ENGINES_FST_PAIR_SEARCH_H_
#define WEFT_ENGINES_FST_PAIR_SEARCH_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "decode/lattice/lattice_text.h"
#include "decode/lattice/word_lattice.h"
#include "engines/fst/pair_table.h"
#include "engines/fst/pair_transducer.h"
#include "engines/fst/pair_weights.h"

namespace weft {

class WordLm;

// One way to cross one arc of a source lattice.
struct PairOption {
  uint32_t source_arc;
  ChoiceId choice;  // kNoChoice for an epsilon arc.
  double cost;  // Weighted. It includes the source arc's cost, but not the n-gram models' costs.
};

// The options of every arc of a source lattice. What is passed in must outlive this.
class PairOptions {
 public:
  PairOptions(const SourceLattice& source, const PairTable& table, const Vocabulary& target_words,
              const PairWeights& weights);

  const SourceLattice& source() const { return source_; }
  const PairWeights& weights() const { return weights_; }

  // The options of an arc are First(arc) and on, one for each of Choices(arc).
  uint32_t First(size_t arc) const { return first_options_[arc]; }
  ChoiceRange Choices(size_t arc) const;
  const PairOption& operator[](uint32_t option) const { return options_[option]; }

  // Target labels. A copied word that the target vocabulary lacks is numbered past its end.
  WordSpan Words(uint32_t option) const;
  absl::string_view Spelling(WordId label) const;

  // The options along a path of either search below.
  std::vector<uint32_t> Along(const LatticePath& path) const;

 private:
  const SourceLattice& source_;
  const PairTable& table_;
  const Vocabulary& target_words_;
  const PairWeights weights_;
  std::vector<PairOption> options_;
  std::vector<uint32_t> first_options_;
  std::vector<WordId> copies_;  // By word of the source lattice.
};

// Both searches give a lattice of target words, whose tags are options.

// Composes the source lattice with a transducer in source order. With an open beam, nothing that
// one of the `nbest` best paths could use is left out.
absl::StatusOr<WordLattice> ComposeInSourceOrder(const PairOptions& options,
                                                 const PairTransducer& transducer, int nbest,
                                                 const Beam& beam, const SearchLimits& limits);

// Composes a sentence's permutations with a transducer in target order, and that with the LM.
absl::StatusOr<WordLattice> ComposePermutations(const PairOptions& options,
                                                const PairTransducer& transducer, const WordLm& lm,
                                                int window, const Beam& beam,
                                                const SearchLimits& limits);

}  // namespace weft

#endif  // WEFT_ENGINES_FST_PAIR_SEARCH_H_
