#ifndef WEFT_DECODE_LATTICE_LATTICE_TEXT_H_
#define WEFT_DECODE_LATTICE_LATTICE_TEXT_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "decode/lattice/word_lattice.h"
#include "decode/sentence.h"

namespace weft {

// Alternative source sentences. Every state is on a path, and every arc leads to a later state.
struct SourceLattice {
  // One path, through the words of `sentence`.
  static SourceLattice Of(const Sentence& sentence);

  WordLattice lattice;  // A label is a position in `words`.
  Sentence words;
};

// Gives the model's tokens for one word of a lattice.
using WordTokenizer = std::function<std::vector<std::string>(absl::string_view)>;

// Reads OpenFst's text form, with words for labels: "from to word [cost]" or "from to input word
// [cost]" for an arc, and "state [cost]" for a final state. The first line names the start. Fails,
// naming the line, on a bad field or a cycle, and if no path ends. Blank text is the empty
// sentence.
absl::StatusOr<SourceLattice> ParseSourceLattice(absl::string_view text,
                                                 const Vocabulary& vocabulary,
                                                 const WordTokenizer& tokenize,
                                                 const SearchLimits& limits);

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_LATTICE_TEXT_H_
