// A discriminative model of word order. A jump goes from the source word that was translated last
// to the one that is translated next. Its score is a sum of hashed weights, for the words and
// classes around both of its ends and for those that it crosses. A softmax over the jumps within
// reach makes that a probability. AdaGrad learns the weights from the order that the word links
// imply.

#include "engines/combined/phrase/jump_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "base/hash.h"
#include "base/memory/huge_vector.h"
#include "base/parallel/threads.h"
#include "base/progress.h"
#include "base/random.h"
#include "learn/adagrad.h"
#include "learn/quantize.h"
#include "learn/softmax.h"

namespace weft {
namespace {

constexpr float kUnlikelyJump = -14;
constexpr size_t kMostJumpPasses = 3;
constexpr size_t kEnoughJumpWords = 5'000'000;  // In all passes together.
constexpr float kJumpLearningRate = 0.07F;
constexpr float kJumpFirstSquares = 0.3F;  // Keeps a feature that is seen once from a full step.

// A feature of one end of a jump has a row of weights, one for each kind of jump.
constexpr int kJumpKinds = 8;
constexpr int kFromRows = 9;
constexpr int kToRows = 9;
constexpr int kPairWeights = 5;

int KindOfJump(int distance) {
  if (distance > 0) return distance <= 3 ? distance - 1 : distance <= 6 ? 3 : 4;
  return distance == -1 ? 5 : distance >= -3 ? 6 : 7;
}

// Where the weights of one sentence's features are. Positions run from -1 to size().
class JumpFeatures {
 public:
  JumpFeatures(WordSpan words, absl::Span<const ClassId> classes, size_t weight_count, int reach)
      : words_(words), classes_(classes), mask_(weight_count - 1), reach_(reach) {
    places_.reserve(size() + 2);
    for (int i = -1; i <= size(); ++i) {
      Place& place = places_.emplace_back();
      const uint64_t w = Word(i);
      const uint64_t c = Class(i);
      place.from = {Row(1, w),
                    Row(2, c),
                    Row(3, Word(i + 1)),
                    Row(4, Class(i + 1)),
                    Row(5, Class(i + 2)),
                    Row(6, c, Class(i + 1)),
                    Row(7, Class(i + 1), Class(i + 2)),
                    Row(8, Class(i - 1), c),
                    Row(9, Word(i + 2))};
      place.to = {Row(10, w),
                  Row(11, c),
                  Row(12, Word(i - 1)),
                  Row(13, Class(i - 1)),
                  Row(14, Class(i + 1)),
                  Row(15, Class(i - 1), c),
                  Row(16, c, Class(i + 1)),
                  Row(17, Word(i + 1)),
                  Row(18, std::clamp(size() - i, 0, 4), std::min(i, 3))};
      place.between = Row(19, c);
    }
  }

  int size() const { return static_cast<int>(words_.size()); }

  // The positions that may follow `from`.
  void Candidates(int from, std::vector<int>& targets) const {
    targets.clear();
    for (int to = std::max(0, from - reach_); to <= std::min(size() - 1, from + reach_); ++to) {
      if (to != from) targets.push_back(to);
    }
    targets.push_back(size());
  }

  const auto& FromRows(int from) const { return places_[from + 1].from; }
  const auto& ToRows(int to) const { return places_[to + 1].to; }

  // Its weights are for being jumped over to the right, and to the left.
  uint32_t BetweenRow(int position) const { return places_[position + 1].between; }

  std::array<uint32_t, kPairWeights> PairWeights(int from, int to) const {
    const uint64_t way = to == from + 1 ? 0 : to > from ? 1 : 2;
    const uint64_t distance = std::clamp(to - from, -reach_, reach_) + reach_;
    return {WeightIndex(20 + way, Class(from), Class(to)),
            WeightIndex(23 + way, Word(from), Class(to)),
            WeightIndex(26 + way, Class(from + 1), Class(to)),
            WeightIndex(29 + way, Class(from), Class(to + 1)),
            WeightIndex(32, distance, to == size() ? 1 : 0)};
  }

 private:
  struct Place {
    std::array<uint32_t, kFromRows> from;
    std::array<uint32_t, kToRows> to;
    uint32_t between;
  };

  uint64_t At(WordSpan ids, int i) const {
    return i < 0 ? kBeginSentence : i >= size() ? kEndSentence : ids[i];
  }
  uint64_t Word(int i) const { return At(words_, i); }
  uint64_t Class(int i) const { return At(classes_, i); }
  uint32_t WeightIndex(uint64_t feature, uint64_t a, uint64_t b) const {
    return Mix64(feature << 56 ^ a << 28 ^ b) & mask_;
  }
  uint32_t Row(uint64_t feature, uint64_t a, uint64_t b = 0) const {
    return WeightIndex(feature, a, b) / kJumpKinds * kJumpKinds;
  }

