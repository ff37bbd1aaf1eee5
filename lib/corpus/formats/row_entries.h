#ifndef WEFT_CORPUS_FORMATS_ROW_ENTRIES_H_
#define WEFT_CORPUS_FORMATS_ROW_ENTRIES_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "corpus/formats/column_labels.h"
#include "corpus/formats/columns.h"
#include "corpus/formats/pair_sink.h"
#include "corpus/formats/rows.h"
#include "corpus/formats/units.h"
#include "text/plural/rules.h"

namespace weft {

// Makes pairs of a table's rows, and obeys what their other cells say of status and language.
class RowEntries {
 public:
  // All three must outlive it.
  RowEntries(const Table& table, const Columns& columns, PairSink& sink);

  void Add(const TableRow& row);
  absl::Status Finish();

 private:
  static constexpr size_t kWholeRow = SIZE_MAX;

  struct Field {
    size_t column;
    FieldLabel label;
    size_t owner = kWholeRow;  // The column of text that a status is about.
  };
  // The rows of a termbase that have one key.
  struct Concept {
    uint64_t line;
    std::vector<Units::Text> terms;
  };

  void ReadHeader(const std::vector<std::string>& headings);
  void AddStatusField(const std::vector<std::string>& headings,
                      const std::vector<ColumnLabel>& labels, size_t column,
                      const FieldLabel& label);

  // Fills `sides_`, and returns the standing of the row as a whole.
  Standing ReadTexts(const TableRow& row);
  // Nothing if the row is for a plural category that no whole number of the target language takes.
  std::optional<TextUse> UseOf(const TableRow& row) const;
  void AddToConcept(const TableRow& row, Standing standing);
  void AddWithLanguages(const TableRow& row, Standing standing, const TextUse& use);

  const Columns& columns_;
  PairSink& sink_;
  Units units_;
  std::array<std::vector<size_t>, 2> text_columns_;  // Of the source and of the target.
  std::vector<Field> statuses_;
  std::vector<Field> languages_;
  std::optional<size_t> context_column_;
  std::optional<size_t> count_column_;
  PluralRules plurals_;         // With `count_column_`.
  bool is_plain_text_ = false;  // No spreadsheet has touched it.
  bool reversed_ = false;       // The source column is headed as a target.
  bool paired_guards_ = false;
  bool may_lack_terms_ = false;
  std::array<std::vector<Wording>, 2> sides_;
  std::vector<Concept> concepts_;
  absl::flat_hash_map<std::string, size_t> concept_numbers_;
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_ROW_ENTRIES_H_
