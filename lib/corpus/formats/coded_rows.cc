#include "corpus/formats/coded_rows.h"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/units.h"

namespace weft {
namespace {

constexpr size_t kRowsToTellCodesBy = 200;

struct CodeColumn {
  size_t index = 0;
  bool is_ours = false;  // Some row has one of the two languages that are wanted.
};

// The rows to go by. The first may be a header, and so counts only if it is alone.
absl::Span<const TableRow> SampleRows(const Table& table) {
  return absl::MakeConstSpan(table.head).subspan(table.head.size() > 1 ? 1 : 0, kRowsToTellCodesBy);
}

std::vector<CodeColumn> FindCodes(const Table& table, const PairSink& sink) {
  constexpr size_t kMostColumns = 24;
  std::vector<CodeColumn> columns;
  for (size_t index = 0; index < std::min(table.width, kMostColumns); ++index) {
    std::map<absl::string_view, size_t> values;
    size_t rows = 0;
    for (const TableRow& row : SampleRows(table)) {
      if (row.cells.size() < 4 || index >= row.cells.size()) continue;
      ++values[row.cells[index]];
      ++rows;
    }
    CodeColumn column = {index, false};
    size_t codes = 0;
    for (const auto& [value, count] : values) {
      if (!IsLanguageTag(value)) continue;
      codes += count;
      column.is_ours |=
          LanguageFit(sink.source_language, value) + LanguageFit(sink.target_language, value) > 0;
    }
    if (codes > 0 && 5 * codes >= 4 * rows) columns.push_back(column);
  }
  return columns;
}

bool HoldsText(const Table& table, size_t column) {
  const absl::Span<const TableRow> rows = SampleRows(table);
  return std::any_of(rows.begin(), rows.end(), [&](const TableRow& row) {
    return column < row.cells.size() && !IsNumeric(row.cells[column]);
  });
}

// The nearest columns of text from `first` on, going by `step`, and stopping before `end`.
std::vector<size_t> TextColumns(const Table& table, size_t first, size_t end, int step,
                                size_t count) {
  std::vector<size_t> columns;
  for (size_t at = first; at != end && at < table.width && columns.size() < count; at += step) {
    if (HoldsText(table, at)) columns.push_back(at);
  }
  std::sort(columns.begin(), columns.end());
  return columns;
}

}  // namespace

std::optional<CodedColumns> FindCodedColumns(const Table& table, const PairSink& sink) {
  if (table.width < 4) return std::nullopt;
  std::vector<CodeColumn> codes = FindCodes(table, sink);
  if (codes.size() < 2) return std::nullopt;
  // A translator's initials, which come first, may be a language's code too.
  std::stable_partition(codes.begin(), codes.end(),
                        [](const CodeColumn& column) { return !column.is_ours; });
  const auto [first, second] = std::minmax(codes[codes.size() - 2].index, codes.back().index);
  std::vector<size_t> texts = TextColumns(table, first + 1, second, 1, 1);
  const std::vector<size_t> after =
      TextColumns(table, second + 1, table.width, 1, 2 - texts.size());
  if (texts.size() + after.size() == 2) {
    texts.insert(texts.end(), after.begin(), after.end());
  } else {
    // Each code follows its text.
    const std::vector<size_t> before =
        TextColumns(table, first - 1, SIZE_MAX, -1, 2 - texts.size());
    texts.insert(texts.begin(), before.begin(), before.end());
  }
  if (texts.size() < 2) return std::nullopt;
  return CodedColumns{{first, second}, {texts[0], texts[1]}};
}

absl::Status ReadCodedRows(const Spool& text, const Table& table, const CodedColumns& columns,
                           PairSink& sink) {
  Units units(sink);
  bool started = false;

  WEFT_RETURN_IF_ERROR(ForEachRow(text, table, [&](const TableRow& row) {
    const auto cell = [&](size_t i) { return i < row.cells.size() ? row.cells[i] : ""; };
    started =
        started || (IsLanguageTag(cell(columns.codes[0])) && IsLanguageTag(cell(columns.codes[1])));
    // Wordfast's rows end in any number of attributes; in CSV, one more field may be half a text.
    if (started && table.separator != "\t" && row.cells.size() > table.width &&
        !cell(table.width).empty()) {
      return sink.Error(
          row.line, absl::StrCat("expected ", table.width, " fields but found ", row.cells.size(),
                                 "; a field that holds the separator needs double quotes"));
    }
    if (started) {
      units.Add({{cell(columns.codes[0]), cell(columns.texts[0])},
                 {cell(columns.codes[1]), cell(columns.texts[1])}},
                row.line);
    } else {
      sink.Skip("above the table", row.line);
    }
    return absl::OkStatus();
  }));
  return units.Finish();
}

}  // namespace weft
