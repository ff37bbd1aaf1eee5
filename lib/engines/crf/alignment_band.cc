#include "engines/crf/alignment_band.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace weft {

void AlignmentBand::SetMonotone(int source_size, int target_size) {
  order_.resize(source_size);
  std::iota(order_.begin(), order_.end(), 0);
  limits_.assign(source_size + 1, {0, target_size});
  MakeFeasible(target_size);
}

void AlignmentBand::SetFromLinks(int source_size, int target_size, absl::Span<const Link> links) {
  ties_.assign(source_size, Tie());
  for (const Link link : links) {
    if (link.target < target_size) AllowSpan(link.source, link.target, link.target + 1);
  }
  SetFromTies(target_size);
}

void AlignmentBand::SetFromSegmentation(int source_size, int target_size,
                                        absl::Span<const Segment> segments) {
  ties_.assign(source_size, Tie());
  for (const Segment& segment : segments) {
    const int end = std::min(segment.target_end, target_size);
    for (int j = segment.source_begin; j < segment.source_end && segment.target_begin < end; ++j) {
      AllowSpan(j, segment.target_begin, end);
    }
  }
  SetFromTies(target_size);
}

void AlignmentBand::AllowSpan(int source, int target_begin, int target_end) {
  Tie& tie = ties_[source];
  tie.begin = std::min(tie.begin, target_begin);
  tie.end = std::max(tie.end, target_end);
}

void AlignmentBand::SetFromTies(int target_size) {
  const size_t size = ties_.size();
  auto key = static_cast<float>(target_size);
  for (size_t j = size; j-- > 0;) {
    if (ties_[j].end > 0) key = static_cast<float>(ties_[j].begin + ties_[j].end - 1) / 2;
    ties_[j].key = key;
  }
  order_.resize(size);
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(),
            [this](int a, int b) { return std::tie(ties_[a].key, a) < std::tie(ties_[b].key, b); });

  // A step ends between the last word tied to what was read and the first tied to what was not.
  limits_.assign(size + 1, {0, target_size});
  for (size_t j = 0; j < size; ++j) {
    limits_[j + 1].fewest = std::max(limits_[j].fewest, ties_[order_[j]].end);
    const size_t back = size - 1 - j;
    limits_[back].most = std::min(limits_[back + 1].most, ties_[order_[back]].begin);
  }
  for (Limit& limit : limits_) {
    if (limit.fewest > limit.most) std::swap(limit.fewest, limit.most);
  }
  MakeFeasible(target_size);
}

// Afterwards every count within the limits lies on some alignment.
void AlignmentBand::MakeFeasible(int target_size) {
  const auto steps = static_cast<int>(order_.size());
  limits_[0] = {0, 0};
  for (int j = 1; j <= steps; ++j) {
    const int fewest = std::max(limits_[j - 1].fewest, target_size - kMaxFertility * (steps - j));
    const int most = std::min(limits_[j - 1].most + kMaxFertility, target_size);
    limits_[j] = {std::clamp(limits_[j].fewest, fewest, most),
                  std::clamp(limits_[j].most, fewest, most)};
  }
  for (int j = steps - 1; j > 0; --j) {
    limits_[j].fewest = std::max(limits_[j].fewest, limits_[j + 1].fewest - kMaxFertility);
    limits_[j].most = std::min(limits_[j].most, limits_[j + 1].most);
  }
}

}  // namespace weft
