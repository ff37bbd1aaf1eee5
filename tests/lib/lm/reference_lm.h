#ifndef WEFT_TESTS_LIB_LM_REFERENCE_LM_H_
#define WEFT_TESTS_LIB_LM_REFERENCE_LM_H_

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "base/random.h"
#include "lm/language_model.h"
#include "tests/support/support.h"

// The textbook definitions, on maps of whole n-grams, to check the estimator against.

namespace weft {

using Ids = std::vector<WordId>;

// Lines of skewed random words "w0", "w1"..., some of them empty.
inline std::vector<std::string> RandomLines(size_t count, uint64_t words, uint64_t seed) {
  Random random(seed);
  std::vector<std::string> lines(count);
  for (std::string& line : lines) {
    for (uint64_t i = random.Below(10); i > 0; --i) {
      line += "w" + std::to_string(random.Below(1 + random.Below(1 + random.Below(words)))) + " ";
    }
  }
  return lines;
}

inline Ids WithMarkers(WordSpan sentence) {
  Ids ids = {kBeginSentence};
  ids.insert(ids.end(), sentence.begin(), sentence.end());
  ids.push_back(kEndSentence);
  return ids;
}

// The last `length` ids before `end`, or as many as there are.
inline Ids Tail(const Ids& ids, size_t end, size_t length) {
  return {ids.begin() + (end - std::min(end, length)), ids.begin() + end};
}

inline double SumOfPowers(const std::vector<float>& log10s) {
  double sum = 0;
  for (const float log10 : log10s) sum += std::pow(10, log10);
  return sum;
}

class ReferenceCounts {
 public:
  // Counts `event` after every end of `context` that is at least `shortest` long.
  void Add(Ids context, WordId event, size_t shortest = 0) {
    for (; context.size() >= shortest; context.erase(context.begin())) {
      ++counts_[context][event];
      if (context.empty()) break;
    }
  }

  // Interpolates down to contexts of length `shortest`, and then with `lowest`. Events seen at most
  // `prune` times after a longer context than the empty one give their mass to the backoff.
  double WittenBell(const Ids& context, WordId event, double lowest, size_t shortest = 0,
                    int prune = 0) const {
    if (context.size() < shortest) return lowest;
    const double lower =
        context.empty() ? lowest : WittenBell(Shorter(context), event, lowest, shortest, prune);
    const auto found = counts_.find(context);
    if (found == counts_.end()) return lower;
    double total = 0;
    double mass = 0;
    for (const auto& [other, count] : found->second) {
      total += count + 1;
      const bool pruned = !context.empty() && count <= prune;
      mass += (pruned ? count + 1 : 1) * lower + (!pruned && other == event ? count : 0);
    }
    return mass / total;
  }

  double KneserNey(const Ids& context, WordId event, double lowest, size_t order) {
    if (adjusted_.empty()) Adjust(order);
    const double lower =
        context.empty() ? lowest : KneserNey(Shorter(context), event, lowest, order);
    const auto found = adjusted_.find(context);
    if (found == adjusted_.end()) return lower;
    const std::vector<double> discounts = Discounts(context.size());
    double total = 0;
    double mass = 0;
    for (const auto& [other, count] : found->second) {
      const double discount = discounts[std::min(count, 3) - 1];
      total += count;
      mass += discount * lower + (other == event ? count - discount : 0);
    }
    return mass / total;
  }

  bool Has(const Ids& context, WordId event) const {
    return counts_.count(context) != 0 && counts_.at(context).count(event) != 0;
  }

 private:
  static Ids Shorter(const Ids& context) { return {context.begin() + 1, context.end()}; }

  void Adjust(size_t order) {
    for (const auto& [context, events] : counts_) {
      if (context.size() + 1 == order || (!context.empty() && context[0] == kBeginSentence)) {
        adjusted_[context] = events;
      }
      if (context.empty()) continue;
      for (const auto& entry : events) ++adjusted_[Shorter(context)][entry.first];
    }
    for (const auto& [context, events] : adjusted_) {
      for (const auto& entry : events) ++of_count_[context.size()][entry.second];
    }
  }

  std::vector<double> Discounts(size_t length) {
    std::map<int, double>& n = of_count_[length];
    const double y = n[1] / (n[1] + 2 * n[2]);
    std::vector<double> d = {1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2],
                             3 - 4 * y * n[4] / n[3]};
    if (n[1] * n[2] * n[3] > 0 && d[0] > 0 && d[1] > 0 && d[2] > 0) return d;
    return {0.5, 1, 1.5};
  }

  std::map<Ids, std::map<WordId, int>> counts_;
  std::map<Ids, std::map<WordId, int>> adjusted_;
  std::map<size_t, std::map<int, double>> of_count_;
};

}  // namespace weft

#endif  // WEFT_TESTS_LIB_LM_REFERENCE_LM_H_
