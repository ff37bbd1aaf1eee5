#ifndef WEFT_ENGINES_COMBINED_PHRASE_LEXICON_H_
#define WEFT_ENGINES_COMBINED_PHRASE_LEXICON_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/combined/phrase/phrase_pair.h"
#include "text/alignment.h"

namespace weft {

// Word translation probabilities by relative frequency of links. Immutable and thread-safe.
class LinkLexicon {
 public:
  LinkLexicon(const ParallelCorpus& corpus, const CorpusLinks& links);

  // Koehn's lexical weights as natural logs: each word's mean probability given the words that it
  // is linked to, or given no word. The pair's links must have been seen in the corpus.
  struct Weight {
    double source_given_target = 0;
    double target_given_source = 0;
  };
  Weight Weigh(WordSpan source, WordSpan target, PhraseLinks links) const;

 private:
  // kUnknownWord stands for no word.
  void Add(WordId source, WordId target);
  double Count(WordId source, WordId target) const;

  absl::flat_hash_map<uint64_t, uint32_t> counts_;
  std::vector<double> source_totals_;
  std::vector<double> target_totals_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_LEXICON_H_
