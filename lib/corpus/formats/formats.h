#ifndef WEFT_CORPUS_FORMATS_FORMATS_H_
#define WEFT_CORPUS_FORMATS_FORMATS_H_

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "corpus/formats/pair_sink.h"
#include "io/line_reader.h"
#include "io/unpack.h"

// A reader for each format of parallel text. Each takes a LineReader that has only been peeked at.

namespace weft {

// The name of the format that the root of this XML stands for: TMX, XLIFF, TBX or Qt Linguist. Else
// "".
absl::string_view BilingualXmlFormat(absl::string_view start);

// Reads any of those four formats. Refuses entity declarations, and reads nothing but the file.
bool LooksLikeXml(absl::string_view start);
absl::Status ReadXml(LineReader& reader, size_t max_segment_bytes, PairSink& sink);

// gettext catalogues.
bool LooksLikePo(absl::string_view start);
absl::Status ReadPo(LineReader& reader, PairSink& sink);
bool LooksLikeMo(absl::string_view bytes);
absl::Status ReadMo(LineReader& reader, PairSink& sink);

// JSON Lines: an object for each pair.
bool LooksLikeJson(absl::string_view start);
absl::Status ReadJsonLines(LineReader& reader, PairSink& sink);

// The visible sheets of an Excel workbook.
bool IsWorkbook(const Archive& archive);
absl::Status ReadXlsx(const Archive& archive, PairSink& sink);

// TSV, CSV and "source ||| target". Unless the user `named` the file, a line or two with commas do
// not make it a table.
absl::Status ReadTable(LineReader& reader, bool named, PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_FORMATS_H_