  WordSpan words_;
  absl::Span<const ClassId> classes_;
  uint64_t mask_;
  int reach_;
  std::vector<Place> places_;
};

using KindRow = std::array<float, kJumpKinds>;
using PairIndices = std::array<uint32_t, kPairWeights>;

// The log probabilities of one sentence's jumps under the weights as they are when it is made.
template <typename Weight>
class JumpScorer {
 public:
  // Each weight counts `unit` times.
  JumpScorer(const JumpFeatures& features, const Weight* weights, float unit = 1)
      : features_(features), weights_(weights), unit_(unit), crossed_(features.size() + 1) {
    to_.reserve(features.size() + 1);
    for (int i = 0; i <= features.size(); ++i) {
      for (const uint32_t row : features.FromRows(i - 1)) __builtin_prefetch(weights + row);
      for (const uint32_t row : features.ToRows(i)) __builtin_prefetch(weights + row);
    }
    for (int to = 0; to <= features.size(); ++to) to_.push_back(Sum(features.ToRows(to)));
    for (int i = 0; i < features.size(); ++i) {
      const Weight* between = weights + features.BetweenRow(i);
      crossed_[i + 1] = {crossed_[i][0] + between[0], crossed_[i][1] + between[1]};
    }
  }

  void Score(int from, const std::vector<int>& targets, std::vector<float>& logs) {
    pair_indices_.clear();
    for (const int to : targets) {
      pair_indices_.push_back(features_.PairWeights(from, to));
      for (const uint32_t index : pair_indices_.back()) __builtin_prefetch(weights_ + index);
    }
    const KindRow from_row = Sum(features_.FromRows(from));
    logs.clear();
    for (const int to : targets) {
      const int kind = KindOfJump(to - from);
      float score = from_row[kind] + to_[to][kind];
      score += to > from ? crossed_[to][0] - crossed_[from + 1][0]
                         : crossed_[from][1] - crossed_[to + 1][1];
      for (const uint32_t index : pair_indices_[logs.size()]) score += weights_[index];
      logs.push_back(unit_ * score);
    }
    LogSoftmax(absl::MakeSpan(logs));
  }

  // By target of the last Score().
  const std::vector<PairIndices>& pair_indices() const { return pair_indices_; }

 private:
  KindRow Sum(absl::Span<const uint32_t> rows) const {
    KindRow sum = {};
    for (const uint32_t row : rows) {
      for (int kind = 0; kind < kJumpKinds; ++kind) sum[kind] += weights_[row + kind];
    }
    return sum;
  }

  const JumpFeatures& features_;
  const Weight* weights_;
  float unit_;
  std::vector<KindRow> to_;
  std::vector<std::array<float, 2>> crossed_;  // Prefix sums.
  std::vector<PairIndices> pair_indices_;
};

template <typename Scorer>
JumpTable TabulateJumps(const JumpFeatures& features, Scorer scorer, int reach) {
  JumpTable table(features.size(), reach, kUnlikelyJump);
  std::vector<int> targets;
  std::vector<float> logs;
  for (int from = -1; from < features.size(); ++from) {
    features.Candidates(from, targets);
    scorer.Score(from, targets, logs);
    for (size_t i = 0; i < targets.size(); ++i) {
      table.Set(from, targets[i], std::max(logs[i], kUnlikelyJump));
    }
  }
  return table;
}

// The gradient of one sentence's log likelihood. An index may come more than once.
struct JumpGradient {
  std::vector<std::pair<uint32_t, float>> cells;
  std::vector<std::pair<uint32_t, KindRow>> rows;
};

// Holds scratch space.
class JumpLikelihood {
 public:
  void Differentiate(const JumpFeatures& features, const float* weights,
                     absl::Span<const int32_t> order, JumpGradient& gradient) {
    const int size = features.size();
    JumpScorer scorer(features, weights);
    gradient.cells.clear();
    gradient.rows.clear();
    to_gradients_.assign(size + 1, {});
    crossing_changes_.assign(size + 1, {});
    for (int step = 0; step <= size; ++step) {
      const int from = step == 0 ? -1 : order[step - 1];
      const int next = step == size ? size : order[step];
      features.Candidates(from, targets_);
      if (!std::binary_search(targets_.begin(), targets_.end(), next)) continue;
      scorer.Score(from, targets_, logs_);
      const KindRow from_gradient = AddJumps(scorer.pair_indices(), from, next, gradient);
      for (const uint32_t row : features.FromRows(from))
        gradient.rows.emplace_back(row, from_gradient);
    }
    std::array<float, 2> crossing = {};
    for (int i = 0; i <= size; ++i) {
      for (const uint32_t row : features.ToRows(i))
        gradient.rows.emplace_back(row, to_gradients_[i]);
      for (int way = 0; way < 2 && i < size; ++way) {
        gradient.cells.emplace_back(features.BetweenRow(i) + way,
                                    crossing[way] += crossing_changes_[i][way]);
      }
    }
  }

