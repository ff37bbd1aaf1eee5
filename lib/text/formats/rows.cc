#include "text/formats/rows.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Signs of whether the quotation marks in a file are a spreadsheet's or the text's own.
struct QuotingSigns {
  size_t quoted = 0;
  size_t bare = 0;        // Cells of text without quotes.
  size_t malformed = 0;   // Cells that start with a quotation mark and go on after its partner.
  size_t escaping = 0;    // Quoted cells with a quotation mark, a separator or a newline.
  size_t swallowing = 0;  // Quoted cells with both of the last two, which may be whole rows.
  size_t quoted_commas = 0;
  size_t bare_commas = 0;

  bool LookLikeQuoting() const {
    return escaping > 0 || quoted > 4 * bare || (quoted_commas > 0 && bare_commas == 0);
  }
};

class RowSplitter {
 public:
  RowSplitter(absl::string_view text, absl::string_view separator, bool quotes)
      : text_(text), separator_(separator), quotes_(quotes) {
    table.separator = std::string(separator);
    while (at_ < text_.size() && table.unclosed_quote == 0) TakeRow();
    std::map<size_t, size_t> widths;
    for (const TableRow& row : table.rows) {
      // A title says nothing of the table below it.
      if (row.cells.size() > 1 || !widths.empty()) ++widths[row.cells.size()];
    }
    size_t total = 0;
    size_t most = 0;
    for (const auto& [width, count] : widths) {
      total += count;
      if (width > 1 && count > most) {
        most = count;
        table.width = width;
      }
    }
    constexpr size_t kLongestTitle = 5;
    const size_t above = table.rows.size() - total;
    regularity =
        most == 0 ? 0 : 1.0 * most / (total + (above > kLongestTitle ? above : 0.1 * above));
  }

  Table table;
  QuotingSigns signs;
  double regularity = 0;  // The share of rows that have the table's width.

 private:
  void TakeRow() {
    constexpr size_t kMostCells = 20000;  // More than a spreadsheet has; the rest stay as one.
    TableRow row = {{}, line_};
    line_end_ = text_.find('\n', at_);
    for (bool more = true; more;) {
      const bool last = row.cells.size() == kMostCells;
      if (last || !quotes_ || !TakeQuotedCell(row)) TakeBareCell(row, last);
      more = at_ < line_end_;
      at_ += more ? separator_.size() : 1;
    }
    ++line_;
    const auto is_empty = [](const std::string& cell) { return cell.empty(); };
    if (!std::all_of(row.cells.begin(), row.cells.end(), is_empty))
      table.rows.push_back(std::move(row));
  }

  void TakeBareCell(TableRow& row, bool to_line_end) {
    absl::string_view cell = text_.substr(at_, line_end_ - at_);
    if (!to_line_end) cell = cell.substr(0, cell.find(separator_));
    at_ += cell.size();
    signs.bare += cell.find_first_not_of("0123456789 .") != absl::string_view::npos ? 1 : 0;
    signs.bare_commas += absl::StrContains(cell, ',') ? 1 : 0;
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
      if (close > line_end_) table.unclosed_quote = line_;
      return false;
    }
    const absl::string_view cell = text_.substr(open + 1, close - open - 1);
    const size_t newlines = std::count(cell.begin(), cell.end(), '\n');
    const bool separators = absl::StrContains(cell, separator_);
    ++signs.quoted;
    signs.escaping += newlines > 0 || separators || absl::StrContains(cell, '"') ? 1 : 0;
    signs.swallowing += newlines > 0 && separators ? 1 : 0;
    signs.quoted_commas += absl::StrContains(cell, ',') ? 1 : 0;
    row.cells.push_back(absl::StrReplaceAll(TrimSpace(cell), {{"\"\"", "\""}}));
    line_ += newlines;
    at_ = end;
    if (newlines > 0) line_end_ = text_.find('\n', at_);
    return true;
  }

  const absl::string_view text_;
  const absl::string_view separator_;
  const bool quotes_;
  size_t at_ = 0;
  size_t line_end_ = 0;
  uint64_t line_ = 1;
};

RowSplitter SplitRows(absl::string_view text, absl::string_view separator) {
  if (separator == "|||") return {text, separator, false};
  RowSplitter quoted(text, separator, true);
  const QuotingSigns& signs = quoted.signs;
  if (separator != "\t" || signs.quoted + signs.malformed == 0) return quoted;
  RowSplitter plain(text, separator, false);
  const bool is_quoted = signs.malformed == 0 && signs.LookLikeQuoting() &&
                         quoted.regularity >= plain.regularity &&
                         !(signs.swallowing > 0 && plain.regularity == 1);
  return is_quoted ? std::move(quoted) : std::move(plain);
}

}  // namespace

std::optional<Table> SplitTable(absl::string_view text) {
  // Excel's way of naming the separator.
  if (absl::StartsWithIgnoreCase(text, "sep=") && text.size() > 5 && text[5] == '\n') {
    Table table = SplitRows(text.substr(5), text.substr(4, 1)).table;
    return table.width > 1 ? std::optional(std::move(table)) : std::nullopt;
  }
  constexpr size_t kSampleBytes = 256 << 10;
  const absl::string_view sample =
      text.substr(0, text.find('\n', std::min(text.size() - 1, kSampleBytes)) + 1);
  absl::string_view best;
  double best_fit = 0;
  for (const absl::string_view separator : {"|||", "\t", ";", ",", "|"}) {
    const RowSplitter split = SplitRows(sample, separator);
    // Prose has commas in many lines, but seldom tabs; and a wrong separator cuts quoted cells.
    const bool rare_in_prose = separator == "|||" || separator == "\t";
    const double fit =
        split.regularity * (rare_in_prose ? 1.5 : 1) - (split.signs.malformed > 0 ? 0.05 : 0);
    if (fit > best_fit && fit >= 0.6) {
      best_fit = fit;
      best = separator;
    }
  }
  if (best.empty()) return std::nullopt;
  return SplitRows(text, best).table;
}

}  // namespace weft
