#ifndef WEFT_CORPUS_FORMATS_COLUMNS_H_
#define WEFT_CORPUS_FORMATS_COLUMNS_H_

#include <array>
#include <cstddef>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "corpus/formats/pair_sink.h"
#include "corpus/formats/rows.h"

namespace weft {

// Where a table's pairs are. Columns and rows count from 0.
struct Columns {
  size_t source = 0;
  size_t target = 1;
  size_t first_row = 0;
  bool has_header = false;  // The row before `first_row` is a header.
  // The languages, if the header names them.
  std::string source_tag = {};
  std::string target_tag = {};
  // The columns in which each row names the languages of its `source` and `target` cells. Those
  // codes, and not the places of the cells, then say which text is the source.
  std::optional<std::array<size_t, 2>> codes = std::nullopt;
  // Set if each row holds one text, in `source`, and names its language, in `target`. The rows that
  // agree in this column are translations of each other.
  std::optional<size_t> key = std::nullopt;
};

// The columns come from --columns, the header, the rows' language codes, or the table's having just
// two columns of text. Otherwise this fails as Unsuitable(), and shows the columns.
absl::StatusOr<Columns> FindColumns(const Table& table, const PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_COLUMNS_H_
