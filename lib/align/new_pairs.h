#ifndef WEFT_ALIGN_NEW_PAIRS_H_
#define WEFT_ALIGN_NEW_PAIRS_H_

#include "align/word_aligner.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "text/vocabulary.h"

namespace weft {

struct AlignerSide;

// How much meaning a word carries, by how seldom it goes without a link: from 0 for an article to 1
// for most nouns. An unknown word has 1.
float ContentOf(const AlignerSide& side, WordId word);

// Aligns pairs that are known to be sound, and that have words and translations which the aligner
// has never seen. `source_words` and `target_words` are the aligner's vocabularies; `pairs` has its
// own. No side of a pair is empty, or longer than kLongestPiece.
CorpusLinks AlignNewPairs(const WordAligner& aligner, const Vocabulary& source_words,
                          const Vocabulary& target_words, const ParallelCorpus& pairs);

}  // namespace weft

#endif  // WEFT_ALIGN_NEW_PAIRS_H_
