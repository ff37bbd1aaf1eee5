#include "metrics/edit_distance.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

namespace weft {
namespace {

constexpr int kLongestShift = 10;
constexpr int kFarthestShift = 50;
constexpr int kMostShiftsTried = 1000;  // For a whole sentence.
constexpr int kBandWidth = 25;
constexpr int kOutsideBand = 1 << 29;

// The costs of one row of an edit-distance table, for the columns near the diagonal.
struct BandRow {
  int end() const { return begin + static_cast<int>(costs.size()); }
  int At(int column) const {
    return column >= begin && column < end() ? costs[column - begin] : kOutsideBand;
  }

  int begin = 0;
  std::vector<int> costs;
};

// Words [begin, middle) change places with [middle, end).
struct Rotation {
  int begin = 0;
  int middle = 0;
  int end = 0;
};

Rotation ShiftAsRotation(int start, int length, int target, int size) {
  if (target < start) return {target, start, start + length};
  if (target > start + length) return {start, start + length, target};
  return {start, start + length, std::min(size, target + length)};
}

// Row i of the tables is for the first i words of the hypothesis. A shift changes only some rows,
// so it is tried by running from the forward table, through those rows, into the backward table.
class ShiftSearch {
 public:
  ShiftSearch(absl::Span<const Symbol> hypothesis, absl::Span<const Symbol> reference)
      : words_(hypothesis.begin(), hypothesis.end()),
        reference_(reference),
        rows_(static_cast<int>(hypothesis.size())),
        columns_(static_cast<int>(reference.size())),
        forward_(rows_ + 1) {
    const double ratio = static_cast<double>(columns_) / rows_;
    const int width =
        ratio / 2 > kBandWidth ? static_cast<int>(std::ceil(ratio / 2 + kBandWidth)) : kBandWidth;
    for (int i = 0; i <= rows_; ++i) {
      const int diagonal = static_cast<int>(std::floor(i * ratio));
      const int end =
          i == 0 || i == rows_ ? columns_ + 1 : std::min(columns_ + 1, diagonal + width);
      forward_[i].begin = std::max(0, diagonal - width);
      forward_[i].costs.resize(end - forward_[i].begin);
    }
    backward_ = forward_;
    std::iota(forward_[0].costs.begin(), forward_[0].costs.end(), 0);
    std::iota(backward_[rows_].costs.rbegin(), backward_[rows_].costs.rend(), 0);
  }

  int CountEdits() {
    for (int shifts = 0;; ++shifts) {
      FillTables();
      Align();
      const int distance = forward_[rows_].At(columns_);
      best_rank_ = {distance, INT32_MIN, 0, 0};
      best_ = {};
      if (!TryShifts() || best_.begin == best_.end) return shifts + distance;
      std::rotate(words_.begin() + best_.begin, words_.begin() + best_.middle,
                  words_.begin() + best_.end);
    }
  }

 private:
  void Advance(const BandRow& above, Symbol word, BandRow& row) const {
    int left = kOutsideBand;
    for (int j = row.begin; j < row.end(); ++j) {
      left = std::min(left, above.At(j)) + 1;
      if (j > 0) left = std::min(left, above.At(j - 1) + (word == reference_[j - 1] ? 0 : 1));
      row.costs[j - row.begin] = left;
    }
  }

  void FillTables() {
    for (int i = 0; i < rows_; ++i) Advance(forward_[i], words_[i], forward_[i + 1]);
    for (int i = rows_ - 1; i >= 0; --i) {
      const BandRow& below = backward_[i + 1];
      BandRow& row = backward_[i];
      int right = kOutsideBand;
      for (int j = row.end() - 1; j >= row.begin; --j) {
        right = std::min(right, below.At(j)) + 1;
        if (j < columns_) {
          right = std::min(right, below.At(j + 1) + (words_[i] == reference_[j] ? 0 : 1));
        }
        row.costs[j - row.begin] = right;
      }
    }
  }

