#ifndef WEFT_CORPUS_FORMATS_CODED_ROWS_H_
#define WEFT_CORPUS_FORMATS_CODED_ROWS_H_

#include <array>
#include <cstddef>
#include <optional>

#include "absl/status/statusor.h"
#include "corpus/formats/pair_sink.h"
#include "corpus/formats/rows.h"

namespace weft {

// A table whose every row names its two languages: "eng, fra, text, text" as in the Tatoeba
// Challenge, or "EN-US, text, FR-FR, text" among other columns as in Wordfast.
struct CodedColumns {
  std::array<size_t, 2> codes;
  std::array<size_t, 2> texts;
  bool has_wanted_language = false;
};

// Nothing for any other table.
absl::StatusOr<std::optional<CodedColumns>> FindCodedColumns(const Table& table,
                                                             const PairSink& sink);

absl::Status ReadCodedRows(const Spool& text, const Table& table, const CodedColumns& columns,
                           PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_CODED_ROWS_H_
