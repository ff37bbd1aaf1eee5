#ifndef WEFT_ALIGN_NEW_PAIRS_H_
#define WEFT_ALIGN_NEW_PAIRS_H_

#include "align/word_aligner.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "text/vocabulary.h"

namespace weft {

// Aligns pairs that are known to be sound, and that have words and translations which the aligner
// has never seen. `source_words` and `target_words` are the aligner's vocabularies; `pairs` has its
// own. No side of a pair is empty, or longer than kLongestPiece.
CorpusLinks AlignNewPairs(const WordAligner& aligner, const Vocabulary& source_words,
                          const Vocabulary& target_words, const ParallelCorpus& pairs);

}  // namespace weft

#endif  // WEFT_ALIGN_NEW_PAIRS_H_
