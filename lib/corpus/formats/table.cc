#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/rows.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr absl::string_view kSourceLabels =
    "source src original msgid term quelle quelltext ausgangstext origen fuente origine";
constexpr absl::string_view kTargetLabels =
    "target tgt trg translation translated msgstr cible traduction ziel zieltext übersetzung "
    "destino traducción traduzione tradução";
constexpr absl::string_view kFillerLabels = "text texte sentence segment string term phrase";

struct Columns {
  size_t source = 0;
  size_t target = 1;
  size_t first_row = 0;
  bool has_header = false;  // The row before the first.
};

// What a header's cell says of its column.
struct ColumnLabel {
  std::string language;
  bool is_source = false;
  bool is_target = false;
};

// Takes "fr", "French", "target", "Target text (fr-FR)", "text_fr" and the like.
ColumnLabel ParseColumnLabel(absl::string_view cell, const PairSink& sink) {
  constexpr size_t kLongestCell = 48;
  if (cell.size() > kLongestCell) return {};
  const auto language_of = [&](absl::string_view label) {
    return LanguageOfLabel(label, sink.source_language, sink.target_language);
  };
  ColumnLabel label;
  std::vector<std::string> rest;
  const std::string lower = ToLower(cell, "");
  bool decorated = absl::StrContains(cell, '(');
  for (const absl::string_view word :
       absl::StrSplit(lower, absl::ByAnyChar(" _()[]:#"), absl::SkipEmpty())) {
    label.is_source |= IsAmong(word, kSourceLabels);
    label.is_target |= IsAmong(word, kTargetLabels);
    if (!IsAmong(word, kSourceLabels) && !IsAmong(word, kTargetLabels) &&
        !IsAmong(word, kFillerLabels)) {
      rest.emplace_back(word);
    } else {
      decorated = true;
    }
  }
  label.is_source &= !label.is_target;  // "Target term".
  if (rest.empty()) return label;
  label.language = language_of(cell);
  if (label.language.empty() && decorated && rest.size() <= 2) {
    label.language = language_of(absl::StrJoin(rest, "-"));
  }
  return label.language.empty() ? ColumnLabel() : label;
}

size_t FilledCells(const TableRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return !cell.empty(); });
}

// The columns that row `index` names, if it is a header. Only languages count in one that comes
// after rows of data, since "source" and "cible" might be a pair.
absl::StatusOr<std::optional<Columns>> ParseHeader(const Table& table, size_t index,
                                                   bool after_data, const PairSink& sink) {
  constexpr size_t kMostColumns = 200;
  const std::vector<std::string>& cells = table.head[index].cells;
  std::vector<std::string> languages;
  std::vector<std::string> named;
  std::optional<size_t> source;
  std::optional<size_t> target;
  for (size_t i = 0; i < std::min(cells.size(), kMostColumns); ++i) {
    const ColumnLabel label = ParseColumnLabel(cells[i], sink);
    languages.push_back(label.language);
    const bool is_language = !label.language.empty();
    if (is_language && !absl::EqualsIgnoreCase(cells[i], "id")) named.push_back(label.language);
    if (!source && (is_language ? !sink.source_language.empty() &&
                                      LanguageFit(sink.source_language, label.language) > 0
                                : label.is_source)) {
      source = i;
    } else if (!target && (is_language ? !sink.target_language.empty() &&
                                             LanguageFit(sink.target_language, label.language) > 0
                                       : label.is_target)) {
      target = i;
    }
  }
  if (named.size() >= 2) {
    if (const auto chosen =
            ChooseLanguages(languages, sink.source_language, sink.target_language)) {
      return Columns{chosen->first, chosen->second, index + 1, true};
    }
  }
  if (after_data) return std::nullopt;
  if (source && target) return Columns{*source, *target, index + 1, true};
  if (named.size() < 2 || named[0] == named[1]) return std::nullopt;
  return sink.WrongLanguages(absl::StrCat("columns for ", absl::StrJoin(named, ", ")));
}

bool IsNumeric(absl::string_view cell) {
  return cell.find_first_not_of("0123456789.,:-+/% ") == absl::string_view::npos;
}

