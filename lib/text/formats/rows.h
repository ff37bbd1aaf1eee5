#ifndef WEFT_TEXT_FORMATS_ROWS_H_
#define WEFT_TEXT_FORMATS_ROWS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

struct TableRow {
  std::vector<std::string> cells;  // Without spaces at their ends.
  uint64_t line = 0;               // Where it starts.
};

struct Table {
  std::string separator;
  std::vector<TableRow> rows;   // Without blank ones.
  size_t width = 0;             // The most frequent number of cells.
  uint64_t unclosed_quote = 0;  // The line of a quoted cell that does not end properly, or 0.
};

// Splits lines, each ending in a newline, at the separator that fits them best: "|||", a tab, a
// semicolon, a comma or "|". Nothing if none does. Tab-separated text may or may not use quotation
// marks as CSV does; which, is told from the whole file.
std::optional<Table> SplitTable(absl::string_view text);

}  // namespace weft

#endif  // WEFT_TEXT_FORMATS_ROWS_H_
