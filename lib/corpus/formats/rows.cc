#include "corpus/formats/rows.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Signs of whether the quotation marks in a file are a spreadsheet's or the text's own.
struct QuotingSigns {
  size_t quoted = 0;
  size_t bare = 0;        // Cells of text without quotes.
  size_t malformed = 0;   // Cells that start with a quotation mark and go on after its partner.
  size_t escaping = 0;    // Quoted cells with a quotation mark, a separator or a newline.
  size_t swallowing = 0;  // Quoted cells with a separator and a newline: perhaps whole rows.
  size_t quoted_commas = 0;
  size_t bare_commas = 0;
  size_t quoted_rare = 0;  // Cells that hold a tab or "|||".
  size_t bare_rare = 0;

  // Whether tabs and "|||" occur only as text, inside the quoted cells of another separator.
  bool QuoteRareSeparators() const { return quoted_rare > 0 && bare_rare == 0 && malformed == 0; }

  bool LookLikeQuoting() const {
    return escaping > 0 || quoted > 4 * bare || (quoted_commas > 0 && bare_commas == 0);
  }
};

bool HoldsRareSeparator(absl::string_view text) {
  return absl::StrContains(text, '\t') || absl::StrContains(text, "|||");
}

class RowSplitter {
 public:
  RowSplitter(const Spool& spool, const Table& table)
      : spool_(spool),
        text_(table.text),
        separator_(table.separator),
        quotes_(table.quotes),
        is_sheet_(table.is_sheet) {}

  // False at the end, or after a quoted cell that does not end.
  bool Next(TableRow& row) {
    while (at_ < text_.size() && unclosed_quote == 0) {
      spool_.NoteReadTo(text_.data() + at_);
      TakeRow(row);
      const auto is_empty = [](const std::string& cell) { return cell.empty(); };
      if (!std::all_of(row.cells.begin(), row.cells.end(), is_empty)) return true;
    }
    return false;
  }

  size_t bytes_read() const { return at_; }

  QuotingSigns signs;
  uint64_t unclosed_quote = 0;

 private:
  void TakeRow(TableRow& row) {
    constexpr size_t kMostCells = 20000;  // More than a spreadsheet has; the rest stay as one.
    row.cells.clear();
    row.line = line_;
    line_end_ = text_.find('\n', at_);
    for (bool more = true; more;) {
      const bool last = row.cells.size() == kMostCells;
      if (last || !quotes_ || !TakeQuotedCell(row)) TakeBareCell(row, last);
      more = at_ < line_end_;
      at_ += more ? separator_.size() : 1;
    }
    ++line_;
  }

  void TakeBareCell(TableRow& row, bool to_line_end) {
    absl::string_view cell = text_.substr(at_, line_end_ - at_);
    if (!to_line_end) cell = cell.substr(0, cell.find(separator_));
    at_ += cell.size();
    signs.bare += cell.find_first_not_of("0123456789 .") != absl::string_view::npos ? 1 : 0;
    signs.bare_commas += absl::StrContains(cell, ',') ? 1 : 0;
    signs.bare_rare += HoldsRareSeparator(cell) ? 1 : 0;
    row.cells.emplace_back(TrimSpace(cell));
  }

  bool TakeQuotedCell(TableRow& row) {
    const size_t open = text_.find_first_not_of(' ', at_);
    if (text_[open] != '"') return false;
    size_t close = text_.find('"', open + 1);
    while (close != absl::string_view::npos && text_[close + 1] == '"') {
      close = text_.find('"', close + 2);
    }
    const size_t end =
        close == absl::string_view::npos ? 0 : text_.find_first_not_of(' ', close + 1);
    if (end == 0 || (text_[end] != '\n' && !absl::StartsWith(text_.substr(end), separator_))) {
      ++signs.malformed;
      if (close > line_end_) unclosed_quote = line_;
      return false;
    }
    const absl::string_view cell = text_.substr(open + 1, close - open - 1);
    const size_t newlines = std::count(cell.begin(), cell.end(), '\n');
    const bool separators = absl::StrContains(cell, separator_);
    ++signs.quoted;
    signs.escaping += newlines > 0 || separators || absl::StrContains(cell, '"') ? 1 : 0;
    signs.swallowing += newlines > 0 && separators ? 1 : 0;
    signs.quoted_commas += absl::StrContains(cell, ',') ? 1 : 0;
    signs.quoted_rare += HoldsRareSeparator(cell) ? 1 : 0;
    row.cells.push_back(absl::StrReplaceAll(TrimSpace(cell), {{"\"\"", "\""}}));
    line_ += is_sheet_ ? 0 : newlines;
    at_ = end;
    if (newlines > 0) line_end_ = text_.find('\n', at_);
    return true;
  }

  const Spool& spool_;
  const absl::string_view text_;
  const absl::string_view separator_;
  const bool quotes_;
  const bool is_sheet_;
  size_t at_ = 0;
  size_t line_end_ = 0;
  uint64_t line_ = 1;
};

