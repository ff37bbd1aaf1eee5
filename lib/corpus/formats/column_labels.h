#ifndef WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_
#define WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "corpus/formats/pair_sink.h"

namespace weft {

// What a header's cell, or a key of a JSON object, says of its texts.
struct ColumnLabel {
  std::string language;
  bool is_source = false;
  bool is_target = false;
};

// Takes "fr", "French", "target", "Target text (fr-FR)", "text_fr" and the like.
ColumnLabel ParseColumnLabel(absl::string_view cell, const PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_
