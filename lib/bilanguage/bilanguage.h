#ifndef WEFT_BILANGUAGE_BILANGUAGE_H_
#define WEFT_BILANGUAGE_BILANGUAGE_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/key_numbering.h"
#include "base/storage/array.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "bilanguage/attachment.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "text/alignment.h"

namespace weft {

// A label is what one source word is translated as: no word, one word or several.
using LabelId = uint32_t;
inline constexpr LabelId kEmptyLabel = 0;
inline constexpr LabelId kUnknownLabel = UINT32_MAX;

// A pair is a source word with a label. Its id starts at kFirstWord, so a sentence of pairs can go
// wherever a sentence of words can. kUnknownWord stands for a pair that training never saw.
using PairId = WordId;

// The pairs [begin, end).
struct PairRange {
  PairId begin = kFirstWord;
  PairId end = kFirstWord;

  size_t size() const { return end - begin; }
  bool empty() const { return begin == end; }
};

enum class PairOrder {
  kSource,
  // By the first target word of the label. A word with the empty label follows the source word
  // before it, or else opens the sentence.
  kTarget,
};

// What each source word of a sentence pair is translated as, and in which turn.
struct Labelling {
  std::vector<PairId> InTargetOrder() const;

  std::vector<PairId> pairs;   // In source order.
  std::vector<int32_t> order;  // The source positions in PairOrder::kTarget.
};

// The labels and pairs of an aligned corpus. Immutable, mappable, thread-safe and cheap to copy.
//
// The functions that take (source, target, links) work on a sentence pair or on a lone phrase pair.
// Links must lie inside the pair, in any order; there may be none. Words may be kUnknownWord.
class Bilanguage {
 public:
  // `links` has one entry per sentence pair.
  static Bilanguage Train(const ParallelCorpus& corpus, const CorpusLinks& links, int threads = 1);

  // With the sizes of the vocabularies that it was trained on.
  static absl::StatusOr<Bilanguage> Load(const PartReader& part, size_t source_words,
                                         size_t target_words);
  void Save(const PartWriter& part) const;

  // Every label is below this.
  size_t label_count() const { return label_offsets_.size() - 1; }
  WordSpan Words(LabelId label) const {
    return label_words_.Slice(label_offsets_[label], label_offsets_[label + 1]);
  }
  LabelId FindLabel(WordSpan words) const;

  // Every pair is below this. Like Vocabulary::size(), it counts the three markers.
  size_t pair_count() const { return pairs_.size(); }
  WordId SourceOf(PairId pair) const { return pairs_[pair].source; }
  LabelId LabelOf(PairId pair) const { return pairs_[pair].label; }
  uint32_t CountOf(PairId pair) const { return pairs_[pair].count; }
  PairId FindPair(WordId source, LabelId label) const;

  // The size of the source vocabulary in training.
  size_t source_count() const { return first_pairs_.size() - 1; }

  // The pairs of a source word, most frequent first. Empty for a word that training never saw.
  PairRange PairsOf(WordId source) const {
    if (source >= source_count()) return {};
    return {first_pairs_[source], first_pairs_[source + 1]};
  }

  // For each target word, the position of the one source word whose label holds it. Empty if the
  // source is.
  std::vector<int32_t> Owners(WordSpan source, WordSpan target,
                              absl::Span<const Link> links) const {
    return attachment_.Owners(source, target, links);
  }

  // The pairs that Label() has looked up, for the translations of one source, which share most.
  struct PairCache {
    KeyNumbering numbers{128};
    std::vector<PairId> pairs;
  };

  Labelling Label(WordSpan source, WordSpan target, absl::Span<const Link> links,
                  PairCache* cache = nullptr) const;

  // One pair per source word.
  std::vector<PairId> Pairs(WordSpan source, WordSpan target, absl::Span<const Link> links,
                            PairOrder order) const;

  // Pairs() of every sentence pair.
  Sentences PairSentences(const ParallelCorpus& corpus, const CorpusLinks& links, PairOrder order,
                          int threads = 1) const;

  // The pairs as a vocabulary under the same ids, spelt "not:ne_pas" and "do:". A backslash
  // protects ':', '_' and itself within a word, so that no two are spelt alike.
  Vocabulary PairNames(const Vocabulary& source_words, const Vocabulary& target_words) const;

 private:
  struct Pair {
    WordId source;
    LabelId label;
    uint32_t count;
  };

  Bilanguage() = default;

  Attachment attachment_;
  Array<WordId> label_words_;
  Array<uint32_t> label_offsets_;
  KeyIndex label_index_;
  Array<Pair> pairs_;
  Array<PairId> first_pairs_;  // By source word.
  KeyIndex pair_index_;        // Positions count from kFirstWord.
};

// The source positions [0, source_size) in PairOrder::kTarget, given Bilanguage::Owners().
std::vector<int32_t> TargetOrder(size_t source_size, absl::Span<const int32_t> owners);

}  // namespace weft

#endif  // WEFT_BILANGUAGE_BILANGUAGE_H_
