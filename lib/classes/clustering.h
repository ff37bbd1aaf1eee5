#ifndef WEFT_CLASSES_CLUSTERING_H_
#define WEFT_CLASSES_CLUSTERING_H_

#include <cstdint>
#include <vector>

#include "classes/class_map.h"
#include "classes/gain_kernel.h"
#include "classes/neighbours.h"
#include "corpus/corpus.h"

namespace weft {

// A division of the vocabulary by spelling. Its term in the objective is `weight` times the sum,
// over word types, of log p(class | group).
struct SpellingGroups {
  std::vector<uint32_t> group_of;  // By word.
  double weight = 0;
};

// An assignment of words to classes, with the counts that the objective is made of. Up to a
// constant, and with f(n) = n log n, a class bigram model's log likelihood is the sum of f over
// class bigram counts less twice its sum over class counts. Const methods are thread-safe.
class Clustering {
 public:
  // How often one word stands next to each class.
  class Context {
   private:
    friend class Clustering;
    struct Side {
      std::vector<int32_t> counts;  // By class; without the word next to itself.
      std::vector<ClassId> seen;
    };

    WordId word_ = kUnknownWord;
    int32_t count_ = 0;
    int32_t repeats_ = 0;
    Side before_;
    Side after_;
    std::vector<GainTerm> terms_;
    std::vector<float> estimates_;
  };

  // `classes` is by word, each below `class_count`, which counts the markers' too.
  Clustering(const Corpus& corpus, std::vector<ClassId> classes, size_t class_count,
             std::vector<SpellingGroups> spellings);

  // Fills `context` for `word`. It is valid until the next Move().
  void Gather(WordId word, Context& context) const;

  // The class that suits the word best, or very nearly. A word alone in its class stays.
  ClassId BestClass(Context& context) const;

  // Exactly how much the objective would rise if the word moved to `id`.
  double Improvement(const Context& context, ClassId id) const;

  void Move(const Context& context, ClassId id);

  const std::vector<ClassId>& classes() const { return classes_; }
  int32_t WordsIn(ClassId id) const { return sizes_[id]; }

 private:
  void GatherSide(WordId word, const Neighbours& neighbours, Context::Side& side) const;
  // What the objective gains if the word, taken out of its class, is put into `id`.
  double Gain(const Context& context, ClassId id) const;
  // Adds the word's counts to class `id`, or with a sign of -1 takes them away.
  void Count(const Context& context, ClassId id, int sign);
  void AddBigrams(ClassId first, ClassId second, int32_t count);
  double Growth(int32_t count, int32_t added) const;
  size_t GroupRow(size_t spelling, WordId word) const {
    return spellings_[spelling].group_of[word] * stride_;
  }

  const Neighbours following_;
  const Neighbours preceding_;
  const std::vector<SpellingGroups> spellings_;
  const size_t class_count_;
  const size_t stride_;
  std::vector<ClassId> classes_;
  std::vector<int32_t> by_first_;   // Class bigram counts, a row for each first class.
  std::vector<int32_t> by_second_;  // The transpose.
  std::vector<int32_t> tokens_;     // By class.
  std::vector<int32_t> sizes_;      // Word types, by class.
  std::vector<std::vector<int32_t>> group_sizes_;  // For each spelling, a row for each group.
  std::vector<double> n_log_n_;
};

}  // namespace weft

#endif  // WEFT_CLASSES_CLUSTERING_H_
