#include "corpus/formats/columns.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "base/log.h"
#include "base/status.h"
#include "corpus/formats/cells.h"
#include "corpus/formats/coded_rows.h"
#include "corpus/formats/column_labels.h"
#include "corpus/formats/language_names.h"
#include "corpus/formats/language_tags.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr size_t kLowestHeader = 10;

// Finds the columns of one table.
class ColumnFinder {
 public:
  ColumnFinder(const Table& table, const PairSink& sink)
      : table_(table), sink_(sink), codes_(FindCodeColumns(table, sink)) {
    header_rows_ = std::min(kLowestHeader, table.head.size());
    while (top_ < header_rows_ && FilledCells(table.head[top_]) < 2) ++top_;
    if (top_ == header_rows_) top_ = 0;
    if (codes_) header_rows_ = std::min(header_rows_, codes_->first_row);
  }

  absl::StatusOr<Columns> Find() const {
    const bool wanted_codes = codes_ && codes_->has_wanted_language;
    if (!sink_.request.input.columns.empty()) {
      WEFT_ASSIGN_OR_RETURN(Columns given, FromFlag());
      // Beside a lone "locale", a second column of codes is one of values such as "no".
      if (!wanted_codes || (given.has_header &&
                            FieldColumns(given.first_row - 1, FieldLabel::kLanguage).size() == 1)) {
        return given;
      }
      given.codes = codes_->columns;
      if (!codes_->source_first) std::swap(given.source, given.target);
      return given;
    }
    if (table_.separator == "|||") return Columns();
    const absl::StatusOr<std::optional<Columns>> header = FromHeader();
    if (!header.ok() && !codes_) return header.status();
    if (!header.ok() || !*header) return codes_ ? FromCodes() : FromTwoTexts();
    Columns columns = **header;
    // Values such as "new" and "no" pass for codes, so a header that names languages outranks them.
    if (!wanted_codes || !columns.source_tag.empty()) return columns;
    if (columns.key || NamesRowLanguages(columns.first_row - 1)) return columns;
    // "source, text, target, text": the headings are those of the codes.
    if (IsCodeColumn(columns.source) || IsCodeColumn(columns.target)) return FromCodes();
    return WithCodes(std::minmax(columns.source, columns.target));
  }

 private:
  absl::Status Refuse(absl::string_view cause) const {
    constexpr size_t kMostShown = 12;
    const std::vector<std::string>& cells = table_.head[top_].cells;
    std::vector<std::string> shown;
    for (size_t i = 0; i < std::min(cells.size(), kMostShown); ++i) {
      shown.push_back(absl::StrCat(i + 1, " ", Quote(cells[i])));
    }
    return sink_.Unsuitable(absl::StrCat(
        cause,
        "; name the source and target with --columns S,T, or head them with their languages; line ",
        table_.head[top_].line, " has ", absl::StrJoin(shown, ", "),
        cells.size() > kMostShown ? ", ..." : ""));
  }

  // Whether a column holds anything but numbers, in the first rows from `first_row` on.
  bool HoldsText(size_t column, size_t first_row) const {
    return std::any_of(table_.head.begin() + first_row, table_.head.end(),
                       [&](const TableRow& row) { return !HoldsNoText(row.Cell(column)); });
  }

  bool HoldsKeys(size_t column, size_t first_row) const {
    const size_t keys =
        std::count_if(table_.head.begin() + first_row, table_.head.end(),
                      [&](const TableRow& row) { return IsKeyValue(row.Cell(column)); });
    return 2 * keys > table_.head.size() - first_row;
  }

  // The columns that a header's row gives to fields of a kind.
  std::vector<size_t> FieldColumns(size_t row, FieldLabel::Kind kind) const {
    std::vector<size_t> found;
    const std::vector<std::string>& cells = table_.head[row].cells;
    for (size_t i = 0; i < cells.size(); ++i) {
      if (ParseFieldLabel(cells[i], sink_).kind == kind) found.push_back(i);
    }
    return found;
  }

