#include "learn/problem.h"

#include <algorithm>
#include <utility>

namespace weft {

void ProblemBuilder::Add(uint32_t answer, absl::Span<const uint64_t> keys,
                         absl::Span<const float> offsets) {
  for (const uint64_t key : keys) {
    const auto [entry, added] = ids_.try_emplace(key, counts_.size());
    if (added) {
      counts_.push_back(0);
      problem_.keys.push_back(key);
    }
    ++counts_[entry->second];
    problem_.features.push_back(entry->second);
  }
  problem_.starts.push_back(problem_.features.size());
  problem_.answers.push_back(answer);
  problem_.offsets.insert(problem_.offsets.end(), offsets.begin(), offsets.end());
}

Problem ProblemBuilder::Build(uint32_t min_count) && {
  std::vector<uint32_t> kept;
  for (uint32_t id = 0; id < counts_.size(); ++id) {
    if (counts_[id] >= min_count && counts_[id] != problem_.size()) kept.push_back(id);
  }
  std::stable_sort(kept.begin(), kept.end(),
                   [&](uint32_t a, uint32_t b) { return counts_[a] > counts_[b]; });

  constexpr uint32_t kDropped = UINT32_MAX;
  std::vector<uint32_t> new_ids(counts_.size(), kDropped);
  std::vector<uint64_t> keys;
  keys.reserve(kept.size());
  for (const uint32_t id : kept) {
    new_ids[id] = keys.size();
    keys.push_back(problem_.keys[id]);
  }
  problem_.keys = std::move(keys);

  size_t read = 0;
  size_t written = 0;
  for (size_t example = 0; example < problem_.size(); ++example) {
    for (; read < problem_.starts[example + 1]; ++read) {
      const uint32_t id = new_ids[problem_.features[read]];
      if (id != kDropped) problem_.features[written++] = id;
    }
    problem_.starts[example + 1] = written;
  }
  problem_.features.resize(written);
  return std::move(problem_);
}

}  // namespace weft
