#include "corpus/formats/table.h"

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
#include "corpus/formats/coded_rows.h"
#include "corpus/formats/column_labels.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/language_tags.h"
#include "corpus/formats/rows.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr size_t kLowestHeader = 10;

struct Columns {
  size_t source = 0;
  size_t target = 1;
  size_t first_row = 0;
  bool has_header = false;  // The row before the first.
  std::string source_tag = {};
  std::string target_tag = {};
};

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
      return Columns{chosen->first, chosen->second,           index + 1,
                     true,          languages[chosen->first], languages[chosen->second]};
    }
  }
  if (after_data) return std::nullopt;
  if (source && target) return Columns{*source, *target, index + 1, true};
  if (named.size() < 2 || named[0] == named[1]) return std::nullopt;
  return sink.WrongLanguages(absl::StrCat("columns for ", absl::StrJoin(named, ", ")));
}

bool HasOneValue(const Table& table, size_t first_row, size_t column) {
  std::optional<absl::string_view> value;
  for (size_t i = first_row; i < table.head.size(); ++i) {
    const std::vector<std::string>& cells = table.head[i].cells;
    if (column >= cells.size() || value.value_or(cells[column]) != cells[column]) return false;
    value = cells[column];
  }
  return table.head.size() >= first_row + 2;
}

// Without a header: the columns of text, which leaves out empty ones, numbers and keys.
absl::StatusOr<Columns> GuessColumns(const Table& table, size_t first_row, const PairSink& sink) {
  if (table.width == 2 && table.head.size() < first_row + 3) return Columns{0, 1, first_row};
  std::vector<size_t> texts;
  std::vector<size_t> phrases;
  std::vector<size_t> constants;
  bool has_header = false;
  for (size_t column = 0; column < table.width; ++column) {
    bool is_text = false;
    bool has_spaces = false;
    bool has_values = false;
    const size_t skipped = table.head.size() > first_row + 2 ? 1 : 0;  // It may be a header.
    for (size_t i = first_row + skipped; i < table.head.size() && !has_spaces; ++i) {
      const std::vector<std::string>& cells = table.head[i].cells;
      has_values |= column < cells.size() && !cells[column].empty();
      if (column >= cells.size() || IsNumeric(cells[column])) continue;
      is_text = true;
      has_spaces = std::any_of(cells[column].begin(), cells[column].end(),
                               [](char c) { return c == ' ' || !absl::ascii_isascii(c); });
    }
    if (is_text && HasOneValue(table, first_row + skipped, column)) constants.push_back(column);
    if (is_text) texts.push_back(column);
    if (has_spaces) phrases.push_back(column);
    const std::vector<std::string>& first = table.head[first_row].cells;
    // In a glossary, a column that only the first row fills holds its comment.
    has_header |= !is_text && (has_values || !sink.is_glossary) && column < first.size() &&
                  !IsNumeric(first[column]);
  }
  // A column with one value is a label, unless the table has no other text.
  if (texts.size() >= constants.size() + 2) {
    const auto constant = [&](size_t column) {
      return std::binary_search(constants.begin(), constants.end(), column);
    };
    for (std::vector<size_t>* columns : {&texts, &phrases}) {
      columns->erase(std::remove_if(columns->begin(), columns->end(), constant), columns->end());
    }
  }
  // Terms may be single words, and their comments sentences.
  const std::vector<size_t>& chosen = phrases.size() >= 2 && !sink.is_glossary ? phrases : texts;
  if (chosen.size() < 2) return sink.Unsuitable("the table does not have two columns of text");
  if (texts.size() > 2 && !(sink.is_glossary && texts.size() == 3 && table.separator == "\t")) {
    LogWarning(absl::StrCat(sink.file(), ": no header names the languages, so columns ",
                            chosen[0] + 1, " and ", chosen[1] + 1,
                            " are taken as source and target"));
  }
  if (has_header)
    LogInfo(
        absl::StrCat(sink.file(), ": line ", table.head[first_row].line, " is taken as a header"));
  return Columns{chosen[0], chosen[1], first_row + (has_header ? 1 : 0), has_header};
}