 private:
  // Returns the gradient of the rows of `from`.
  KindRow AddJumps(const std::vector<PairIndices>& indices, int from, int next,
                   JumpGradient& gradient) {
    KindRow from_gradient = {};
    for (size_t i = 0; i < targets_.size(); ++i) {
      const int to = targets_[i];
      const float slope = (to == next ? 1.0F : 0.0F) - std::exp(logs_[i]);
      if (std::abs(slope) < 1e-3F) continue;
      from_gradient[KindOfJump(to - from)] += slope;
      to_gradients_[to][KindOfJump(to - from)] += slope;
      crossing_changes_[std::min(from, to) + 1][to > from ? 0 : 1] += slope;
      crossing_changes_[std::max(from, to)][to > from ? 0 : 1] -= slope;
      for (const uint32_t index : indices[i]) gradient.cells.emplace_back(index, slope);
    }
    return from_gradient;
  }

  std::vector<KindRow> to_gradients_;
  std::vector<std::array<float, 2>> crossing_changes_;  // Differences, to be summed.
  std::vector<int> targets_;
  std::vector<float> logs_;
};

class JumpAdaGrad {
 public:
  explicit JumpAdaGrad(size_t weight_count)
      : weights_(weight_count), squares_(weight_count, kJumpFirstSquares) {}

  const float* weights() const { return weights_.data(); }

  // Each thread takes its own range of the weights through the whole batch, in order.
  void Step(absl::Span<const JumpGradient> batch, int threads) {
    const size_t range = (weights_.size() / kJumpKinds / threads + 1) * kJumpKinds;
    RunWorkers(threads, [&](int worker) {
      const auto own = [range, first = worker * range](size_t index) {
        return index - first < range;
      };
      const auto fetch = [&](size_t index) {
        __builtin_prefetch(&squares_[own(index) ? index : 0]);
      };
      for (const JumpGradient& gradient : batch) {
        for (const auto& cell : gradient.cells) fetch(cell.first);
        for (const auto& row : gradient.rows) fetch(row.first);
        for (const auto& [index, slope] : gradient.cells) {
          if (own(index)) AdaGradStep(slope, kJumpLearningRate, weights_[index], squares_[index]);
        }
        for (const auto& [row, slopes] : gradient.rows) {
          if (own(row)) StepRow(row, slopes);
        }
      }
    });
  }

  Array<float> TakeWeights() {
    const auto owner = std::make_shared<const HugeVector<float>>(std::move(weights_));
    return {{owner->data(), owner->size()}, owner};
  }

 private:
  // On copies, so that the compiler can take the whole row at once.
  void StepRow(uint32_t row, const KindRow& slopes) {
    KindRow squares;
    KindRow weights;
    std::copy_n(&squares_[row], kJumpKinds, squares.begin());
    std::copy_n(&weights_[row], kJumpKinds, weights.begin());
    for (int kind = 0; kind < kJumpKinds; ++kind) {
      AdaGradStep(slopes[kind], kJumpLearningRate, weights[kind], squares[kind]);
    }
    std::copy(squares.begin(), squares.end(), &squares_[row]);
    std::copy(weights.begin(), weights.end(), &weights_[row]);
  }

