#ifndef WEFT_ENGINES_CRF_PHRASE_SCORER_H_
#define WEFT_ENGINES_CRF_PHRASE_SCORER_H_

#include <memory>

#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "decode/sentence.h"
#include "text/alignment.h"

namespace weft {

class CrfModel;

// Natural logs, always finite.
struct CrfPhraseScore {
  float classes = 0;  // The score of the target's classes, given the source words in their context.
  float words = 0;    // The score of the target's words, given their classes.
};

// The CRFs as features of a phrase decoder, for one sentence. Scores are normalised word by word,
// so those of a translation's phrases add up. It caches, so it is not thread-safe.
class CrfPhraseScorer {
 public:
  // `model` must outlive this.
  CrfPhraseScorer(const CrfModel& model, const Sentence& source);
  ~CrfPhraseScorer();

  // That source words [begin, end) produce exactly `target`, summed over alignments. `links` count
  // from the start of the phrase on both sides, and say in which order its words are translated;
  // without them it is the source's. Words beyond two for each source word cost a fixed amount.
  CrfPhraseScore Score(int begin, int end, WordSpan target, absl::Span<const Link> links = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_PHRASE_SCORER_H_
