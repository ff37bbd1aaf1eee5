#include "model/best_picks.h"

#include <algorithm>
#include <utility>

namespace weft {

void BestPicks::Add(std::vector<Hypothesis> list) {
  struct Extension {
    double total;
    size_t pick;
    size_t rank;
  };
  std::vector<Extension> extensions;
  for (size_t pick = 0; pick < picks_.size(); ++pick) {
    // Both lists are sorted, so an extension is beaten by all that rank no lower in either.
    for (size_t rank = 0; rank < list.size() && (pick + 1) * (rank + 1) <= count_; ++rank) {
      extensions.push_back({picks_[pick].total + list[rank].total, pick, rank});
    }
  }
  std::stable_sort(extensions.begin(), extensions.end(),
                   [](const Extension& a, const Extension& b) { return a.total > b.total; });
  extensions.resize(std::min(extensions.size(), count_));

  std::vector<std::shared_ptr<const Hypothesis>> kept(list.size());
  std::vector<Pick> next;
  next.reserve(extensions.size());
  for (const auto& [total, pick, rank] : extensions) {
    std::shared_ptr<const Detour> last = picks_[pick].last;
    if (rank > 0) {
      if (kept[rank] == nullptr) kept[rank] = std::make_shared<Hypothesis>(std::move(list[rank]));
      last = std::make_shared<Detour>(Detour{best_.size(), kept[rank], last});
    }
    next.push_back({total, std::move(last)});
  }
  picks_ = std::move(next);
  best_.push_back(std::move(list[0]));
}

std::vector<const Hypothesis*> BestPicks::operator[](size_t rank) const {
  std::vector<const Hypothesis*> pick;
  pick.reserve(best_.size());
  for (const Hypothesis& best : best_) pick.push_back(&best);
  for (const Detour* at = picks_[rank].last.get(); at != nullptr; at = at->previous.get()) {
    pick[at->sentence] = at->hypothesis.get();
  }
  return pick;
}

}  // namespace weft
