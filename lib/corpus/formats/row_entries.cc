#include "corpus/formats/row_entries.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "corpus/formats/cells.h"
#include "corpus/formats/language_tags.h"
#include "text/tokenize/characters.h"

namespace weft {

RowEntries::RowEntries(const Table& table, const Columns& columns, PairSink& sink)
    : columns_(columns),
      sink_(sink),
      units_(sink),
      text_columns_{{{columns.source}, {columns.target}}},
      is_plain_text_(table.separator == "|||") {
  if (columns.key) text_columns_[1].clear();
  if (columns.has_header) ReadHeader(table.head[columns.first_row - 1].cells);
}

void RowEntries::ReadHeader(const std::vector<std::string>& headings) {
  const std::vector<ColumnLabel> labels = ParseColumnLabels(headings, sink_);
  const auto has = [&](const char* heading) {
    return std::count(headings.begin(), headings.end(), heading) != 0;
  };
  paired_guards_ = has("location") && has("fuzzy");
  reversed_ = columns_.source < labels.size() && labels[columns_.source].is_target;
  // A termbase of many languages seldom has every term in each.
  may_lack_terms_ = sink_.is_glossary && headings.size() > 2;
  const std::array<const std::string*, 2> tags = {&columns_.source_tag, &columns_.target_tag};
  for (size_t side = 0; side < 2; ++side) {
    for (size_t i = 0; !tags[side]->empty() && i < labels.size(); ++i) {
      const size_t first = text_columns_[side][0];
      if (i != first && headings[i] == headings[first]) text_columns_[side].push_back(i);
    }
  }
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i == columns_.source || i == columns_.target) continue;
    const FieldLabel label = ParseFieldLabel(headings[i], sink_);
    if (IsAmong(ToLower(headings[i], ""), "context msgctxt")) {
      context_column_ = i;
    } else if (headings[i] == "plural-count") {
      count_column_ = i;
      plurals_ = PluralRules::Of(reversed_ ? sink_.source_language : sink_.target_language);
    } else if (label.kind == FieldLabel::kStatus) {
      AddStatusField(headings, labels, i, label);
    } else if (label.NamesLanguage() && columns_.target_tag.empty() && !columns_.codes) {
      languages_.push_back({i, label});
    }
  }
}

void RowEntries::AddStatusField(const std::vector<std::string>& headings,
                                const std::vector<ColumnLabel>& labels, size_t column,
                                const FieldLabel& label) {
  const ColumnLabel& about = label.about;
  if (about.is_source || about.is_target) {
    return statuses_.push_back(
        {column, label, about.is_target ? columns_.target : columns_.source});
  }
  const bool repeats = std::count(headings.begin(), headings.end(), headings[column]) > 1;
  if (about.language.empty() && !repeats) return statuses_.push_back({column, label});
  if (repeats) {
    // Each column of text is followed by a status of its own, as in memoQ's termbases.
    for (size_t i = column; i-- > 0 && headings[i] != headings[column];) {
      if (!labels[i].language.empty() || i == columns_.source || i == columns_.target) {
        return statuses_.push_back({column, label, i});
      }
    }
    return;
  }
  const std::array<std::string, 2> wanted = {sink_.source_language, sink_.target_language};
  const bool has_own_column = std::any_of(labels.begin(), labels.end(), [&](const auto& other) {
    return other.language == about.language;
  });
  for (size_t side = 0; side < 2; ++side) {
    for (const size_t text : text_columns_[side]) {
      if (has_own_column ? text < labels.size() && labels[text].language == about.language
                         : LanguageFit(wanted[side], about.language) > 0) {
        statuses_.push_back({column, label, text});
      }
    }
  }
}