  // Whether a header says which text each column of languages is about. Two that are both headed
  // "language" do not.
  bool NamesRowLanguages(size_t row) const {
    size_t fields = 0;
    size_t without_role = 0;
    for (const std::string& cell : table_.head[row].cells) {
      const FieldLabel field = ParseFieldLabel(cell, sink_);
      if (!field.NamesLanguage()) continue;
      ++fields;
      without_role += field.about.is_source || field.about.is_target ? 0 : 1;
    }
    return fields > 0 && without_role < 2;
  }

  bool IsCodeColumn(size_t column) const {
    return codes_ && (column == codes_->columns[0] || column == codes_->columns[1]);
  }

  std::vector<size_t> TextColumns(size_t first_row) const {
    std::vector<size_t> texts;
    for (size_t column = 0; column < table_.width; ++column) {
      if (!IsCodeColumn(column) && HoldsText(column, first_row)) texts.push_back(column);
    }
    return texts;
  }

  // The first row that is data for certain. A table of one or two rows is taken to have no header.
  size_t BelowTop() const { return top_ + (table_.head.size() > top_ + 2 ? 1 : 0); }

  // Two columns of a table whose header, if it has one, does not name them. The top row is a header
  // if it has a word above a column of numbers, or heads another column as a status or a language.
  Columns WithUnknownHeader(size_t source, size_t target) const {
    for (size_t column = 0; column < table_.width; ++column) {
      const FieldLabel field = ParseFieldLabel(table_.head[top_].Cell(column), sink_);
      // A first row of data may have "draft" there too, but then as a value.
      const bool is_field =
          column != source && column != target &&
          (field.NamesLanguage() ||
           (field.kind == FieldLabel::kStatus && StandingOf(field.name) == Standing::kUnmarked));
      if (!is_field && (!HoldsText(column, top_) || HoldsText(column, BelowTop()))) continue;
      LogInfo(
          absl::StrCat(sink_.file(), ": line ", table_.head[top_].line, " is taken as a header"));
      return {source, target, top_ + 1, true};
    }
    return {source, target, top_};
  }

  Columns WithCodes(std::pair<size_t, size_t> texts) const {
    Columns columns = {texts.first, texts.second, codes_->first_row, codes_->first_row > 0};
    columns.codes = codes_->columns;
    return columns;
  }

  absl::StatusOr<Columns> FromFlag() const {
    const std::string& flag = sink_.request.input.columns;
    const std::vector<absl::string_view> names = absl::StrSplit(flag, ',');
    if (names.size() != 2 || TrimSpace(names[0]).empty() || TrimSpace(names[1]).empty()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--columns takes two numbers or headings, such as 2,3 or en,fr, not ", Quote(flag)));
    }
    // The header is the first row that has all the headings.
    for (size_t row = 0; row < std::min(kLowestHeader, table_.head.size()); ++row) {
      const std::vector<std::string>& cells = table_.head[row].cells;
      std::vector<size_t> found;
      bool by_heading = false;
      for (const absl::string_view name : names) {
        const auto matches = [&](const std::string& cell) {
          return ToLower(cell, "") == ToLower(TrimSpace(name), "");
        };
        if (size_t number = 0; absl::SimpleAtoi(name, &number)) {
          if (number >= 1 && number <= cells.size()) found.push_back(number - 1);
        } else if (std::count_if(cells.begin(), cells.end(), matches) == 1) {
          found.push_back(std::find_if(cells.begin(), cells.end(), matches) - cells.begin());
          by_heading = true;
        }
      }
      if (found.size() < 2 || found[0] == found[1]) continue;
      if (by_heading) return Columns{found[0], found[1], row + 1, true};
      for (size_t i = top_; i < header_rows_; ++i) {
        const absl::StatusOr<std::optional<Columns>> header = ParseHeader(i);
        if (!header.ok() || *header) return Columns{found[0], found[1], i + 1, true};
      }
      return WithUnknownHeader(found[0], found[1]);
    }
    return Refuse(absl::StrCat(Quote(flag), " does not pick out two columns of this table"));
  }

