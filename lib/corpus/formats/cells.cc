#include "corpus/formats/cells.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Those of Excel and Google Sheets, and the commonest ones as other languages' versions save them.
constexpr absl::string_view kErrorValues =
    "#N/A #REF! #VALUE! #NAME? #DIV/0! #NULL! #NUM! #SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! "
    "#BUSY! #UNKNOWN! #GETTING_DATA #ERROR! #NV #BEZUG! #WERT! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D "
    "#¡REF! #¡VALOR! #¿NOMBRE? #¡DIV/0! #VALOR! #NOME? #RIF! #VALORE! #N/B #VERW! #WAARDE! #NAAM? "
    "#Н/Д #ССЫЛКА! #ЗНАЧ! #ИМЯ? #ДЕЛ/0!";

}  // namespace

bool IsErrorValue(absl::string_view cell) {
  if (absl::ConsumePrefix(&cell, "Err:")) {  // LibreOffice numbers its errors.
    return cell.size() == 3 && std::all_of(cell.begin(), cell.end(), absl::ascii_isdigit);
  }
  return absl::StartsWith(cell, "#") && (cell == kUnshownNumber || IsAmong(cell, kErrorValues));
}

bool HoldsNoText(absl::string_view cell) {
  return cell.find_first_not_of("0123456789.,:-+/% ") == absl::string_view::npos ||
         cell == "TRUE" || cell == "FALSE" || IsErrorValue(cell);
}

bool IsKeyValue(absl::string_view cell) {
  const auto is_plain = [](char c) { return absl::ascii_isgraph(c); };
  return std::all_of(cell.begin(), cell.end(), is_plain) &&
         cell.substr(0, cell.find_last_not_of('.') + 1).find_first_of("0123456789._/") !=
             absl::string_view::npos;
}

absl::string_view WithoutGuard(absl::string_view cell, bool paired) {
  if (cell.size() < 2 || cell[0] != '\'' || !absl::StrContains("=+-@%|", cell[1])) return cell;
  absl::string_view text = cell.substr(1);
  if (paired && absl::ConsumeSuffix(&text, "'")) return text;
  for (size_t at = text.find('\''); at != absl::string_view::npos; at = text.find('\'', at + 1)) {
    if (!IsWordCharacter(CharacterAt(text, at + 1).code)) return cell;
  }
  return text;
}

std::vector<absl::string_view> SplitSynonyms(absl::string_view cell, absl::string_view other) {
  // After an ampersand, a semicolon may end an entity.
  const bool semicolons = !absl::StrContains(other, ';') && !absl::StrContains(cell, '&');
  std::vector<absl::string_view> terms =
      absl::StrSplit(cell, absl::ByAnyChar(semicolons ? "|;" : "|"));
  for (absl::string_view& term : terms) term = TrimSpace(term);
  if (cell == other || std::count(terms.begin(), terms.end(), "") > 0) return {cell};
  return terms;
}

}  // namespace weft
