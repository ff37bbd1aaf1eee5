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
#include "corpus/formats/units.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr size_t kRowsToTellCodesBy = 200;
constexpr size_t kMostCodeColumns = 24;

struct CodeColumn {
  size_t index = 0;
  bool is_ours = false;  // Some row has one of the two languages that are wanted.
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
      column.is_ours |=
          LanguageFit(sink.source_language, value) + LanguageFit(sink.target_language, value) > 0;
    }
    if (2 * codes > rows.size()) columns.push_back(column);
  }
  return columns;
}

// The letters in a column that are not in language codes.
size_t CountLetters(const std::vector<const TableRow*>& rows, size_t column) {
  size_t letters = 0;
  for (const TableRow* row : rows) {
    if (column >= row->cells.size() || IsLanguageTag(row->cells[column])) continue;
    absl::string_view cell = row->cells[column];
    for (Character c; (c = CharacterAt(cell, 0)).size > 0; cell.remove_prefix(c.size))
      letters += IsLetter(c.code) ? 1 : 0;
  }
  return letters;
}

}  // namespace

absl::StatusOr<std::optional<CodedColumns>> FindCodedColumns(const Table& table,
                                                             const PairSink& sink) {
  if (table.width < 3) return std::nullopt;
  const std::vector<const TableRow*> rows = SampleRows(table);
  std::vector<CodeColumn> codes = FindCodes(rows, table.width, sink);
  if (codes.size() < 2) return std::nullopt;
  // A translator's initials, which come first, may be a language's code too.
  std::stable_partition(codes.begin(), codes.end(),
                        [](const CodeColumn& column) { return !column.is_ours; });
  const auto [first, second] = std::minmax(codes[codes.size() - 2].index, codes.back().index);
  std::vector<size_t> texts;
  std::vector<size_t> letters;
  for (size_t column = 0; column < std::min(table.width, 2 * kMostCodeColumns); ++column) {
    const size_t count = column == first || column == second ? 0 : CountLetters(rows, column);
    if (count == 0) continue;
    texts.push_back(column);
    letters.push_back(count);
  }
  // The texts are neighbours: each after its code or each before it, or both beyond the codes.
  const auto rank = [&](size_t column) {
    return std::lower_bound(texts.begin(), texts.end(), column) - texts.begin();
  };
  const ptrdiff_t between = rank(second) - rank(first);
  std::optional<CodedColumns> best;
  size_t most = 0;
  for (const auto& [a, b] : {between > 0 ? std::pair(rank(first), rank(second))
                                         : std::pair(rank(second), rank(second) + 1),
                             between > 0 ? std::pair(rank(first) - 1, rank(second) - 1)
                                         : std::pair(rank(first) - 2, rank(first) - 1)}) {
    if (a < 0 || static_cast<size_t>(b) >= texts.size() || std::min(letters[a], letters[b]) <= most)
      continue;
    most = std::min(letters[a], letters[b]);
    best = {{first, second}, {texts[a], texts[b]}, codes.back().is_ours};
  }
  if (best || rows.size() < 2) return best;
  return sink.Unsuitable("the table has two columns of language codes, but not two of text");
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
