#include "engines/crf/class_lattice.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace weft {
namespace {

class ClassLatticeBuilder {
 public:
  ClassLatticeBuilder(size_t classes, double beam) : classes_(classes), beam_(beam) {
    states_[kBeginClass] = result_.lattice.AddState(0);
  }

  // `log_share` is this word's part of the normaliser.
  void AddWord(const WordPotentials& word, const float* posteriors, int32_t position, bool copies,
               double log_share) {
    const size_t width = RoleWidth(classes_);
    const float* lasts = posteriors + kLastRole * width;
    const float* continued = posteriors + kContinueRole * width;
    // The likeliest class that begins is always kept, so that there is a path.
    const auto best =
        static_cast<ClassId>(std::max_element(lasts + kFirstClass, lasts + classes_) - lasts);
    const double top =
        copies ? lasts[best] : *std::max_element(posteriors, posteriors + kRoles * width);
    const double threshold = top * std::exp(-beam_);
    const auto offset = static_cast<float>(word.log_scale - log_share);

    std::map<ClassId, int32_t> firsts;
    for (ClassId id = kFirstClass; id < classes_; ++id) {
      if (posteriors[kFirstRole * width + id] < threshold) continue;
      firsts[id] = result_.lattice.AddState(stage_ + 1);
      const float score = std::log(word.two * word.shares[kFirstRole][id]) + offset;
      Connect(states_, firsts[id], id, {position, 0, false, score});
    }
    stage_ += 2;
    std::map<ClassId, int32_t> next;
    for (ClassId id = kFirstClass; id < classes_; ++id) {
      if (lasts[id] < threshold && id != best) continue;
      next[id] = result_.lattice.AddState(stage_);
      Connect(states_, next[id], id, {position, 0, copies, std::log(word.One(id)) + offset});
      Connect(firsts, next[id], id, {position, 0, copies, std::log(word.shares[kLastRole][id])});
    }
    // Continuing is one choice, however many classes share its posterior.
    if (!copies && SumRow(continued, width) >= threshold) {
      for (const auto& [id, state] : states_) {
        if (continued[id] < threshold * std::exp(-beam_)) continue;
        const auto [entry, added] = next.try_emplace(id, 0);
        if (added) entry->second = result_.lattice.AddState(stage_);
        AddArc(state, entry->second, kEpsilon,
               {position, id, false, std::log(word.Continue(id)) + offset});
      }
    }
    states_ = std::move(next);
  }

  size_t arcs() const { return result_.arcs.size(); }

  ClassLattice Finish() && {
    for (const auto& [id, state] : states_) {
      if (id == kBeginClass) continue;
      result_.lattice.SetFinal(state);
      result_.finals.emplace_back(state, id);
    }
    return std::move(result_);
  }

 private:
  void AddArc(int32_t from, int32_t to, WordId label, const ClassLattice::Arc& arc) {
    result_.lattice.AddArc(from, to, label, -arc.log_score, static_cast<uint32_t>(arcs()));
    result_.arcs.push_back(arc);
  }

  void Connect(const std::map<ClassId, int32_t>& from, int32_t to, ClassId id,
               ClassLattice::Arc arc) {
    for (const auto& [previous, state] : from) {
      arc.previous = previous;
      AddArc(state, to, id, arc);
    }
  }

  const size_t classes_;
  const double beam_;
  ClassLattice result_;
  std::map<ClassId, int32_t> states_;  // After the last word, by last class.
  int32_t stage_ = 0;
};

}  // namespace

absl::StatusOr<ClassLattice> MakeClassLattice(const ClassScores& scores,
                                              absl::Span<const int32_t> order,
                                              const std::vector<bool>& copied, double beam,
                                              const SearchLimits& limits) {
  Normalizer normalizer;
  normalizer.LogSum(scores, order);
  AlignedFloats posteriors(scores.size() * scores.row_width());
  normalizer.Posteriors(scores, order, 1, posteriors.data());
  ClassLatticeBuilder builder(scores.classes(), beam);
  for (size_t j = 0; j < order.size(); ++j) {
    const WordPotentials word = scores[order[j]];
    builder.AddWord(word, &posteriors[order[j] * scores.row_width()], order[j], copied[order[j]],
                    word.log_scale + normalizer.LogStep(j));
    WEFT_RETURN_IF_ERROR(limits.Check(builder.arcs()));
  }
  return std::move(builder).Finish();
}

}  // namespace weft
