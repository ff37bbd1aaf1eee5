#include "align/symmetrize.h"

#include <algorithm>
#include <iterator>
#include <vector>

namespace weft {
namespace {

// Links that grow from a confident core.
class GrowingLinks {
 public:
  GrowingLinks(size_t source_size, size_t target_size, const Links& core)
      : width_(target_size + 2),
        cells_((source_size + 2) * width_),
        source_linked_(source_size),
        target_linked_(target_size) {
    for (const Link link : core) Add(link);
  }

  // Adds candidates that touch a link, diagonally too, and have a free word, until none does.
  void Grow(const Links& candidates) {
    for (size_t before = SIZE_MAX; before != links_.size();) {
      before = links_.size();
      for (const Link link : candidates) {
        if (FreeWords(link) > 0 && Touches(link)) Add(link);
      }
    }
  }

  void AddWithFreeWords(const Links& candidates, int free_words) {
    for (const Link link : candidates) {
      if (FreeWords(link) >= free_words) Add(link);
    }
  }

  Links Sorted() {
    std::sort(links_.begin(), links_.end());
    return links_;
  }

 private:
  int FreeWords(Link link) const {
    return (source_linked_[link.source] ? 0 : 1) + (target_linked_[link.target] ? 0 : 1);
  }

  bool Touches(Link link) const {
    for (size_t row = 0; row < 3; ++row) {
      const size_t first = (link.source + row) * width_ + link.target;
      if (cells_[first] || cells_[first + 1] || cells_[first + 2]) return true;
    }
    return false;
  }

  void Add(Link link) {
    cells_[(link.source + 1) * width_ + link.target + 1] = true;
    source_linked_[link.source] = true;
    target_linked_[link.target] = true;
    links_.push_back(link);
  }

  const size_t width_;
  std::vector<bool> cells_;  // With a border of one.
  std::vector<bool> source_linked_;
  std::vector<bool> target_linked_;
  Links links_;
};

// Sorted. The rows of `posteriors` are target words, or else source words.
Links LikeliestLinks(const CellMatrix& posteriors, bool target_rows) {
  Links links;
  for (int32_t row = 0; row < static_cast<int32_t>(posteriors.rows()); ++row) {
    const float* values = posteriors[row];
    const auto given =
        static_cast<int32_t>(std::max_element(values, values + posteriors.columns()) - values - 1);
    if (given >= 0) links.push_back(target_rows ? Link{given, row} : Link{row, given});
  }
  std::sort(links.begin(), links.end());
  return links;
}

}  // namespace

std::map<std::string, Symmetrization> SymmetrizationsByName() {
  return {{"posterior", Symmetrization::kPosterior},
          {"forward", Symmetrization::kForward},
          {"backward", Symmetrization::kBackward},
          {"intersection", Symmetrization::kIntersection},
          {"union", Symmetrization::kUnion},
          {"grow-diag", Symmetrization::kGrowDiag},
          {"grow-diag-final", Symmetrization::kGrowDiagFinal},
          {"grow-diag-final-and", Symmetrization::kGrowDiagFinalAnd}};
}

Links Symmetrize(const CellMatrix& forward, const CellMatrix& backward,
                 const SymmetrizeOptions& options) {
  const Symmetrization method = options.method;
  const auto mean = [&](Link link) {
    return (forward[link.target][link.source + 1] + backward[link.source][link.target + 1]) / 2;
  };
  Links core;
  Links candidates;
  if (method == Symmetrization::kPosterior) {
    for (Link link; link.source < static_cast<int32_t>(backward.rows()); ++link.source) {
      for (link.target = 0; link.target < static_cast<int32_t>(forward.rows()); ++link.target) {
        if (mean(link) >= options.threshold) {
          core.push_back(link);
        } else if (mean(link) >= options.grow_threshold) {
          candidates.push_back(link);
        }
      }
    }
  } else {
    Links ahead = LikeliestLinks(forward, true);
    Links back = LikeliestLinks(backward, false);
    if (method == Symmetrization::kForward) return ahead;
    if (method == Symmetrization::kBackward) return back;
    std::set_intersection(ahead.begin(), ahead.end(), back.begin(), back.end(),
                          std::back_inserter(core));
    std::set_union(ahead.begin(), ahead.end(), back.begin(), back.end(),
                   std::back_inserter(candidates));
    if (method == Symmetrization::kIntersection) return core;
    if (method == Symmetrization::kUnion) return candidates;
  }

  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](Link a, Link b) { return mean(a) > mean(b); });
  GrowingLinks links(backward.rows(), forward.rows(), core);
  links.Grow(candidates);
  if (method != Symmetrization::kGrowDiag) {
    links.AddWithFreeWords(candidates, method == Symmetrization::kGrowDiagFinal ? 1 : 2);
  }
  return links.Sorted();
}

}  // namespace weft
