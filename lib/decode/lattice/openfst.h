#ifndef WEFT_DECODE_LATTICE_OPENFST_H_
#define WEFT_DECODE_LATTICE_OPENFST_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "decode/lattice/word_lattice.h"

// Everything that calls OpenFst, whose headers are slow to compile. Its errors never abort.

namespace weft {

inline constexpr char kEpsilonSymbol[] = "<eps>";
inline constexpr char kUnknownSymbol[] = "<unk>";

// A word as a symbol. One spelt like a symbol above, after any backslashes, gains a backslash.
std::string EscapeSymbol(absl::string_view word);
absl::string_view UnescapeSymbol(absl::string_view symbol);

// The best path; NOT_FOUND if there is none.
absl::StatusOr<LatticePath> ShortestPath(const WordLattice& lattice);

// The bytes of an OpenFst file (vector, standard arcs), with the words it uses as symbol tables.
// `spell` is never asked about kEpsilon. Words are written by EscapeSymbol().
absl::StatusOr<std::string> ToOpenFst(const WordLattice& lattice,
                                      const std::function<std::string(WordId)>& spell);

// Builds a transducer for OpenFst's tools, cycles allowed. State 0 is the start, and label 0 is
// epsilon on both sides. Not thread-safe.
class FstWriter {
 public:
  FstWriter();
  ~FstWriter();

  // The label of a symbol, which is added if it is new.
  int32_t InputLabel(const std::string& symbol);
  int32_t OutputLabel(const std::string& symbol);

  int32_t AddState();
  void SetFinal(int32_t state, float cost);
  void AddArc(int32_t from, int32_t to, int32_t input, int32_t output, float cost);

  // The bytes of the file, with both symbol tables, and arcs sorted by input for fstcompose.
  absl::StatusOr<std::string> Finish();

  // The symbol tables in their text form.
  std::string InputSymbols() const;
  std::string OutputSymbols() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_OPENFST_H_
