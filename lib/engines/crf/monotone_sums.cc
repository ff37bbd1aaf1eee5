#include "engines/crf/monotone_sums.h"

#include <algorithm>
#include <cmath>

#include "base/hash.h"

namespace weft {

MonotoneSums::MonotoneSums(const ClassScores& scores)
    : scores_(scores),
      size_(scores.size()),
      potentials_(scores.classes()),
      numbers_(256),
      columns_(size_ + 1) {
  columns_.reserve(32 << 10);  // What a usual list needs.
  for (size_t j = 0; j < size_; ++j) log_scale_ += scores[j].log_scale;
}

const MonotoneSums::Potentials* MonotoneSums::PotentialsOf(ClassId id) {
  std::vector<Potentials>& potentials = potentials_[id];
  if (!potentials.empty()) return potentials.data();
  potentials.resize(size_);
  for (size_t j = 0; j < size_; ++j) {
    const WordPotentials word = scores_[j];
    potentials[j] = {word.Continue(id), word.One(id), word.two * word.shares[kFirstRole][id],
                     word.shares[kLastRole][id]};
  }
  return potentials.data();
}

inline double* MonotoneSums::Step(uint64_t key, Edge& edge) {
  const auto [number, added] = numbers_.Add(key);
  edge.far = edge.near;
  edge.near = (number + 1) * (size_ + 1);
  if (!added) return nullptr;
  columns_.resize(edge.near + size_ + 1);
  return &columns_[edge.near];
}

MonotoneSums::Edge MonotoneSums::Forward(size_t end) {
  Edge edge;
  uint64_t key = 0;
  for (size_t i = 0; i < end; ++i) {
    const Edge before = edge;
    double* const column = Step(key = HashCombine(key, classes_[i]), edge);
    if (column == nullptr) continue;
    const Potentials* const own = PotentialsOf(classes_[i]);
    const Potentials* const previous = PotentialsOf(classes_[i > 0 ? i - 1 : 0]);
    const double* const one_back = &columns_[before.near];
    const double* const two_back = &columns_[before.far];
    double sum = column[0] = i == 0 ? 1 : 0;
    for (size_t j = i > 0 ? (i - 1) / 2 : 0; j < size_; ++j) {
      const double begun = one_back[j] * own[j].one + two_back[j] * previous[j].first * own[j].last;
      column[j + 1] = sum = sum * own[j].continues + begun;
    }
  }
  return edge;
}

MonotoneSums::Edge MonotoneSums::Backward(size_t begin) {
  const size_t last = classes_.size() - 1;
  Edge edge;
  uint64_t key = 1;
  for (size_t i = last + 1; i-- > begin;) {
    const Edge after = edge;
    double* const column = Step(key = HashCombine(key, classes_[i]), edge);
    if (column == nullptr) continue;
    const Potentials* const own = PotentialsOf(classes_[i]);
    const Potentials* const next = PotentialsOf(classes_[std::min(i + 1, last)]);
    const Potentials* const second = PotentialsOf(classes_[std::min(i + 2, last)]);
    const double* const one_on = &columns_[after.near + 1];
    const double* const two_on = &columns_[after.far + 1];
    double sum = column[size_] = i == last ? 1 : 0;
    for (size_t j = size_ - (i < last ? (last - i - 1) / 2 : 0); j-- > 0;) {
      const double begun = one_on[j] * next[j].one + two_on[j] * next[j].first * second[j].last;
      column[j] = sum = sum * own[j].continues + begun;
    }
  }
  return edge;
}

std::optional<double> MonotoneSums::LogSum(absl::Span<const ClassId> target) {
  constexpr size_t kLongestSource = 100;
  constexpr size_t kMostColumnValues = 1 << 20;
  // A word's potentials sum to at most 3, so what has underflowed is nothing beside this.
  constexpr double kSmallestSum = 1e-230;
  if (target.empty() || target.size() > 2 * size_ || size_ > kLongestSource) return std::nullopt;
  if (columns_.size() > kMostColumnValues) {
    columns_.resize(size_ + 1);
    numbers_ = KeyNumbering();
  }
  classes_.assign(1, kBeginClass);
  classes_.insert(classes_.end(), target.begin(), target.end());

  // Every alignment has one source word at which the middle class begins.
  const size_t middle = target.size() / 2 + 1;
  const Edge before = Forward(middle);
  const Edge after = Backward(middle);
  const Potentials* const previous = PotentialsOf(classes_[middle - 1]);
  const Potentials* const own = PotentialsOf(classes_[middle]);
  const Potentials* const next = PotentialsOf(classes_[std::min(middle + 1, target.size())]);
  double sum = 0;
  for (size_t j = 0; j < size_; ++j) {
    const double one_back = columns_[before.near + j];
    const double as_last =
        one_back * own[j].one + columns_[before.far + j] * previous[j].first * own[j].last;
    const double as_first = one_back * own[j].first * next[j].last;
    sum += as_last * columns_[after.near + j + 1] + as_first * columns_[after.far + j + 1];
  }
  return sum > kSmallestSum ? std::optional(std::log(sum) + log_scale_) : std::nullopt;
}

}  // namespace weft
