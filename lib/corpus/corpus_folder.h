#ifndef WEFT_CORPUS_CORPUS_FOLDER_H_
#define WEFT_CORPUS_CORPUS_FOLDER_H_

#include <string>

#include "absl/status/status.h"
#include "corpus/parallel_text.h"
#include "io/unpack.h"

namespace weft {

// Adds the pairs of every file in a folder and below it, in the order of their names. Two files
// such as "news.en" and "news.fr" are read as line-aligned. A file that holds nothing for the
// request is passed over with a warning. If `archive` is given, it is the folder called `name`.
absl::Status ReadCorpusFolder(const std::string& name, const Archive* archive,
                              const CorpusRequest& request, PairSpool& text);

}  // namespace weft

#endif  // WEFT_CORPUS_CORPUS_FOLDER_H_