  // Follows the cheapest path back, preferring a match or substitution, then a deletion.
  void Align() {
    word_wrong_.assign(rows_, true);
    reference_wrong_.assign(columns_, true);
    row_after_.assign(columns_ + 1, 0);
    for (int i = rows_, j = columns_; i > 0 && j > 0;) {
      const int cost = forward_[i].At(j);
      const bool same = words_[i - 1] == reference_[j - 1];
      if (cost == forward_[i - 1].At(j - 1) + (same ? 0 : 1)) {
        row_after_[j] = i;
        word_wrong_[--i] = !same;
        reference_wrong_[--j] = !same;
      } else if (cost == forward_[i - 1].At(j) + 1) {
        --i;
      } else {
        row_after_[j--] = i;
      }
    }
  }

  // Tries each phrase that both sides have and that is wrong on both. False if there are too many.
  bool TryShifts() {
    for (int start = 0; start < rows_; ++start) {
      const int last = std::min(columns_ - 1, start + kFarthestShift);
      for (int match = std::max(0, start - kFarthestShift); match <= last; ++match) {
        const int longest = std::min({kLongestShift, rows_ - start, columns_ - match});
        bool wrong_here = false;
        bool wrong_there = false;
        for (int n = 0; n < longest && words_[start + n] == reference_[match + n]; ++n) {
          wrong_here = wrong_here || word_wrong_[start + n];
          wrong_there = wrong_there || reference_wrong_[match + n];
          const int aligned = row_after_[match + 1] - 1;
          if (!wrong_here || !wrong_there || (start <= aligned && aligned <= start + n)) continue;
          TryTargets(start, match, n + 1);
          if (tried_ >= kMostShiftsTried) return false;
        }
      }
    }
    return true;
  }

  void TryTargets(int start, int match, int length) {
    for (int j = match; j <= match + length; ++j) {
      const int target = row_after_[j];
      if (j > match && target == row_after_[j - 1]) continue;
      ++tried_;
      const Rotation rotation = ShiftAsRotation(start, length, target, rows_);
      const std::tuple rank(DistanceAfter(rotation), -length, start, target);
      if (rank < best_rank_) {
        best_rank_ = rank;
        best_ = rotation;
      }
    }
  }

  int DistanceAfter(const Rotation& rotation) {
    above_ = forward_[rotation.begin];
    int from = rotation.middle;
    for (int i = rotation.begin + 1; i <= rotation.end; ++i) {
      if (from == rotation.end) from = rotation.begin;
      row_.begin = forward_[i].begin;
      row_.costs.resize(forward_[i].costs.size());
      Advance(above_, words_[from++], row_);
      std::swap(above_, row_);
    }
    int distance = kOutsideBand;
    for (size_t j = 0; j < above_.costs.size(); ++j) {
      distance = std::min(distance, above_.costs[j] + backward_[rotation.end].costs[j]);
    }
    return distance;
  }

  std::vector<Symbol> words_;
  absl::Span<const Symbol> reference_;
  int rows_;
  int columns_;
  std::vector<BandRow> forward_;
  std::vector<BandRow> backward_;
  BandRow above_;
  BandRow row_;

  std::vector<bool> word_wrong_;
  std::vector<bool> reference_wrong_;
  std::vector<int> row_after_;  // Hypothesis words used up once j reference words are.

  int tried_ = 0;
  std::tuple<int, int, int, int> best_rank_;
  Rotation best_;
};

}  // namespace

size_t EditDistance(absl::Span<const Symbol> hypothesis, absl::Span<const Symbol> reference) {
  std::vector<size_t> row(reference.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const Symbol word : hypothesis) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t replaced = diagonal + (word == reference[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

size_t TranslationEdits(absl::Span<const Symbol> hypothesis, absl::Span<const Symbol> reference) {
  if (hypothesis.empty() || reference.empty()) return hypothesis.size() + reference.size();
  return ShiftSearch(hypothesis, reference).CountEdits();
}

}  // namespace weft
