#ifndef WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_
#define WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_

#include <string>
#include <vector>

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

// The same for a header's cells, of which only the first 1,000 count.
std::vector<ColumnLabel> ParseColumnLabels(const std::vector<std::string>& cells,
                                           const PairSink& sink);

// Whether a heading such as "No" or "String ID", though a language's code, more often stands above
// keys.
bool IsKeyLikeCode(absl::string_view cell);

// What a header's cell, or a key of a JSON object, says of values that describe the texts.
struct FieldLabel {
  enum Kind {
    kOther,
    kStatus,
    kLanguage,
    kLanguagePair,
    kKey,
    kAnyText,  // Texts in whichever language the row names.
  };

  bool NamesLanguage() const { return kind == kLanguage || kind == kLanguagePair; }

  Kind kind = kOther;
  std::string name = {};   // Without the words that `about` stands for.
  ColumnLabel about = {};  // The text that it describes, if it says.
};

// Takes "fuzzy", "Status [fr]", "locale", "targetLanguage", "Entry_ID" and the like.
FieldLabel ParseFieldLabel(absl::string_view cell, const PairSink& sink);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_COLUMN_LABELS_H_
