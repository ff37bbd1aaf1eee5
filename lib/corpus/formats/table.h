#ifndef WEFT_CORPUS_FORMATS_TABLE_H_
#define WEFT_CORPUS_FORMATS_TABLE_H_

#include "absl/status/status.h"
#include "corpus/formats/pair_sink.h"
#include "corpus/formats/rows.h"

namespace weft {

// Finds the table's columns of source and target, and gives their pairs to the sink.
absl::Status ReadRows(const Spool& text, const Table& table, PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_TABLE_H_
