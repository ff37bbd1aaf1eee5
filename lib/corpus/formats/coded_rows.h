#ifndef WEFT_CORPUS_FORMATS_CODED_ROWS_H_
#define WEFT_CORPUS_FORMATS_CODED_ROWS_H_

#include <array>
#include <cstddef>
#include <optional>

#include "absl/status/status.h"
#include "corpus/formats/columns.h"
#include "corpus/formats/pair_sink.h"
#include "corpus/formats/rows.h"

// Tables whose every row names its two languages: "eng, fra, text, text" as in the Tatoeba
// Challenge, or "EN-US, text, FR-FR, text" among other columns as in Wordfast.

namespace weft {

struct CodeColumns {
  std::array<size_t, 2> columns;  // From left to right.
  bool has_wanted_language = false;
  bool source_first = true;  // The left one names the source language more often.
  size_t first_row = 0;      // The first with a code in both.
};

// The two columns that hold language codes, if there are two.
std::optional<CodeColumns> FindCodeColumns(const Table& table, const PairSink& sink);

// `columns.codes` must be set.
absl::Status ReadCodedRows(const Spool& text, const Table& table, const Columns& columns,
                           PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_CODED_ROWS_H_
