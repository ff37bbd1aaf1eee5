#ifndef WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_
#define WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_

#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "align/word_aligner.h"
#include "classes/class_map.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/combined/combined_options.h"
#include "engines/combined/phrase/phrase_table.h"
#include "text/alignment.h"

namespace weft {

// What the pairs are scored with, beside their counts.
struct PhraseEvidence {
  const ClassMap& source_classes;
  const ClassMap& target_classes;
  const WordAligner& aligner;
  // The natural log probability of a target phrase out of context, to rank a phrase's translations.
  std::function<float(WordSpan)> fluency;
};

struct EstimatedPhrases {
  PhraseTable table;
  std::vector<WordSpan> sources;  // Of each pair of the table; they point into the corpus.
};

// Extracts and scores the corpus' phrase pairs. Every source word that has a link gets a pair of
// its own. The result does not depend on the number of threads.
absl::StatusOr<EstimatedPhrases> EstimatePhrases(const ParallelCorpus& corpus,
                                                 const CorpusLinks& links,
                                                 const PhraseEvidence& evidence,
                                                 const CombinedOptions& options, int threads);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_ESTIMATION_H_
