// The exact line search of MERT (Och 2003).
//
// Along a direction in weight space, each hypothesis' score is a straight line in the step taken. A
// list's first choice is the line on top, so it changes only at the corners of the lines' upper
// envelope. A sweep over the corners of all lists, in order, gives corpus BLEU on every interval.

#include "tune/line_search.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

namespace weft {
namespace {

// A hypothesis' score along the search line.
struct ScoreLine {
  float intercept;
  float slope;
  uint32_t hypothesis;
};

// Where a list's best hypothesis changes.
struct Crossing {
  double step;
  uint32_t list;
  uint32_t hypothesis;
};

// Appends the corners of the lines' upper envelope, and returns the hypothesis that is best before
// the first. An envelope has few corners, so finding each by a scan is quicker than sorting.
uint32_t TraceEnvelope(std::vector<ScoreLine>& lines, uint32_t list,
                       std::vector<Crossing>& crossings) {
  ScoreLine top = *std::min_element(lines.begin(), lines.end(), [](ScoreLine a, ScoreLine b) {
    return std::tie(a.slope, b.intercept) < std::tie(b.slope, a.intercept);
  });
  const uint32_t first = top.hypothesis;
  for (double previous = -HUGE_VAL;;) {
    lines.erase(std::remove_if(lines.begin(), lines.end(),
                               [&](ScoreLine line) { return line.slope <= top.slope; }),
                lines.end());
    if (lines.empty()) return first;
    double nearest = HUGE_VAL;
    ScoreLine next = lines.front();
    for (const ScoreLine line : lines) {
      const double step =
          (double{top.intercept} - line.intercept) / (double{line.slope} - top.slope);
      if (step < nearest || (step == nearest && line.slope > next.slope)) {
        nearest = step;
        next = line;
      }
    }
    top = next;
    previous = std::max(previous, nearest);  // Rounding must not put corners out of order.
    crossings.push_back({previous, list, top.hypothesis});
  }
}

double PointBetween(double low, double high) {
  if (std::isinf(low)) return std::min(0.0, high - 0.1 * (1 + std::abs(high)));
  if (std::isinf(high)) return std::max(0.0, low + 0.1 * (1 + std::abs(low)));
  return (low + high) / 2;
}

}  // namespace

LineOptimum SearchLine(TuningLists lists, absl::Span<const double> weights,
                       absl::Span<const double> direction) {
  constexpr double kNarrowest = 1e-5;  // A narrower interval may be only rounding.
  std::vector<Crossing> crossings;
  std::vector<uint32_t> chosen;
  BleuStats corpus;
  std::vector<float> intercepts;
  std::vector<float> slopes;
  std::vector<ScoreLine> lines;
  for (uint32_t s = 0; s < lists.size(); ++s) {
    lists[s].Score(weights, intercepts);
    lists[s].Score(direction, slopes);
    lines.resize(slopes.size());
    for (uint32_t h = 0; h < lines.size(); ++h) lines[h] = {intercepts[h], slopes[h], h};
    chosen.push_back(TraceEnvelope(lines, s, crossings));
    corpus.Add(lists[s].Stats(chosen.back()));
  }
  if (crossings.empty()) return {0, corpus.Bleu()};
  std::stable_sort(crossings.begin(), crossings.end(),
                   [](const Crossing& a, const Crossing& b) { return a.step < b.step; });

  LineOptimum best = {PointBetween(-HUGE_VAL, crossings.front().step), corpus.Bleu()};
  for (size_t i = 0; i < crossings.size(); ++i) {
    const Crossing& crossing = crossings[i];
    corpus.Add(lists[crossing.list].Stats(chosen[crossing.list]), -1);
    chosen[crossing.list] = crossing.hypothesis;
    corpus.Add(lists[crossing.list].Stats(crossing.hypothesis));
    const double end = i + 1 < crossings.size() ? crossings[i + 1].step : HUGE_VAL;
    if (end - crossing.step < kNarrowest * (1 + std::abs(crossing.step))) continue;
    const LineOptimum here = {PointBetween(crossing.step, end), corpus.Bleu()};
    if (here.bleu > best.bleu ||
        (here.bleu == best.bleu && std::abs(here.step) < std::abs(best.step))) {
      best = here;
    }
  }
  return best;
}

}  // namespace weft