Standing RowEntries::ReadTexts(const TableRow& row) {
  const auto standing_of = [&](const Field& field, absl::string_view value) {
    return StandingOfField(field.label.name, value);
  };
  std::vector<bool> used(statuses_.size());
  for (size_t side = 0; side < 2; ++side) {
    std::vector<Wording>& terms = sides_[side];
    terms.clear();
    for (const size_t column : text_columns_[side]) {
      const size_t first = terms.size();
      absl::string_view cell = row.Cell(column);
      if (!is_plain_text_) cell = WithoutGuard(cell, paired_guards_);
      if (sink_.is_glossary && !columns_.key) {
        const absl::string_view other = row.Cell(text_columns_[1 - side][0]);
        for (const absl::string_view term : SplitSynonyms(cell, other)) terms.push_back({term});
      } else {
        terms.push_back({cell});
      }
      for (size_t i = 0; i < statuses_.size(); ++i) {
        const Field& field = statuses_[i];
        if (field.owner != column && field.owner != kWholeRow) continue;
        // A cell of synonyms may have a status for each.
        const absl::string_view status = row.Cell(field.column);
        const std::vector<absl::string_view> marks = absl::StrSplit(status, '|');
        const bool each = marks.size() > 1 && marks.size() == terms.size() - first;
        if (!each && field.owner == kWholeRow) continue;
        used[i] = true;
        for (size_t j = first; j < terms.size(); ++j) {
          terms[j].standing =
              std::max(terms[j].standing, standing_of(field, each ? marks[j - first] : status));
        }
      }
    }
  }
  Standing standing = Standing::kUnmarked;
  for (size_t i = 0; i < statuses_.size(); ++i) {
    if (used[i] || statuses_[i].owner != kWholeRow) continue;
    standing = std::max(standing, standing_of(statuses_[i], row.Cell(statuses_[i].column)));
  }
  return standing;
}

std::optional<TextUse> RowEntries::UseOf(const TableRow& row) const {
  TextUse use = {std::string(context_column_ ? row.Cell(*context_column_) : "")};
  const absl::string_view count = count_column_ ? TrimSpace(row.Cell(*count_column_)) : "";
  if (count.empty() || (absl::SimpleAtoi(count, &use.count) && use.count >= 0)) return use;
  // A category's row has the plural for its source, which 1 does not take.
  for (const int32_t sample : plurals_.SamplesOf(count)) {
    if (sample != 1) return TextUse{use.context, sample};
  }
  return std::nullopt;
}

void RowEntries::Add(const TableRow& row) {
  if (!is_plain_text_ &&
      (IsErrorValue(row.Cell(columns_.source)) || IsErrorValue(row.Cell(columns_.target)))) {
    return sink_.Skip("with an error value or a formatted number for a text", row.line);
  }
  const std::optional<TextUse> use = UseOf(row);
  if (!use) {
    if (IsAmong(TrimSpace(row.Cell(count_column_.value_or(0))), "zero one two few many other"))
      return;
    return sink_.Skip("with a plural-count that is no number or category", row.line);
  }
  const Standing standing = ReadTexts(row);
  if (columns_.key) return AddToConcept(row, standing);
  if (columns_.codes || !languages_.empty()) return AddWithLanguages(row, standing, *use);
  const auto is_one_text = [](const std::vector<Wording>& side) {
    return side.size() == 1 && IsUsable(side[0].standing);
  };
  // A pair with an empty side keeps its place in a corpus, and is an error in a plain glossary.
  if (!may_lack_terms_ && IsUsable(standing) && is_one_text(sides_[0]) && is_one_text(sides_[1])) {
    return sink_.Add(sides_[0][0].text, sides_[1][0].text, row.line, *use);
  }
  sink_.AddEntry(sides_[0], sides_[1], standing, row.line, *use);
}

void RowEntries::AddWithLanguages(const TableRow& row, Standing standing, const TextUse& use) {
  std::array<std::string, 2> tags = {std::string(Units::kUnnamedSource),
                                     std::string(Units::kUnnamedTarget)};
  for (size_t side = 0; columns_.codes && side < 2; ++side) {
    tags[side] = std::string(row.Cell((*columns_.codes)[side]));
  }
  for (const Field& field : languages_) {
    units_.NoteLanguages(field.label, row.Cell(field.column), reversed_, tags);
  }
  std::vector<Units::Text> texts;
  for (size_t side = 0; side < 2; ++side) {
    for (const Wording& term : sides_[side]) {
      texts.push_back({tags[side], std::string(term.text), term.standing});
    }
  }
  units_.Add(texts, row.line, standing, /*synonyms=*/true, use);
}

void RowEntries::AddToConcept(const TableRow& row, Standing standing) {
  const absl::string_view key = row.Cell(columns_.key.value_or(0));
  if (key.empty()) return sink_.Skip("without a key", row.line);
  const auto [number, is_new] = concept_numbers_.try_emplace(key, concepts_.size());
  if (is_new) concepts_.push_back({row.line, {}});
  const Wording& term = sides_[0][0];
  concepts_[number->second].terms.push_back({units_.TagOf(row.Cell(columns_.target)),
                                             std::string(term.text),
                                             std::max(standing, term.standing)});
}

absl::Status RowEntries::Finish() {
  for (const Concept& entry : concepts_) {
    units_.Add(entry.terms, entry.line, Standing::kUnmarked, /*synonyms=*/true);
  }
  return units_.Finish();
}

}  // namespace weft
