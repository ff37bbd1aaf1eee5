#ifndef WEFT_CORPUS_LANGUAGE_CHECK_H_
#define WEFT_CORPUS_LANGUAGE_CHECK_H_

#include "absl/status/status.h"
#include "corpus/parallel_text.h"
#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

// Fails, naming the file, if this side of one of the files is plainly not in the language of a
// model's vocabulary. It goes by spelling, so new words of the same language pass. The smaller the
// vocabulary or the file, the less is plain.
absl::Status CheckLanguage(const ParallelText& text, Side side, const TextProcessor& processor,
                           const Vocabulary& words);

}  // namespace weft

#endif  // WEFT_CORPUS_LANGUAGE_CHECK_H_
