#ifndef WEFT_LM_WORD_LIST_H_
#define WEFT_LM_WORD_LIST_H_

#include <string>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "text/vocabulary.h"

namespace weft {

// The words of a vocabulary file, without the markers. A line may hold any number of words; or one,
// beside columns of ids, counts or scores, as Kaldi, SentencePiece, GIZA++, fairseq and Marian
// write them. A note says which column is taken. JSON of "word": id pairs is read too.
absl::StatusOr<Vocabulary> ReadWordList(const std::string& path, const InputOptions& input);

}  // namespace weft

#endif  // WEFT_LM_WORD_LIST_H_
