#include "decode/lattice/symbols.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace weft {
namespace {

bool LooksReserved(absl::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of('\\'), word.size()));
  return word == kEpsilonSymbol || word == kUnknownSymbol;
}

}  // namespace

std::string EscapeSymbol(absl::string_view word) {
  return absl::StrCat(LooksReserved(word) ? "\\" : "", word);
}

absl::string_view UnescapeSymbol(absl::string_view symbol) {
  return LooksReserved(symbol) && symbol[0] == '\\' ? symbol.substr(1) : symbol;
}

}  // namespace weft