  HugeVector<float> weights_;
  HugeVector<float> squares_;
};

}  // namespace

JumpTable JumpTable::Times(float factor) const {
  JumpTable scaled = *this;
  scaled.beyond_ *= factor;
  for (float& value : scaled.values_) value *= factor;
  return scaled;
}

JumpModel JumpModel::Train(const Sentences& source, const ClassMap& classes,
                           const SourceOrders& orders, int reach, uint64_t seed, int threads) {
  const size_t words = source.words().size();
  size_t weight_count = 1 << 10;
  while (weight_count < std::min<size_t>(3 * words, 1 << 24)) weight_count *= 2;
  const size_t passes = std::min(kEnoughJumpWords / (words + 1) + 1, kMostJumpPasses);
  // A small corpus needs steps enough, and a large one few meetings of the threads.
  const auto batch_words = static_cast<size_t>(std::sqrt(words) / 3);
  JumpAdaGrad trainer(weight_count);
  std::vector<JumpLikelihood> workers(threads);
  std::vector<JumpGradient> batch(batch_words + 1);
  std::vector<uint32_t> sentences(source.size());
  std::iota(sentences.begin(), sentences.end(), 0);
  Random random(seed);
  Progress progress("learning word order", passes * source.size());
  for (size_t pass = 0; pass < passes; ++pass) {
    random.Shuffle(sentences);
    for (size_t begin = 0, end = 0; begin < sentences.size(); begin = end) {
      for (size_t taken = 0; end < sentences.size() && taken <= batch_words; ++end)
        taken += source[sentences[end]].size() + 1;
      ParallelFor(end - begin, threads, [&](size_t place, int worker) {
        const uint32_t i = sentences[begin + place];
        const std::vector<ClassId> word_classes = classes.ClassesOf(source[i]);
        workers[worker].Differentiate(JumpFeatures(source[i], word_classes, weight_count, reach),
                                      trainer.weights(), orders[i], batch[place]);
      });
      trainer.Step({batch.data(), end - begin}, threads);
      progress.Advance(end - begin);
    }
  }
  JumpModel model;
  model.weights_ = trainer.TakeWeights();
  model.reach_ = reach;
  return model;
}

JumpModel JumpModel::Quantized() const {
  JumpModel model;
  std::vector<int8_t> steps(weights_.size());
  model.unit_ = QuantizeToBytes(weights_, steps.data());
  model.steps_ = Array<int8_t>(std::move(steps));
  model.reach_ = reach_;
  return model;
}

absl::StatusOr<JumpModel> JumpModel::Load(const PartReader& part) {
  JumpModel model;
  if (part.Has("steps")) {
    WEFT_ASSIGN_OR_RETURN(model.steps_, part.Get<int8_t>("steps"));
    WEFT_ASSIGN_OR_RETURN(model.unit_, part.GetValue<float>("unit"));
  } else {
    WEFT_ASSIGN_OR_RETURN(model.weights_, part.Get<float>("weights"));
  }
  WEFT_ASSIGN_OR_RETURN(model.reach_, part.GetValue<int32_t>("reach"));
  const size_t count = model.weights_.size() + model.steps_.size();
  if (count < kJumpKinds || (count & (count - 1)) != 0) return part.Damaged("weights");
  if (model.reach_ < 1 || model.reach_ > 1000) return part.Damaged("reach");
  return model;
}

void JumpModel::Save(const PartWriter& part) const {
  if (steps_.empty()) {
    part.Put("weights", weights_);
  } else {
    part.Put("steps", steps_);
    part.PutValue("unit", unit_);
  }
  part.PutValue("reach", reach_);
}

JumpTable JumpModel::Predict(WordSpan words, absl::Span<const std::string> spellings,
                             const ClassMap& class_map) const {
  std::vector<ClassId> classes(words.size());
  for (size_t i = 0; i < words.size(); ++i) classes[i] = class_map.ClassOf(words[i], spellings[i]);
  const JumpFeatures features(words, classes, weights_.size() + steps_.size(), reach_);
  return steps_.empty()
             ? TabulateJumps(features, JumpScorer(features, weights_.data()), reach_)
             : TabulateJumps(features, JumpScorer(features, steps_.data(), unit_), reach_);
}

int ChooseDistortionLimit(const SourceOrders& orders) {
  constexpr int kLeast = 6;
  constexpr int kMost = 12;
  constexpr double kOften = 0.05;
  std::array<double, kMost + 1> pairs = {};
  std::array<double, kMost + 1> exchanged = {};
  for (size_t sentence = 0; sentence < orders.size(); ++sentence) {
    const absl::Span<const int32_t> order = orders[sentence];
    std::vector<size_t> turn(order.size());
    for (size_t i = 0; i < order.size(); ++i) turn[order[i]] = i;
    for (size_t distance = kLeast; distance <= kMost; ++distance) {
      for (size_t i = 0; i + distance < turn.size(); ++i) {
        ++pairs[distance];
        exchanged[distance] += turn[i] > turn[i + distance] ? 1 : 0;
      }
    }
  }
  // Exchanging two words takes a limit of their distance plus one.
  int limit = kLeast;
  while (limit < kMost && exchanged[limit] > kOften * pairs[limit]) ++limit;
  return limit;
}

}  // namespace weft
