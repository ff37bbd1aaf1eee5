#ifndef WEFT_MODEL_BEST_PICKS_H_
#define WEFT_MODEL_BEST_PICKS_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "decode/sentence.h"

namespace weft {

// The best ways to pick one hypothesis for each sentence of a text, best first. It holds each
// sentence's best hypothesis, and only those others that one of the picks still has.
class BestPicks {
 public:
  explicit BestPicks(size_t count) : count_(count), picks_(1) {}

  // The next sentence's hypotheses, best first. There must be one.
  void Add(std::vector<Hypothesis> list);

  size_t size() const { return picks_.size(); }

  // A hypothesis for each sentence. They last until the next Add().
  std::vector<const Hypothesis*> operator[](size_t rank) const;

 private:
  // A sentence for which a pick does not take the best hypothesis.
  struct Detour {
    size_t sentence;
    std::shared_ptr<const Hypothesis> hypothesis;
    std::shared_ptr<const Detour> previous;
  };
  struct Pick {
    double total = 0;
    std::shared_ptr<const Detour> last;
  };

  const size_t count_;
  std::vector<Hypothesis> best_;  // Of each sentence.
  std::vector<Pick> picks_;
};

}  // namespace weft

#endif  // WEFT_MODEL_BEST_PICKS_H_
