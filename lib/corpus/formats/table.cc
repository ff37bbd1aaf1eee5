#include "corpus/formats/table.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "corpus/formats/coded_rows.h"
#include "corpus/formats/columns.h"
#include "corpus/formats/formats.h"
#include "corpus/formats/row_entries.h"
#include "corpus/formats/rows.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// A glossary's "# A comment". A row that starts with a number sign has a tab, or no space after it.
bool IsComment(absl::string_view line) {
  return absl::StartsWith(line, "#") && !absl::StrContains(line, '\t') &&
         (absl::StartsWith(line, "# ") || line.find_first_of(",;|") == absl::string_view::npos);
}

// Holds the lines, each with a newline after it, so that they can be read more than once.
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
  const bool bars = table.separator == "|||" && sink.request.input.columns.empty();
  const TableRow* header = columns.has_header ? &table.head[columns.first_row - 1] : nullptr;
  const size_t width = bars ? 2 : header != nullptr ? header->cells.size() : table.width;
  for (size_t i = 0; i + (header != nullptr ? 1 : 0) < columns.first_row; ++i) {
    sink.Skip("above the table", table.head[i].line);
  }
  // In a sheet or a tab-separated glossary, an extra cell is a note, and not half of a text.
  const bool takes_notes = table.is_sheet || (sink.is_glossary && table.separator == "\t");
  size_t tolerated = table.size / 100;  // Of a large corpus, a few rows are always bad.
  size_t rows = 0;
  RowEntries entries(table, columns, sink);
  WEFT_RETURN_IF_ERROR(ForEachRow(text, table, [&](const TableRow& row) {
    const auto& [cells, line] = row;
    if (rows++ < columns.first_row || (header != nullptr && cells == header->cells)) {
      return absl::OkStatus();
    }
    size_t size = cells.size();
    while (size > width && cells[size - 1].empty()) --size;
    if (FilledCells(row) == 1 && cells[0] == "```") {
      sink.Skip("with only a Markdown fence", line);
    } else if (takes_notes || (size <= width && (!bars || size == width))) {
      entries.Add(row);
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
  }));
  return entries.Finish();
}

}  // namespace

absl::Status ReadRows(const Spool& text, const Table& table, PairSink& sink) {
  WEFT_ASSIGN_OR_RETURN(const Columns columns, FindColumns(table, sink));
  if (columns.codes) return ReadCodedRows(text, table, columns, sink);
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
