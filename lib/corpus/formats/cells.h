#ifndef WEFT_CORPUS_FORMATS_CELLS_H_
#define WEFT_CORPUS_FORMATS_CELLS_H_

#include <vector>

#include "absl/strings/string_view.h"

// What spreadsheets and termbases write into a cell besides its text.

namespace weft {

// What a spreadsheet shows for a number that it cannot display.
inline constexpr absl::string_view kUnshownNumber = "########";

// Whether a cell is kUnshownNumber, or an error value such as "#N/A".
bool IsErrorValue(absl::string_view cell);

// Whether a cell is empty, or a number, a date, a truth value or an error value.
bool HoldsNoText(absl::string_view cell);

// Whether a cell looks like "17", "menu.open" or "IDS_OPEN".
bool IsKeyValue(absl::string_view cell);

// Without the apostrophe that keeps a spreadsheet from taking "-20%" for a formula. One that opens
// a quotation stays, unless the file's guards are `paired`, as Weblate writes them.
absl::string_view WithoutGuard(absl::string_view cell, bool paired);

// The terms of a glossary's cell, which bars part. So do semicolons, unless the `other` side of the
// entry has one too. A cell that equals the other side is a name, and stays whole.
std::vector<absl::string_view> SplitSynonyms(absl::string_view cell, absl::string_view other);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_CELLS_H_