  absl::StatusOr<std::optional<Columns>> FromHeader() const {
    for (size_t i = top_; i < header_rows_; ++i) {
      absl::StatusOr<std::optional<Columns>> header = ParseHeader(i);
      if (!header.ok() || *header) return header;
    }
    return std::nullopt;
  }

  // The columns that a row names, if it is a header. "ID" and "No" head keys far more often than
  // Indonesian and Norwegian, so they are languages only if the row names no columns without them.
  absl::StatusOr<std::optional<Columns>> ParseHeader(size_t row) const {
    const std::vector<std::string>& cells = table_.head[row].cells;
    std::vector<ColumnLabel> labels = ParseColumnLabels(cells, sink_);
    std::vector<ColumnLabel> without_keys = labels;
    for (size_t i = 0; i < labels.size(); ++i) {
      if (!IsKeyLikeCode(cells[i])) continue;
      without_keys[i] = {};
      if (HoldsKeys(i, row + 1)) labels[i] = {};
    }
    std::optional<Columns> columns = ColumnsOfLabels(without_keys, row);
    if (!columns) columns = ColumnsOfLabels(labels, row);
    if (columns) {
      WEFT_RETURN_IF_ERROR(CheckRivals(without_keys, row, columns->source, columns->source_tag));
      WEFT_RETURN_IF_ERROR(CheckRivals(without_keys, row, columns->target, columns->target_tag));
      return columns;
    }
    if (row > top_) return std::nullopt;
    if ((columns = ColumnsOfConcepts(row))) return columns;
    // Without a wanted language beside it, "No" may be the first word of a table that has no
    // header.
    const bool has_wanted =
        std::any_of(without_keys.begin(), without_keys.end(), [&](const ColumnLabel& label) {
          return !label.language.empty() &&
                 LanguageFit(sink_.source_language, label.language) +
                         LanguageFit(sink_.target_language, label.language) >
                     0;
        });
    std::vector<std::string> named;
    for (const ColumnLabel& label : has_wanted ? labels : without_keys) {
      if (!label.language.empty()) named.push_back(label.language);
    }
    if (has_wanted && named.size() == 1 && cells.size() == 2) {
      const std::string& other = cells[labels[0].language.empty() ? 0 : 1];
      if (ParseFieldLabel(other, sink_).kind != FieldLabel::kOther) {
        return Refuse("the header names only one language");
      }
      // In "Englisch, Spanisch", the labels know only the language that is wanted.
      if (IsAnyLanguageName(other)) named.push_back(other);
    }
    if (named.size() < 2 || named[0] == named[1]) return std::nullopt;
    return sink_.WrongLanguages(absl::StrCat("columns for ", absl::StrJoin(named, ", "),
                                             "; to read others, give --columns S,T"));
  }

  // Refuses a second column for the language `tag` of the `chosen` one. In a glossary, or where
  // terms have a status, columns with the very same heading hold synonyms.
  absl::Status CheckRivals(const std::vector<ColumnLabel>& labels, size_t row, size_t chosen,
                           const std::string& tag) const {
    const std::vector<std::string>& cells = table_.head[row].cells;
    for (size_t i = 0; !tag.empty() && i < labels.size(); ++i) {
      if (i == chosen || labels[i].language != tag) continue;
      if (cells[i] != cells[chosen] ||
          (!sink_.is_glossary && FieldColumns(row, FieldLabel::kStatus).size() < 2)) {
        return Refuse(absl::StrCat("several columns are headed as ", Quote(tag)));
      }
    }
    return absl::OkStatus();
  }

