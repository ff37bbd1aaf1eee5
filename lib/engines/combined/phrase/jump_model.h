#ifndef WEFT_ENGINES_COMBINED_PHRASE_JUMP_MODEL_H_
#define WEFT_ENGINES_COMBINED_PHRASE_JUMP_MODEL_H_

#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "classes/class_map.h"
#include "corpus/corpus.h"

namespace weft {

// A sentence's source positions in the order in which they are translated.
using SourceOrder = std::vector<int32_t>;

// One for each sentence of a corpus, stored end to end.
class SourceOrders {
 public:
  void Add(const SourceOrder& order) {
    positions_.insert(positions_.end(), order.begin(), order.end());
    starts_.push_back(positions_.size());
  }

  absl::Span<const int32_t> operator[](size_t i) const {
    return {positions_.data() + starts_[i], starts_[i + 1] - starts_[i]};
  }
  size_t size() const { return starts_.size() - 1; }

 private:
  std::vector<int32_t> positions_;
  std::vector<size_t> starts_ = {0};
};

// A value for each jump within one sentence: from a position or -1, the start, to a position or
// size(), the end.
class JumpTable {
 public:
  // Every jump starts at `beyond`, and one longer than `reach` keeps it, unless it is to the end.
  JumpTable(int size, int reach, float beyond)
      : size_(size), reach_(reach), beyond_(beyond), values_((size + 1) * Width(), beyond) {}

  int size() const { return size_; }
  int reach() const { return reach_; }

  float operator()(int from, int to) const {
    return to == size_ || std::abs(to - from) <= reach_ ? values_[Cell(from, to)] : beyond_;
  }
  void Set(int from, int to, float value) { values_[Cell(from, to)] = value; }

  JumpTable Times(float factor) const;

 private:
  size_t Width() const { return 2 * reach_ + 2; }
  size_t Cell(int from, int to) const {
    return (from + 1) * Width() + (to == size_ ? Width() - 1 : to - from + reach_);
  }

  int size_;
  int reach_;
  float beyond_;
  std::vector<float> values_;
};

// Which source word is translated next: a softmax over the positions near the last one. It looks
// at the words and classes around both ends of a jump, and at those jumped over. Immutable,
// mappable, thread-safe and cheap to copy.
class JumpModel {
 public:
  JumpModel() = default;

  // `reach` is the longest jump that it tells apart. The result does not depend on `threads`.
  static JumpModel Train(const Sentences& source, const ClassMap& classes,
                         const SourceOrders& orders, int reach, uint64_t seed, int threads = 1);

  // The same with 8 bits a weight.
  JumpModel Quantized() const;

  static absl::StatusOr<JumpModel> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Natural log probabilities. A word's spelling gives it a class if it is unknown.
  JumpTable Predict(WordSpan words, absl::Span<const std::string> spellings,
                    const ClassMap& class_map) const;

 private:
  // Found by hashing. One of the two is empty.
  Array<float> weights_;
  Array<int8_t> steps_;
  float unit_ = 1;
  int32_t reach_ = 1;
};

// A distortion limit that suits the corpus: the distance up to which two source words often
// change places, from 6 to 12.
int ChooseDistortionLimit(const SourceOrders& orders);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_PHRASE_JUMP_MODEL_H_
