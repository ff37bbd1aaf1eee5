#include "engines/crf/table_layout.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/memory/huge_vector.h"
#include "base/parallel/map_in_order.h"

namespace weft {
namespace {

// Features are dealt to the ranks in runs of this many.
constexpr size_t kFeaturesPerRun = 256;

// The events in which each of this rank's features occurs.
struct FeatureOccurrences {
  FeatureOccurrences(absl::Span<const FeatureId> features, size_t feature_count, size_t width,
                     const Communicator& comm)
      : starts(feature_count + 2), templates(feature_count) {
    std::vector<uint8_t> own_runs(feature_count / kFeaturesPerRun + 1);
    for (size_t run = 0; run < own_runs.size(); ++run) own_runs[run] = comm.Owns(run) ? 1 : 0;
    const auto is_own = [&](FeatureId feature) {
      return feature != kNoFeature && own_runs[feature / kFeaturesPerRun] != 0;
    };
    for (const FeatureId feature : features) {
      if (is_own(feature)) ++starts[feature + 2];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    events.resize(starts.back());
    for (size_t event = 0; event * width < features.size(); ++event) {
      for (size_t index = 0; index < width; ++index) {
        const FeatureId feature = features[event * width + index];
        if (!is_own(feature)) continue;
        events[starts[feature + 1]++] = static_cast<uint32_t>(event);
        templates[feature] = static_cast<uint16_t>(index);
      }
    }
  }

  absl::Span<const uint32_t> Of(size_t feature) const {
    return {events.data() + starts[feature], starts[feature + 1] - starts[feature]};
  }

  HugeVector<size_t> starts;
  HugeVector<uint32_t> events;
  HugeVector<uint16_t> templates;
};

class ColumnChooser {
 public:
  ColumnChooser(const Sentences& labels, uint32_t column_count)
      : labels_(labels), totals_(labels.Counts(column_count)), counts_(column_count) {}

  // Sorted. Valid until the next call.
  absl::Span<const uint32_t> Choose(absl::Span<const uint32_t> events, const PairRule& rule) {
    columns_.clear();
    if (events.size() < rule.min_count) return columns_;
    for (const uint32_t event : events) {
      for (const uint32_t column : labels_[event]) {
        if (counts_[column]++ == 0) columns_.push_back(column);
      }
    }
    const double share = static_cast<double>(events.size()) / static_cast<double>(labels_.size());
    size_t kept = 0;
    for (const uint32_t column : columns_) {
      const uint32_t count = std::exchange(counts_[column], 0);
      if (count >= rule.min_count &&
          count >= rule.min_lift * share * static_cast<double>(totals_[column])) {
        columns_[kept++] = column;
      }
    }
    columns_.resize(kept);
    columns_.insert(columns_.end(), rule.always.begin(), rule.always.end());
    std::sort(columns_.begin(), columns_.end());
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
    return columns_;
  }

 private:
  const Sentences& labels_;
  const std::vector<uint64_t> totals_;
  std::vector<uint32_t> counts_;
  std::vector<uint32_t> columns_;
};

// A bit for each block that has many of `columns`. A vector loop over all of it costs little more,
// and lets the feature vote against the columns that it was never seen with.
uint32_t FullBlocks(absl::Span<const uint32_t> columns, uint32_t block_width) {
  const size_t enough = std::max<size_t>(4, block_width / 12);
  if (block_width == 0 || columns.size() < enough) return 0;
  size_t counts[CrfWeights::kBlocks] = {};
  for (const uint32_t column : columns) ++counts[column / block_width];
  uint32_t full = 0;
  for (int block = 0; block < CrfWeights::kBlocks; ++block) {
    if (counts[block] >= enough) full |= 1 << block;
  }
  return full;
}

}  // namespace

absl::StatusOr<TableLayout> LayOutSeenPairs(absl::Span<const FeatureId> features,
                                            size_t feature_count, absl::Span<const PairRule> rules,
                                            const Sentences& labels, uint32_t column_count,
                                            uint32_t block_width, const Communicator& comm) {
  const FeatureOccurrences occurrences(features, feature_count, rules.size(), comm);
  std::vector<ColumnChooser> choosers(comm.threads(), ColumnChooser(labels, column_count));
  // For each feature of a run: its full blocks, how many other columns it has, and those.
  const auto describe = [&](size_t run, int worker) {
    std::vector<uint32_t> rows;
    const size_t end = std::min(feature_count, (run + 1) * kFeaturesPerRun);
    for (size_t feature = run * kFeaturesPerRun; feature < end; ++feature) {
      const auto columns =
          choosers[worker].Choose(occurrences.Of(feature), rules[occurrences.templates[feature]]);
      const uint32_t full = FullBlocks(columns, block_width);
      rows.insert(rows.end(), {full, 0});
      const size_t first = rows.size();
      for (const uint32_t column : columns) {
        if (full == 0 || (full >> column / block_width & 1) == 0) rows.push_back(column);
      }
      rows[first - 1] = static_cast<uint32_t>(rows.size() - first);
    }
    return rows;
  };

  TableLayout layout;
  layout.block_width = block_width;
  layout.rows.reserve(feature_count + 1);
  uint32_t blocks = 0;
  const auto add_row = [&](uint32_t full) {
    layout.rows.push_back(
        {static_cast<uint32_t>(layout.entries.size()), blocks << CrfWeights::kBlocks | full});
    blocks += __builtin_popcount(full);
  };
  const auto add_run = [&](size_t /*run*/, absl::Span<const uint32_t> rows) {
    for (; !rows.empty() && layout.entries.size() <= INT32_MAX; rows.remove_prefix(2 + rows[1])) {
      add_row(rows[0]);
      for (const uint32_t column : rows.subspan(2, rows[1])) layout.entries.push_back({column, 0});
    }
  };
  MapInOrder(comm, (feature_count + kFeaturesPerRun - 1) / kFeaturesPerRun, describe, add_run);
  if (layout.entries.size() > INT32_MAX) {
    return absl::ResourceExhaustedError(
        "a CRF would have over 2^31 weights; use a narrower window or less text");
  }
  add_row(0);
  layout.entries.shrink_to_fit();
  return layout;
}

}  // namespace weft
