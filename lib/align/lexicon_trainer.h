#ifndef WEFT_ALIGN_LEXICON_TRAINER_H_
#define WEFT_ALIGN_LEXICON_TRAINER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "align/pair_model.h"
#include "align/tables.h"
#include "align/tally.h"
#include "base/memory/huge_vector.h"
#include "corpus/corpus.h"

namespace weft {

// A sentence pair, or a piece of a long one. Neither side is empty.
struct TrainingPiece {
  WordSpan source;
  WordSpan target;
};

// Estimates the lexical probabilities of both directions from one set of link counts. A word's
// distribution is smoothed with that of the words that start as it does, and that with the unigram
// distribution; words that are spelt alike get a head start.
class LexiconTrainer {
 public:
  // Gives every pair of words that occur together an entry, estimated from how often they do.
  LexiconTrainer(const ParallelCorpus& corpus, absl::Span<const TrainingPiece> pieces, int threads);

  // Counts each link by the product of its two posteriors. Thread-safe.
  void Count(const TrainingPiece& piece, PairModel& model);

  void VisitCounts(CountVisitor visit);

  // Turns the counts into probabilities, and clears them.
  void Estimate();

  // Drops the entries whose probabilities have a geometric mean below `least`. Ends the training.
  void Prune(float least);

  // The current probabilities, without jumps. Valid until the next Prune().
  AlignerTables View() const;

  // For the owner to set each word's jumps.
  absl::Span<AlignerWord> source_words() { return absl::MakeSpan(source_.words); }
  absl::Span<AlignerWord> target_words() { return absl::MakeSpan(target_.words); }

 private:
  // Words of one language that pool their counts.
  struct Grouping {
    std::vector<WordId> group_of;  // By word; the id of one of the group's words.
    std::vector<float> share;      // By word: its share of the group's occurrences.
    std::vector<std::vector<WordId>> members;
  };

  struct Language {
    explicit Language(const Corpus& corpus);

    std::vector<uint64_t> frequencies;
    std::vector<AlignerWord> words;
    std::vector<Tally> unlinked;
    std::vector<Grouping> groupings;  // Coarsest first.
  };

  using Row = std::vector<LexiconSlot>;

  struct SlotCount {
    WordId target;
    float count;
  };

  void SetRows(std::vector<Row> rows);
  void AddSpellingCounts();
  std::vector<SlotCount> TakeCounts(WordId source);
  void MixIn(size_t level, absl::Span<const std::vector<SlotCount>> counts,
             absl::Span<const float> source_links, absl::Span<const float> target_links);

  const int threads_;
  Language source_;
  Language target_;
  std::vector<uint64_t> starts_;
  HugeVector<LexiconSlot> slots_;
  HugeVector<Tally> counts_;  // By slot.

  struct Cognate {
    WordId source;
    WordId target;
    float count;
  };
  std::vector<Cognate> cognates_;
};

}  // namespace weft

#endif  // WEFT_ALIGN_LEXICON_TRAINER_H_