absl::StatusOr<Columns> FindColumns(const Table& table, const PairSink& sink) {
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

// A header says better than a guess which columns hold the texts. Codes such as "new" and "no" are
// no languages if it names those, or if they are not the ones that are wanted.
void FollowHeader(const Table& table, const PairSink& sink, std::optional<CodedColumns>& coded) {
  std::optional<Columns> header;
  for (size_t i = 0; !header && i < std::min(table.head.size(), kLowestHeader); ++i) {
    const std::vector<std::string>& cells = table.head[i].cells;
    if (coded->codes[1] < cells.size() && IsLanguageTag(cells[coded->codes[1]])) break;  // Data.
    header = ParseHeader(table, i, false, sink).value_or(std::nullopt);
  }
  if (!header) return;
  for (const size_t code : coded->codes) {
    if (code == header->source || code == header->target) return;
  }
  const auto [first, second] = std::minmax(header->source, header->target);
  coded->texts = {first, second};
  if (!header->source_tag.empty() || !coded->has_wanted_language) coded.reset();
}

// A glossary's "# A comment". A row that starts with a number sign has a tab, or no space after it.
bool IsComment(absl::string_view line) {
  return absl::StartsWith(line, "#") && !absl::StrContains(line, '\t') &&
         (absl::StartsWith(line, "# ") || line.find_first_of(",;|") == absl::string_view::npos);
}

// With a newline after each line.
absl::StatusOr<Spool> SpoolLines(LineReader& reader, PairSink& sink) {
  Spool text(sink.spill_folder());
  uint64_t number = 0;
  const auto add = [&](absl::string_view line) {
    ++number;
    if (sink.is_glossary && IsComment(line)) {
      sink.Skip("with only a comment", number);
    } else {
      text.Append(line);
    }
    text.Append("\n");
  };
  const std::string first = reader.Next() ? std::string(reader.line()) : "";
  sink.is_glossary |= absl::StartsWith(first, "# Glossary in tab-separated format");  // OmegaT's.
  bool more = reader.Next();
  // A lone line may be lines that end in carriage returns, to which a tool has added a newline.
  for (const absl::string_view line : absl::StrSplit(first, more ? '\n' : '\r')) add(line);
  for (; more; more = reader.Next()) add(reader.line());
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
  // There, no cell can have been cut in two by a separator in its text.
  const bool takes_notes = table.is_sheet || (sink.is_glossary && table.separator == "\t");
  size_t tolerated = table.size / 100;  // Of a large corpus, a few rows are always bad.
  size_t rows = 0;
  return ForEachRow(text, table, [&](const TableRow& row) {
    const auto& [cells, line] = row;
    if (rows++ < columns.first_row || (header != nullptr && cells == header->cells)) {
      return absl::OkStatus();
    }
    size_t size = cells.size();
    while (size > width && cells[size - 1].empty()) --size;
    if (FilledCells(row) == 1 && cells[0] == "```") {
      sink.Skip("with only a Markdown fence", line);
    } else if (takes_notes || (size <= width && (!bars || size == width))) {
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
                       : table.separator == "\t"
                           ? "every row needs the same columns, and a field that holds a tab needs "
                             "double quotes"
                           : "a field that holds the separator needs double quotes"));
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status ReadRows(const Spool& text, const Table& table, PairSink& sink) {
  WEFT_ASSIGN_OR_RETURN(std::optional<CodedColumns> coded, FindCodedColumns(table, sink));
  if (coded) FollowHeader(table, sink, coded);
  if (coded) return ReadCodedRows(text, table, *coded, sink);
  WEFT_ASSIGN_OR_RETURN(const Columns columns, FindColumns(table, sink));
  sink.source_tag = columns.source_tag;
  sink.target_tag = columns.target_tag;
  return AddRows(text, table, columns, sink);
}

absl::Status ReadTable(LineReader& reader, bool named, PairSink& sink) {
  WEFT_ASSIGN_OR_RETURN(const Spool text, SpoolLines(reader, sink));
  if (absl::StripAsciiWhitespace(text.bytes()).empty()) return absl::OkStatus();
  const std::optional<Table> table = FindTable(text);
  const bool doubtful = table && !named && IsAmong(table->separator, ", ; |") && table->size < 3 &&
                        !absl::StrContains(absl::AsciiStrToLower(sink.file()), ".csv");
  if (!table || doubtful) {
    return sink.Unsuitable(
        "not TMX, XLIFF, TBX, Qt's .ts, PO, MO, xlsx, JSON Lines, \"source ||| target\", or TSV or "
        "CSV with the same columns in every row; for a file in each language, use --source and "
        "--target");
  }
  if (table->unclosed_quote > 0) {
    return sink.Error(table->unclosed_quote, "a quoted field starts here and is not closed");
  }
  return ReadRows(text, *table, sink);
}

}  // namespace weft
