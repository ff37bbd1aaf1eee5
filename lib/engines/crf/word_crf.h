#ifndef WEFT_ENGINES_CRF_WORD_CRF_H_
#define WEFT_ENGINES_CRF_WORD_CRF_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/key_numbering.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "classes/class_map.h"
#include "context/context_features.h"
#include "decode/sentence.h"
#include "engines/crf/crf_weights.h"
#include "learn/kernels.h"

namespace weft {

// The linear-chain CRF from target classes to words, given the source word at which each class
// begins. Its columns are the target words, class by class. Immutable, mappable, thread-safe and
// cheap to copy.
struct WordCrf {
  // Two neighbouring words, each by its place in its class.
  struct WordPair {
    uint32_t previous = 0;
    uint32_t next = 0;
  };

  static absl::StatusOr<WordCrf> Load(const PartReader& part, const ClassMap& classes);
  void Save(const PartWriter& part) const;

  static uint64_t ClassPairKey(ClassId previous, ClassId next);

  uint32_t ClassSize(ClassId id) const { return class_starts[id + 1] - class_starts[id]; }

  // Appends the slices that features give to the words of a class.
  void Locate(absl::Span<const FeatureId> features, ClassId id,
              std::vector<CrfWeights::Slice>& slices) const;

  // The probability of each word of the class without bigrams, padded for the kernels.
  void Distribution(absl::Span<const CrfWeights::Slice> slices, float scale, ClassId id,
                    float* out) const;

  // The bigram weights between two classes. Their columns are indices into `pairs`.
  CrfWeights::Slice Bigrams(ClassId previous, ClassId next) const;

  ClassMap classes;
  ContextFeatures context;
  Array<uint32_t> class_starts;  // Each class's first column.
  Array<uint32_t> places;        // Each word's position within its class.
  Array<float> prior;            // log p(word | class), by column.
  // The pairs of classes that have bigram weights. Their rows follow the context features'.
  KeyIndex class_pairs;
  // A pair's classes are known only by their hash, so its places are checked where they are used.
  Array<WordPair> pairs;
  CrfWeights weights;
};

// One target word as the chain sees it.
struct ChainLink {
  const float* distribution = nullptr;  // From WordCrf::Distribution().
  uint32_t size = 0;
  CrfWeights::Slice bigrams;  // The bigram weights between the previous word and this one.
};

// Sums and maximises over the words of a class sequence. Most pairs of words have no bigram weight,
// so a step costs the class's size plus the pairs that do. Holds scratch space.
class WordChain {
 public:
  // Of the words at `places` in their classes.
  double LogProb(const WordCrf& model, absl::Span<const ChainLink> links,
                 absl::Span<const uint32_t> places);

  // After LogProb(): its gradient. Link i has PadForKernels(size) values from word_values[i], and
  // one for each of its bigrams from bigram_values[i].
  void Gradient(const WordCrf& model, absl::Span<const ChainLink> links,
                absl::Span<const uint32_t> places, absl::Span<float* const> word_values,
                absl::Span<float* const> bigram_values);

  // The places of the most probable words.
  std::vector<uint32_t> Best(const WordCrf& model, absl::Span<const ChainLink> links);

 private:
  void LayOut(absl::Span<const ChainLink> links);

  AlignedFloats forward_;
  std::vector<size_t> starts_;
  std::vector<float> sums_;
  AlignedFloats backward_;
  AlignedFloats onward_;
};

// The word distributions of one source sentence, computed as they are asked for. Not thread-safe.
class WordScores {
 public:
  // `model` must outlive this.
  WordScores(const WordCrf& model, const Sentence& source);

  // Valid while this object lives.
  const float* Distribution(int32_t position, ClassId id);

  // The chain for these classes, which begin at these source positions.
  void MakeChain(absl::Span<const ClassId> classes, absl::Span<const int32_t> positions,
                 std::vector<ChainLink>& links);

  // Of the words given their classes. An unknown word has kUnknownWordLogProb.
  double LogProb(WordSpan target, absl::Span<const int32_t> positions);
  static constexpr float kUnknownWordLogProb = -10;

 private:
  // The chain after some words. It soon forgets the earlier ones, so hypotheses that have differed
  // come to share steps again: a step is known by its values, not by its history.
  struct Step {
    uint64_t key = 0;  // A hash of the forward values and the last word.
    size_t forward = 0;
    float sum = 1;
    float log_prob = 0;
  };

  Step Advance(const Step& before, WordId previous, int32_t position, WordId word);

  const WordCrf& model_;
  std::vector<FeatureId> features_;
  KeyNumbering distribution_numbers_;
  std::vector<std::vector<float>> distributions_;
  std::vector<CrfWeights::Slice> slices_;
  KeyNumbering step_numbers_;
  std::vector<Step> steps_;
  UnsetFloats forward_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_WORD_CRF_H_
