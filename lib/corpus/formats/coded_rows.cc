#include "corpus/formats/coded_rows.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/row_entries.h"

namespace weft {
namespace {

constexpr size_t kRowsToTellCodesBy = 200;
constexpr size_t kMostCodeColumns = 24;

struct CodeColumn {
  size_t index = 0;
  bool is_ours = false;  // Some row has one of the two languages that are wanted.
  size_t sources = 0;    // The rows that have the source language.
};

// The rows to go by, without titles and Wordfast's header.
std::vector<const TableRow*> SampleRows(const Table& table) {
  std::vector<const TableRow*> rows;
  for (const TableRow& row : absl::MakeConstSpan(table.head).subspan(0, kRowsToTellCodesBy)) {
    if (row.cells.size() > 2 && !absl::StartsWith(row.cells[0], "%")) rows.push_back(&row);
  }
  return rows;
}

std::vector<CodeColumn> FindCodes(const std::vector<const TableRow*>& rows, size_t width,
                                  const PairSink& sink) {
  std::vector<CodeColumn> columns;
  for (size_t index = 0; index < std::min(width, kMostCodeColumns); ++index) {
    std::map<absl::string_view, size_t> values;
    for (const TableRow* row : rows) {
      if (index < row->cells.size()) ++values[row->cells[index]];
    }
    CodeColumn column = {index, false};
    size_t codes = 0;
    for (const auto& [value, count] : values) {
      if (!IsLanguageTag(value)) continue;
      codes += count;
      if (LanguageFit(sink.source_language, value) > 0) column.sources += count;
      column.is_ours |=
          LanguageFit(sink.source_language, value) + LanguageFit(sink.target_language, value) > 0;
    }
    if (2 * codes > rows.size()) columns.push_back(column);
  }
  return columns;
}

}  // namespace

std::optional<CodeColumns> FindCodeColumns(const Table& table, const PairSink& sink) {
  if (table.width < 3) return std::nullopt;
  const std::vector<const TableRow*> rows = SampleRows(table);
  std::vector<CodeColumn> codes = FindCodes(rows, table.width, sink);
  if (codes.size() < 2) return std::nullopt;
  // A translator's initials, which come first, may be a language's code too.
  std::stable_partition(codes.begin(), codes.end(),
                        [](const CodeColumn& column) { return !column.is_ours; });
  CodeColumn left = codes[codes.size() - 2];
  CodeColumn right = codes.back();
  if (left.index > right.index) std::swap(left, right);
  CodeColumns found = {
      {left.index, right.index}, codes.back().is_ours, left.sources >= right.sources};
  // Each column has a code in over half of the rows, so some row has both.
  while (!IsLanguageTag(table.head[found.first_row].Cell(left.index)) ||
         !IsLanguageTag(table.head[found.first_row].Cell(right.index))) {
    ++found.first_row;
  }
  return found;
}

absl::Status ReadCodedRows(const Spool& text, const Table& table, const Columns& columns,
                           PairSink& sink) {
  const std::array<size_t, 2>& codes = *columns.codes;
  RowEntries entries(table, columns, sink);
  bool started = false;
  WEFT_RETURN_IF_ERROR(ForEachRow(text, table, [&](const TableRow& row) {
    const auto cell = [&](size_t i) { return std::string(row.Cell(i)); };
    started = started || (IsLanguageTag(cell(codes[0])) && IsLanguageTag(cell(codes[1])));
    // Wordfast's rows end in any number of attributes; in CSV, one more field may be half a text.
    if (started && table.separator != "\t" && row.cells.size() > table.width &&
        !cell(table.width).empty()) {
      return sink.Error(
          row.line, absl::StrCat("expected ", table.width, " fields but found ", row.cells.size(),
                                 "; a field that holds the separator needs double quotes"));
    }
    if (started) {
      entries.Add(row);
    } else {
      sink.Skip("above the table", row.line);
    }
    return absl::OkStatus();
  }));
  return entries.Finish();
}

}  // namespace weft
