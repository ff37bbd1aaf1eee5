#ifndef WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_
#define WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_

#include <functional>

#include "absl/status/statusor.h"
#include "align/word_aligner.h"
#include "classes/class_map.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/combined/combined_options.h"
#include "engines/combined/phrase/phrase_table.h"

namespace weft {

// What the pairs are scored with, beside their counts.
struct PhraseEvidence {
  const ClassMap& source_classes;
  const ClassMap& target_classes;
  const WordAligner& aligner;
  const Bilanguage& bilanguage;
  // Sets a pair's order, word pairs and LM estimates, given its source words. Thread-safe.
  std::function<void(WordSpan, PhrasePair&)> annotate;
};

// Extracts, scores and prunes the corpus' phrase pairs. A word that is never a phrase on its own
// gets its linked words as translations. The result does not depend on `threads`.
absl::StatusOr<PhraseTable> EstimatePhrases(const ParallelCorpus& corpus, const CorpusLinks& links,
                                            const PhraseEvidence& evidence,
                                            const CombinedOptions& options, int threads);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_
