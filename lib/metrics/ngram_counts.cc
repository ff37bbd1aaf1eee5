#include "metrics/ngram_counts.h"

#include <algorithm>

#include "base/hash.h"

namespace weft {

void NgramCounts::AddReference(absl::Span<const Symbol> reference) {
  std::vector<uint32_t> seen(counts_.size() + reference.size() * max_order_);
  for (size_t begin = 0; begin < reference.size(); ++begin) {
    uint64_t hash = 0;
    for (const Symbol symbol : reference.subspan(begin, max_order_)) {
      hash = HashCombine(hash, symbol);
      const auto [entry, added] = positions_.try_emplace(hash, counts_.size());
      if (added) counts_.push_back(0);
      counts_[entry->second] = std::max(counts_[entry->second], ++seen[entry->second]);
    }
  }
}

void NgramCounts::CountMatches(absl::Span<const Symbol> hypothesis,
                               absl::Span<double> matches) const {
  std::vector<uint32_t> left = counts_;
  for (size_t begin = 0; begin < hypothesis.size(); ++begin) {
    uint64_t hash = 0;
    for (size_t n = 0; n < max_order_ && begin + n < hypothesis.size(); ++n) {
      hash = HashCombine(hash, hypothesis[begin + n]);
      const auto entry = positions_.find(hash);
      if (entry == positions_.end()) break;  // No longer n-gram can be here either.
      if (left[entry->second] == 0) continue;
      --left[entry->second];
      ++matches[n];
    }
  }
}

}  // namespace weft
