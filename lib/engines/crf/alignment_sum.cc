// The forward-backward and Viterbi algorithms over the hidden CRF's alignments. A cell is a number
// of source words read and a number of target classes begun; a step adds 0, 1 or 2 classes. Only
// the cells of the AlignmentBand are visited.

#include "engines/crf/alignment_sum.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace weft {
namespace {

using StepWays = std::array<double, kMaxFertility + 1>;

ClassId ClassBefore(absl::Span<const ClassId> target, int count) {
  return count > 0 ? target[count - 1] : kBeginClass;
}

auto ModelWays(const AlignmentSum::Input& input) {
  return [&input](size_t step) {
    return [word = input.scores[input.order[step]], target = input.target](int count) {
      const ClassId last = ClassBefore(target, count);
      return StepWays{word.Continue(last), word.One(last),
                      word.Two(ClassBefore(target, count - 1), last)};
    };
  };
}

double TotalLogScale(const AlignmentSum::Input& input) {
  double total = 0;
  for (const int32_t row : input.order) total += input.scores[row].log_scale;
  return total;
}

}  // namespace

template <bool kMax, typename Ways>
double AlignmentSum::Forward(const AlignmentBand& band, Ways ways) {
  const size_t steps = band.order().size();
  origins_.resize(steps + 1);
  ptrdiff_t cells = kMaxFertility;
  for (size_t j = 0; j <= steps; ++j) {
    origins_[j] = cells - band.fewest(j);
    cells += band.most(j) - band.fewest(j) + 1 + kMaxFertility;
  }
  forward_.resize(cells);
  std::fill_n(forward_.begin(), 2 * kMaxFertility + 1, 0);
  forward_[Cell(0, 0)] = 1;
  double log_scale = 0;
  for (size_t j = 1; j <= steps; ++j) {
    const auto ways_to = ways(j - 1);
    const int fewest = band.fewest(j);
    const int size = band.most(j) - fewest + 1;
    const double* before = &forward_[Cell(j - 1, fewest)];
    double* after = &forward_[Cell(j, fewest)];
    double sum = 0;
    for (int i = 0; i < size; ++i) {
      const StepWays way = ways_to(fewest + i);
      const double none = before[i] * way[0];
      const double one = before[i - 1] * way[1];
      const double two = before[i - 2] * way[2];
      after[i] = kMax ? std::max(none, std::max(one, two)) : none + one + two;
      sum += after[i];
    }
    after[size] = after[size + 1] = 0;
    if (sum < 1e-30 || sum > 1e30) {
      for (int i = 0; i < size; ++i) after[i] /= sum;
      log_scale += std::log(sum);
    }
  }
  return log_scale + std::log(forward_[Cell(steps, band.most(steps))]);
}

// Hands each cell's posterior back in proportion to the ways into it, which needs no scaling.
template <typename Ways>
void AlignmentSum::Backward(const AlignmentBand& band, absl::Span<const int32_t> order,
                            absl::Span<const ClassId> target, Ways ways,
                            std::vector<Label>& labels) {
  constexpr double kNegligible = 1e-6;
  labels.clear();
  posteriors_.assign(forward_.size(), 0);
  posteriors_[Cell(order.size(), band.most(order.size()))] = 1;
  for (size_t j = order.size(); j > 0; --j) {
    const auto ways_to = ways(j - 1);
    for (int count = band.fewest(j); count <= band.most(j); ++count) {
      const double posterior = posteriors_[Cell(j, count)];
      if (posterior < kNegligible) continue;
      StepWays way = ways_to(count);
      const size_t from = Cell(j - 1, count);
      for (int n = 0; n <= kMaxFertility; ++n) way[n] *= forward_[from - n];
      const double sum = way[0] + way[1] + way[2];
      for (int n = 0; n <= kMaxFertility; ++n) {
        way[n] = way[n] / sum * posterior;
        posteriors_[from - n] += way[n];
      }
      const auto add = [&](Role role, int before, double share) {
        if (share == 0) return;
        labels.push_back(
            {order[j - 1], role, ClassBefore(target, before), static_cast<float>(share)});
      };
      add(kContinueRole, count, way[0]);
      add(kLastRole, count, way[1] + way[2]);
      add(kFirstRole, count - 1, way[2]);
    }
  }
}

double AlignmentSum::LogSum(const Input& input) {
  return Forward<false>(input.band, ModelWays(input)) + TotalLogScale(input);
}

void AlignmentSum::Posteriors(const Input& input, std::vector<Label>& labels) {
  Backward(input.band, input.order, input.target, ModelWays(input), labels);
}

double AlignmentSum::LogMax(const Input& input) {
  return Forward<true>(input.band, ModelWays(input)) + TotalLogScale(input);
}

std::vector<int32_t> AlignmentSum::BestAlignment(const Input& input) const {
  std::vector<int32_t> rows(input.target.size());
  auto count = static_cast<int>(rows.size());
  for (size_t j = input.order.size(); j > 0; --j) {
    int before = input.band.fewest(j - 1);
    if (const int most = input.band.most(j - 1); before < most) {
      StepWays way = ModelWays(input)(j - 1)(count);
      for (int n = 0; n <= kMaxFertility; ++n) way[n] *= forward_[Cell(j - 1, count) - n];
      // Scores that have overflowed may favour a way that does not exist.
      const auto best = static_cast<int>(std::max_element(way.begin(), way.end()) - way.begin());
      before = std::clamp(count - best, before, most);
    }
    while (count > before) rows[--count] = input.order[j - 1];
  }
  return rows;
}

void AlignmentSum::GuessLabels(const AlignmentBand& band, absl::Span<const ClassId> target,
                               absl::Span<const Link> links, std::vector<Label>& labels) {
  constexpr double kLinked = 20;
  constexpr double kUneven = 0.4;  // For a word that begins no class, or two.
  // By count. A class likes to begin at its source word, and less so the further from it.
  std::vector<int32_t> sources(target.size() + 1, -1);
  for (const Link link : links) sources[link.target + 1] = link.source;
  const auto ways = [&](size_t step) {
    return [&, source = band.order()[step]](int count) {
      const auto liking = [&](int at) {
        if (at <= 0 || sources[at] < 0) return 1.0;
        const double distance = 1 + std::abs(sources[at] - source);
        return kLinked / (distance * distance);
      };
      return StepWays{kUneven, liking(count), kUneven * liking(count) * liking(count - 1)};
    };
  };
  Forward<false>(band, ways);
  Backward(band, band.order(), target, ways, labels);
}

}  // namespace weft
