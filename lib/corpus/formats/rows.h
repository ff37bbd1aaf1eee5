#ifndef WEFT_CORPUS_FORMATS_ROWS_H_
#define WEFT_CORPUS_FORMATS_ROWS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "base/memory/spool.h"

namespace weft {

struct TableRow {
  // Empty past the end of the row.
  absl::string_view Cell(size_t i) const {
    return i < cells.size() ? cells[i] : absl::string_view();
  }

  std::vector<std::string> cells;  // Without spaces at their ends.
  uint64_t line = 0;               // Where it starts.
};

// How a text is cut into rows. Blank ones do not count.
struct Table {
  absl::string_view text;
  absl::string_view separator;
  bool quotes = false;
  std::vector<TableRow> head;   // The first rows, to tell the columns by.
  size_t size = 0;              // The number of rows.
  size_t width = 0;             // The most frequent number of cells.
  uint64_t unclosed_quote = 0;  // The line of a quoted cell that does not end properly, or 0.
  // It is a workbook's sheet: `line` counts rows, and `width` is that of the widest row.
  bool is_sheet = false;
};

// Finds the separator that best fits the lines of `spool`, each ending in a newline: "|||", a tab,
// a semicolon, a comma or "|". Nothing if none does. Tab-separated text may or may not use
// quotation marks as CSV does; which, is told from the whole file.
std::optional<Table> FindTable(const Spool& spool);

// The same for a spreadsheet that has been written as CSV.
Table SplitSheet(const Spool& spool);

size_t FilledCells(const TableRow& row);

// Stops at the first error.
absl::Status ForEachRow(const Spool& text, const Table& table,
                        absl::FunctionRef<absl::Status(const TableRow&)> visit);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_ROWS_H_