// Without a header: the columns of text, which leaves out empty ones, numbers and keys.
absl::StatusOr<Columns> GuessColumns(const Table& table, size_t first_row, const PairSink& sink) {
  if (table.width == 2 && table.head.size() < first_row + 3) return Columns{0, 1, first_row};
  std::vector<size_t> texts;
  std::vector<size_t> phrases;
  bool has_header = false;
  for (size_t column = 0; column < table.width; ++column) {
    bool is_text = false;
    bool has_spaces = false;
    const size_t skipped = table.head.size() > first_row + 2 ? 1 : 0;  // It may be a header.
    for (size_t i = first_row + skipped; i < table.head.size() && !has_spaces; ++i) {
      const std::vector<std::string>& cells = table.head[i].cells;
      if (column >= cells.size() || IsNumeric(cells[column])) continue;
      is_text = true;
      has_spaces = std::any_of(cells[column].begin(), cells[column].end(),
                               [](char c) { return c == ' ' || !absl::ascii_isascii(c); });
    }
    if (is_text) texts.push_back(column);
    if (has_spaces) phrases.push_back(column);
    const std::vector<std::string>& first = table.head[first_row].cells;
    has_header |= !is_text && column < first.size() && !IsNumeric(first[column]);
  }
  const std::vector<size_t>& chosen = phrases.size() >= 2 ? phrases : texts;
  if (chosen.size() < 2) return sink.Unsuitable("the table does not have two columns of text");
  if (texts.size() > 2) {
    LogWarning(absl::StrCat(sink.file(), ": no header names the languages, so columns ",
                            chosen[0] + 1, " and ", chosen[1] + 1,
                            " are taken as source and target"));
  }
  return Columns{chosen[0], chosen[1], first_row + (has_header ? 1 : 0), has_header};
}

absl::StatusOr<Columns> FindColumns(const Table& table, const PairSink& sink) {
  constexpr size_t kLowestHeader = 10;
  if (table.separator == "|||") return Columns();
  std::optional<size_t> first_data;
  for (size_t i = 0; i < std::min(table.head.size(), kLowestHeader); ++i) {
    if (FilledCells(table.head[i]) < 2) continue;
    WEFT_ASSIGN_OR_RETURN(const std::optional<Columns> columns,
                          ParseHeader(table, i, first_data.has_value(), sink));
    if (columns) return *columns;
    if (!first_data) first_data = i;
  }
  return GuessColumns(table, first_data.value_or(0), sink);
}

// With a newline after each line.
absl::StatusOr<Spool> SpoolLines(LineReader& reader, const std::filesystem::path& folder) {
  Spool text(folder);
  std::string first = reader.Next() ? std::string(reader.line()) : "";
  bool more = reader.Next();
  // Lines that end in carriage returns, to which a tool has added a last newline.
  if (!more) std::replace(first.begin(), first.end(), '\r', '\n');
  text.Append(first + "\n");
  for (; more; more = reader.Next()) {
    text.Append(reader.line());
    text.Append("\n");
  }
  WEFT_RETURN_IF_ERROR(reader.status());
  WEFT_RETURN_IF_ERROR(text.Close());
  return text;
}

absl::Status AddRows(const Spool& text, const Table& table, const Columns& columns,
                     PairSink& sink) {
  const bool bars = table.separator == "|||";
  const TableRow* header = columns.has_header ? &table.head[columns.first_row - 1] : nullptr;
  const size_t width = bars ? 2 : header != nullptr ? header->cells.size() : table.width;
  for (size_t i = 0; i + (header != nullptr ? 1 : 0) < columns.first_row; ++i) {
    sink.Skip("above the table", table.head[i].line);
  }
  size_t tolerated = table.size / 100;  // Of a large corpus, a few rows are always bad.
  size_t rows = 0;
  return ForEachRow(text, table, [&](const TableRow& row) {
    const auto& [cells, line] = row;
    if (rows++ < columns.first_row || (header != nullptr && cells == header->cells)) {
      return absl::OkStatus();
    }
    size_t size = cells.size();
    while (size > width && cells[size - 1].empty()) --size;
    if (size <= width && (!bars || size == width)) {
      sink.Add(columns.source < size ? cells[columns.source] : "",
               columns.target < size ? cells[columns.target] : "", line);
    } else if (tolerated > 0) {
      --tolerated;
      sink.Skip("with the wrong number of fields", line);
    } else {
      return sink.Error(
          line,
          absl::StrCat("expected ", width, " fields but found ", size, "; ",
                       bars ? "write \"source ||| target\", or use TSV if the text holds \"|||\""
                            : "a field that holds the separator needs double quotes"));
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status ReadTable(LineReader& reader, bool named, PairSink& sink) {
  WEFT_ASSIGN_OR_RETURN(const Spool text, SpoolLines(reader, sink.spill_folder()));
  if (absl::StripAsciiWhitespace(text.bytes()).empty()) return absl::OkStatus();
  const std::optional<Table> table = FindTable(text);
  const bool doubtful = table && !named && IsAmong(table->separator, ", ; |") && table->size < 3 &&
                        !absl::StrContains(absl::AsciiStrToLower(sink.file()), ".csv");
  if (!table || doubtful) {
    return sink.Unsuitable(
        "not TMX, XLIFF, PO, MO, \"source ||| target\", or TSV or CSV with the same columns in "
        "every row; for a file in each language, use --source and --target");
  }
  if (table->unclosed_quote > 0) {
    return sink.Error(table->unclosed_quote, "a quoted field starts here and is not closed");
  }
  WEFT_ASSIGN_OR_RETURN(const Columns columns, FindColumns(*table, sink));
  return AddRows(text, *table, columns, sink);
}

}  // namespace weft