  // A row for each text, with a key and a language, as IATE exports its terms.
  std::optional<Columns> ColumnsOfConcepts(size_t row) const {
    const std::vector<size_t> keys = FieldColumns(row, FieldLabel::kKey);
    const std::vector<size_t> languages = FieldColumns(row, FieldLabel::kLanguage);
    const std::vector<size_t> texts = FieldColumns(row, FieldLabel::kAnyText);
    if (keys.empty() || languages.size() != 1 || texts.size() != 1) return std::nullopt;
    Columns columns = {texts[0], languages[0], row + 1, true};
    // "id" beside another key numbers the rows.
    const bool numbers_rows = absl::EqualsIgnoreCase(table_.head[row].cells[keys[0]], "id");
    columns.key = keys[numbers_rows && keys.size() > 1 ? 1 : 0];
    return columns;
  }

  // Below the top row only languages make a header, since "source" and "cible" might be a pair.
  std::optional<Columns> ColumnsOfLabels(const std::vector<ColumnLabel>& labels, size_t row) const {
    std::vector<std::string> tags;
    std::optional<size_t> source;
    std::optional<size_t> target;
    for (size_t i = 0; i < labels.size(); ++i) {
      const std::string& tag = tags.emplace_back(labels[i].language);
      const auto fits = [&](const std::string& wanted, bool has_role) {
        return tag.empty() ? has_role : !wanted.empty() && LanguageFit(wanted, tag) > 0;
      };
      if (!source && fits(sink_.source_language, labels[i].is_source)) {
        source = i;
      } else if (!target && fits(sink_.target_language, labels[i].is_target)) {
        target = i;
      }
    }
    if (const auto pair = ChooseLanguages(tags, sink_.source_language, sink_.target_language)) {
      return Columns{pair->first, pair->second,      row + 1,
                     true,        tags[pair->first], tags[pair->second]};
    }
    if (row > top_ || !source || !target) return std::nullopt;
    return Columns{*source, *target, row + 1, true};
  }

  // The texts are the only two columns of text, or else each stands on the same side of its code.
  absl::StatusOr<Columns> FromCodes() const {
    const std::vector<size_t> texts = TextColumns(codes_->first_row);
    if (texts.size() < 2) {
      return Refuse("the table has two columns of language codes, but not two of text");
    }
    if (texts.size() == 2) return WithCodes({texts[0], texts[1]});
    const auto [left, right] = codes_->columns;
    const auto is_text = [&](size_t i) { return std::count(texts.begin(), texts.end(), i) != 0; };
    const bool after = is_text(left + 1) && is_text(right + 1);
    const bool before = is_text(left - 1) && is_text(right - 1);
    if (after == before) return Refuse("the language codes do not show which columns they are for");
    return after ? WithCodes({left + 1, right + 1}) : WithCodes({left - 1, right - 1});
  }

  absl::StatusOr<Columns> FromTwoTexts() const {
    if (table_.width == 2 && BelowTop() == top_) return Columns{0, 1, top_};
    const std::vector<size_t> texts = TextColumns(BelowTop());
    if (texts.size() < 2) return Refuse("the table does not have two columns of text");
    // OmegaT's glossaries are a term, its translation and perhaps a comment.
    const bool is_omegat = sink_.is_glossary && table_.separator == "\t" && table_.width <= 3;
    if (is_omegat && texts[1] == 1) return Columns{0, 1, top_};
    if (texts.size() == 2) return WithUnknownHeader(texts[0], texts[1]);
    return Refuse(absl::StrCat("the table has ", texts.size(),
                               " columns of text, and no header names their languages"));
  }

  const Table& table_;
  const PairSink& sink_;
  const std::optional<CodeColumns> codes_;
  size_t top_ = 0;          // The first row with two cells. Those above it are titles.
  size_t header_rows_ = 0;  // A header is among this many first rows.
};

}  // namespace

absl::StatusOr<Columns> FindColumns(const Table& table, const PairSink& sink) {
  return ColumnFinder(table, sink).Find();
}

}  // namespace weft
