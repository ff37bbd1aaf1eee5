#include "corpus/step_check.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace weft {
namespace {

constexpr int kLargestShift = 64;

// The lengths of the pairs of one file. Their square roots vary alike in long and short pairs.
class PairLengths {
 public:
  void Add(const TextPair& pair) {
    source_.push_back(std::sqrt(pair.source.size()));
    target_.push_back(std::sqrt(pair.target.size()));
  }

  size_t size() const { return source_.size(); }

  // Of source i and target i + shift, over [begin, end). Nothing if the variance of the lengths is
  // under `least_variation` times their squared mean.
  std::optional<double> Correlation(size_t begin, size_t end, int shift,
                                    double least_variation) const {
    double n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
    for (size_t i = begin; i < end; ++i) {
      const size_t j = i + shift;
      if (j >= target_.size() || source_[i] == 0 || target_[j] == 0) continue;
      n += 1;
      x += source_[i];
      y += target_[j];
      xx += source_[i] * source_[i];
      yy += target_[j] * target_[j];
      xy += source_[i] * target_[j];
    }
    const double x_spread = n * xx - x * x;
    const double y_spread = n * yy - y * y;
    if (n < 15 || x_spread < least_variation * x * x || y_spread < least_variation * y * y) {
      return std::nullopt;
    }
    return (n * xy - x * y) / std::sqrt(x_spread * y_spread);
  }

  // Divides the pairs into stretches of one shift each, so that the lengths fit best. This is the
  // Viterbi algorithm, with a cost for each change of shift.
  std::vector<StepFault> BestShifts() const {
    constexpr double kChangeCost = 6;
    constexpr double kShiftedCost = 0.1;  // For each pair, so that chance does not add up.
    constexpr double kWorstMisfit = 2;
    const double scale = std::accumulate(source_.begin(), source_.end(), 1.0) /
                         std::accumulate(target_.begin(), target_.end(), 1.0);
    // The best way to the current pair with one shift.
    struct Path {
      double cost = kChangeCost;
      size_t since = 0;
    };
    std::vector<Path> paths(2 * kLargestShift + 1);
    paths[kLargestShift].cost = 0;
    // For each pair, the last stretch of the best path through those before it.
    std::vector<std::pair<uint32_t, int>> last_stretch(size() + 1);
    double best = 0;
    for (size_t i = 0; i < size(); ++i) {
      const double after_change = best + kChangeCost;
      best = HUGE_VAL;
      for (int shift = -kLargestShift; shift <= kLargestShift; ++shift) {
        Path& path = paths[shift + kLargestShift];
        if (after_change < path.cost) path = {after_change, i};
        const size_t j = i + shift;
        path.cost += j >= size() || source_[i] == 0 || target_[j] == 0
                         ? kWorstMisfit / 2
                         : std::min(kWorstMisfit, std::abs(source_[i] - scale * target_[j]));
        if (shift != 0) path.cost += kShiftedCost;
        if (path.cost >= best) continue;
        best = path.cost;
        last_stretch[i + 1] = {path.since, shift};
      }
    }
    std::vector<StepFault> stretches;
    for (size_t end = size(); end > 0; end = last_stretch[end].first)
      stretches.push_back({last_stretch[end].first, end, last_stretch[end].second});
    std::reverse(stretches.begin(), stretches.end());
    return stretches;
  }

  // Whether the shift explains the stretch far better than no shift does.
  bool Confirms(const StepFault& stretch) const {
    const auto fit = [&](int shift) {
      return Correlation(stretch.begin, stretch.end, shift, 0.001);
    };
    return fit(stretch.shift).value_or(0) > std::max(0.6, fit(0).value_or(1) + 0.1);
  }

  // Whether [begin, end) is a long run of sentences whose lengths have nothing to do with each
  // other. Those of single words and short terms may well be so in a sound list.
  bool AreUnrelated(size_t begin, size_t end) const {
    constexpr size_t kFewestPairs = 100;
    constexpr double kSentenceBytes = 25;
    double bytes = 0;
    for (size_t i = begin; i < end; ++i) bytes += source_[i] * source_[i];
    return end >= begin + kFewestPairs && bytes >= kSentenceBytes * (end - begin) &&
           Correlation(begin, end, 0, 0.01).value_or(1) < 0.25;
  }

 private:
  std::vector<double> source_;
  std::vector<double> target_;
};

std::vector<StepFault> FindFaultsInFile(const PairLengths& lengths) {
  constexpr size_t kWindow = 40;
  std::vector<StepFault> faults;
  const auto add = [&](size_t begin, size_t end, int shift) {
    const size_t margin = shift == 0 ? kWindow / 4 : 3 + std::abs(shift);
    const StepFault fault = {begin - std::min(begin, margin),
                             std::min(lengths.size(), end + margin), shift, begin};
    if (faults.empty() || faults.back().end < fault.begin) return faults.push_back(fault);
    faults.back().end = std::max(faults.back().end, fault.end);
  };
  // Judges each run of windows that are not plainly in step.
  const auto add_unrelated = [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; at += kWindow / 2) {
      if (lengths.Correlation(at, std::min(end, at + kWindow), 0, 0.01).value_or(0) <= 0.6)
        continue;
      if (lengths.AreUnrelated(begin, at)) add(begin, at + kWindow / 2, 0);
      begin = at + kWindow / 2;
    }
    if (lengths.AreUnrelated(begin, end)) add(begin, end, 0);
  };
  size_t judged = 0;
  for (const StepFault& stretch : lengths.BestShifts()) {
    if (stretch.shift == 0 || !lengths.Confirms(stretch)) continue;
    add_unrelated(judged, stretch.begin);
    add(stretch.begin, stretch.end, stretch.shift);
    judged = stretch.end;
  }
  add_unrelated(judged, lengths.size());
  return faults;
}

}  // namespace

std::vector<StepFault> FindStepFaults(const PairSpool& text) {
  std::vector<StepFault> faults;
  PairLengths lengths;
  size_t start = 0;
  const auto end_file = [&] {
    for (const StepFault& fault : FindFaultsInFile(lengths))
      faults.push_back(
          {start + fault.begin, start + fault.end, fault.shift, start + fault.likely_begin});
    start += lengths.size();
    lengths = {};
  };
  uint32_t file = 0;
  text.ForEachBatch([&](absl::Span<const TextPair> pairs, size_t /*first*/) {
    for (const TextPair& pair : pairs) {
      if (std::exchange(file, pair.file) != pair.file) end_file();
      lengths.Add(pair);
    }
  });
  end_file();
  return faults;
}

}  // namespace weft