// What one way of cutting a text gives.
struct TableSurvey {
  TableSurvey(const Spool& spool, absl::string_view text, absl::string_view separator, bool quotes)
      : TableSurvey(spool, {text, separator, quotes, {}}) {}

  TableSurvey(const Spool& spool, Table unread) : table(std::move(unread)) {
    constexpr size_t kLeastHeadRows = 16;
    constexpr size_t kMostHeadRows = 2000;
    constexpr size_t kHeadBytes = 1 << 20;
    RowSplitter rows(spool, table);
    std::map<size_t, size_t> widths;
    for (TableRow row; rows.Next(row); ++table.size) {
      if (table.size < (rows.bytes_read() < kHeadBytes ? kMostHeadRows : kLeastHeadRows)) {
        table.head.push_back(row);
      }
      // A title says nothing of the table below it.
      if (row.cells.size() > 1 || !widths.empty()) ++widths[row.cells.size()];
    }
    signs = rows.signs;
    table.unclosed_quote = rows.unclosed_quote;
    size_t total = 0;
    size_t most = 0;
    for (const auto& [width, count] : widths) {
      total += count;
      if (width > 1 && count > most) {
        most = count;
        table.width = width;
      }
    }
    if (table.is_sheet && !widths.empty()) table.width = widths.rbegin()->first;
    constexpr size_t kLongestTitle = 5;
    const size_t above = table.size - total;
    regularity =
        most == 0 ? 0 : 1.0 * most / (total + (above > kLongestTitle ? above : 0.1 * above));
  }

  Table table;
  QuotingSigns signs;
  double regularity = 0;  // The share of rows that have the table's width.
};

TableSurvey SurveyRows(const Spool& spool, absl::string_view text, absl::string_view separator) {
  if (separator == "|||") return {spool, text, separator, false};
  TableSurvey quoted(spool, text, separator, true);
  const QuotingSigns& signs = quoted.signs;
  if (separator != "\t" || signs.quoted + signs.malformed == 0) return quoted;
  TableSurvey plain(spool, text, separator, false);
  const bool is_quoted = signs.malformed == 0 && signs.LookLikeQuoting() &&
                         quoted.regularity >= plain.regularity &&
                         !(signs.swallowing > 0 && plain.regularity == 1);
  return is_quoted ? std::move(quoted) : std::move(plain);
}

// Whether the first line with a bar between two texts has no "|||" there. Any "|||" below such a
// header is a run of empty cells.
bool StartsWithSingleBars(absl::string_view text) {
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    line = line.substr(0, line.find_last_not_of("| ") + 1);
    if (absl::StrContains(line, '|')) return !absl::StrContains(line, "|||");
  }
  return false;
}

}  // namespace

std::optional<Table> FindTable(const Spool& spool) {
  const absl::string_view text = spool.bytes();
  // Excel's way of naming the separator.
  if (absl::StartsWithIgnoreCase(text, "sep=") && text.size() > 5 && text[5] == '\n') {
    Table table = SurveyRows(spool, text.substr(5), text.substr(4, 1)).table;
    return table.width > 1 ? std::optional(std::move(table)) : std::nullopt;
  }
  constexpr size_t kSampleBytes = 256 << 10;
  const absl::string_view sample =
      text.substr(0, text.find('\n', std::min(text.size() - 1, kSampleBytes)) + 1);
  absl::string_view best;
  double best_fit = 0;
  for (const absl::string_view separator : {"|||", "\t", ";", ",", "|"}) {
    if (separator == "|||" && StartsWithSingleBars(sample)) continue;
    const TableSurvey split = SurveyRows(spool, sample, separator);
    // Prose has commas in many lines, but seldom tabs; and a wrong separator cuts quoted cells.
    const double weight = split.signs.QuoteRareSeparators() ? 1.6
                          : HoldsRareSeparator(separator)   ? 1.5
                                                            : 1;
    const double fit = split.regularity * weight - (split.signs.malformed > 0 ? 0.05 : 0);
    if (fit > best_fit && fit >= 0.6) {
      best_fit = fit;
      best = separator;
    }
  }
  if (best.empty()) return std::nullopt;
  return SurveyRows(spool, text, best).table;
}

absl::Status ForEachRow(const Spool& text, const Table& table,
                        absl::FunctionRef<absl::Status(const TableRow&)> visit) {
  RowSplitter rows(text, table);
  for (TableRow row; rows.Next(row);) WEFT_RETURN_IF_ERROR(visit(row));
  return absl::OkStatus();
}

size_t FilledCells(const TableRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return !cell.empty(); });
}

Table SplitSheet(const Spool& spool) {
  Table table = {spool.bytes(), ",", true, {}};
  table.is_sheet = true;
  return TableSurvey(spool, std::move(table)).table;
}

}  // namespace weft
