#ifndef WEFT_ENGINES_CRF_CLASS_BIGRAMS_H_
#define WEFT_ENGINES_CRF_CLASS_BIGRAMS_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "base/parallel/communicator.h"
#include "base/random.h"
#include "base/storage/part.h"
#include "engines/crf/class_scores.h"
#include "engines/crf/crf_options.h"
#include "engines/crf/weight_mixer.h"

namespace weft {

// The labels that pruning leaves to one source word, with their shares in WordPotentials.
struct PrunedWord {
  struct Choice {
    ClassId id;
    float share;
  };

  std::vector<Choice> choices[kRoles];
  float none = 0;
  float one = 0;
  float two = 0;
};

// Keeps the labels of `word` whose posterior, in a row laid out like the scores, is at least
// `threshold`, and those of `required`. Of the rest it keeps a sample with raised shares, so that
// sums over what is left are unbiased and rare classes are not favoured.
void PruneWord(const WordPotentials& word, size_t classes, const float* posteriors, float threshold,
               const ClassId (&required)[kRoles], Random& random, PrunedWord& pruned);
inline constexpr ClassId kNoClass = UINT32_MAX;

// Derivatives by previous class * classes + class. A pair may be listed more than once.
using BigramGradient = std::vector<std::pair<uint32_t, float>>;

// Sums over the pruned labels of a sentence with class bigram features. Holds scratch space.
class BigramLattice {
 public:
  // `factors` has exp(weight) for each bigram, the markers' too. The result leaves out log_scale.
  double LogSum(absl::Span<const PrunedWord> words, size_t classes, const float* factors);

  // After LogSum(): appends each bigram's expected count, negated. Counts below `least` are sampled
  // and raised to it, which leaves few entries and no bias.
  void SubtractExpectations(absl::Span<const PrunedWord> words, size_t classes,
                            const float* factors, double least, Random& random,
                            BigramGradient& gradient);

 private:
  struct Node {
    ClassId id;
    double forward;
    double backward;
  };
  // After a word: a node for each first class, and for each way that a class can be the last.
  struct Column {
    std::vector<Node> firsts;
    // First the classes that began at this word, then those that continued through it.
    std::vector<Node> lasts;
    double sum = 1;
  };

  std::vector<Column> columns_;
  double end_sum_ = 1;
};

// Learns the bigram weights by AdaGrad, on top of given unigram scores.
class BigramTrainer {
 public:
  explicit BigramTrainer(size_t classes);

  const float* factors() const { return factors_.data(); }

  void Step(absl::Span<const BigramGradient> batch);

  // As those of AdaGradTable.
  void Mix(const Communicator& comm);
  void Save(const PartWriter& part) const;
  absl::Status Restore(const PartReader& part);

  // The weights, by previous class * classes + class, after the penalty.
  std::vector<float> Finish(const CrfOptions& settings) const;

 private:
  void StartMixer();
  void SetFactors();

  std::vector<float> weights_;
  std::vector<float> factors_;
  std::vector<float> squares_;
  std::vector<float> sums_;
  std::vector<uint32_t> touched_;
  WeightMixer mixer_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CLASS_BIGRAMS_H_
