#ifndef WEFT_DECODE_LATTICE_SYMBOLS_H_
#define WEFT_DECODE_LATTICE_SYMBOLS_H_

#include <string>

#include "absl/strings/string_view.h"

namespace weft {

inline constexpr char kEpsilonSymbol[] = "<eps>";
inline constexpr char kUnknownSymbol[] = "<unk>";

// A word as a symbol. One spelt like a symbol above, after any backslashes, gains a backslash.
std::string EscapeSymbol(absl::string_view word);
absl::string_view UnescapeSymbol(absl::string_view symbol);

}  // namespace weft

#endif  // WEFT_DECODE_LATTICE_SYMBOLS_H_
