// Translation as sequence classification (Bangalore, Haffner and Kanthak, "Sequence Classification
// for Machine Translation", section 5).
//
// Each source word gets a label: the target words that it becomes, perhaps none. A pair is a source
// word with one of its labels. A classifier gives each label a probability from the words around
// it, and a translation's probability is the product of its labels' (equation 8).
//
// The search builds a trellis from left to right. If the classifier ignores the previous label,
// there is one state after each word, and the search is exact. Otherwise there is a state for each
// label that a beam keeps: Viterbi search. DistinctPaths then reads the best translations off it.

#include "engines/classifier/label_search.h"

#include <algorithm>
#include <cstdint>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "decode/distinct_paths.h"

namespace weft {
namespace {

class LabelSearch {
 public:
  LabelSearch(const LabelClassifier& classifier, const Sentence& source,
              const Vocabulary& target_words, const LabelSearchOptions& options)
      : classifier_(classifier),
        source_(source),
        target_words_(target_words),
        options_(options),
        scores_(classifier.Predict(source)) {}

  absl::StatusOr<std::vector<LabelPath>> Run() {
    trellis_.arcs.reserve(source_.size());
    trellis_.first_arcs.reserve(source_.size() + 2);
    states_.push_back({kBeginSentence, 0, 0});
    for (position_ = 0; position_ < source_.size(); ++position_) {
      steps_.clear();
      const bool last = position_ + 1 == source_.size();
      const bool markov = classifier_.UsesPreviousLabel();
      for (const State& state : states_) AddSteps(state, markov ? options_.beam : options_.nbest);
      states_.clear();
      if (markov && !last) {
        MergeByLabel();
      } else {
        Merge(steps_.begin(), steps_.end());
      }
      WEFT_RETURN_IF_ERROR(CheckLimits(trellis_.arcs.size()));
    }
    return BestPaths();
  }

 private:
  struct State {
    PairId pair;  // The last of its best path.
    uint32_t node;
    double score;
  };

  // An arc of the trellis: a label after the state `from`.
  struct Step {
    double score;
    uint32_t from;
    uint32_t position;
    PairId pair;
    float log_probability;
  };
  using StepIterator = std::vector<Step>::iterator;

  static bool Better(const Step& a, const Step& b) {
    return std::tie(b.score, a.pair, a.from) < std::tie(a.score, b.pair, b.from);
  }

  WordSpan Words(PairId pair) const {
    return classifier_.bilanguage().Words(classifier_.bilanguage().LabelOf(pair));
  }

  void AddSteps(const State& state, size_t limit) {
    const auto step = [&](PairId pair, float log_probability, size_t words) {
      const double gain = options_.label_weight * log_probability +
                          options_.word_weight * static_cast<double>(words);
      return Step{state.score + gain, state.node, position_, pair, log_probability};
    };
    const LabelDistribution labels = scores_.After(state.pair, position_, buffer_);
    const PairRange pairs = labels.candidates();
    if (pairs.empty()) {
      steps_.push_back(step(kUnknownWord, 0, 1));
      return;
    }
    // A heap with the worst on top.
    const auto first = static_cast<ptrdiff_t>(steps_.size());
    const size_t tried =
        std::min(pairs.size(), classifier_.outcomes().Count(source_.ids[position_]) + kPooledTried);
    for (PairId pair = pairs.begin; pair < pairs.begin + tried; ++pair) {
      const float log_probability = labels.LogProbability(pair);
      // Reading a label's length waits on memory, and most labels lose whatever it is.
      if (steps_.size() - first == limit && options_.word_weight <= 0 &&
          step(pair, log_probability, 0).score < steps_[first].score) {
        continue;
      }
      const Step next = step(pair, log_probability, Words(pair).size());
      if (steps_.size() - first == limit) {
        if (!Better(next, steps_[first])) continue;
        std::pop_heap(steps_.begin() + first, steps_.end(), Better);
        steps_.pop_back();
      }
      steps_.push_back(next);
      std::push_heap(steps_.begin() + first, steps_.end(), Better);
    }
  }

  void MergeByLabel() {
    const double least =
        std::min_element(steps_.begin(), steps_.end(), Better)->score - options_.threshold;
    steps_.erase(std::remove_if(steps_.begin(), steps_.end(),
                                [&](const Step& step) { return step.score < least; }),
                 steps_.end());
    // Each turn takes the best step left, with all others that have its label.
    for (auto begin = steps_.begin(); begin != steps_.end() && states_.size() < options_.beam;) {
      const PairId pair = std::min_element(begin, steps_.end(), Better)->pair;
      const auto end =
          std::partition(begin, steps_.end(), [&](const Step& step) { return step.pair == pair; });
      Merge(begin, end);
      begin = end;
    }
  }

  // Adds the state that these steps lead to.
  void Merge(StepIterator begin, StepIterator end) {
    std::sort(begin, end, [](const Step& a, const Step& b) { return Better(a, b); });
    states_.push_back({begin->pair, static_cast<uint32_t>(trellis_.node_count()), begin->score});
    trellis_.arcs.insert(trellis_.arcs.end(), begin, options_.nbest == 1 ? begin + 1 : end);
    trellis_.first_arcs.push_back(trellis_.arcs.size());
  }

  absl::Status CheckLimits(size_t arcs) {
    constexpr size_t kArcsPerCheck = 4096;
    if (arcs > options_.max_nodes) {
      return absl::ResourceExhaustedError(
          absl::StrCat("past the limit max-lattice-arcs: the search needs over ",
                       options_.max_nodes, " arcs; ask for fewer translations"));
    }
    if (arcs <= checked_arcs_ + kArcsPerCheck) return absl::OkStatus();
    checked_arcs_ = arcs;
    return options_.stop.Check();
  }

  absl::StatusOr<std::vector<LabelPath>> BestPaths() {
    DistinctPaths distinct(trellis_, [this](uint64_t hash, const Step& step) {
      if (step.pair == kUnknownWord) {
        const std::string& token = source_.tokens[step.position];
        const WordId copy = target_words_.Find(token);
        return HashCombine(hash, copy == kUnknownWord ? HashBytes(token) : copy);
      }
      for (const WordId word : Words(step.pair)) hash = HashCombine(hash, word);
      return hash;
    });
    std::vector<LabelPath> paths;
    while (paths.size() < options_.nbest && distinct.Next()) {
      WEFT_RETURN_IF_ERROR(CheckLimits(trellis_.arcs.size() + distinct.held()));
      LabelPath& path = paths.emplace_back();
      path.pairs.reserve(source_.size());
      for (const Step* step : distinct.arcs()) {
        path.pairs.push_back(step->pair);
        path.log_probability += step->log_probability;
      }
    }
    return paths;
  }

  const LabelClassifier& classifier_;
  const Sentence& source_;
  const Vocabulary& target_words_;
  const LabelSearchOptions& options_;
  const LabelScores scores_;
  uint32_t position_ = 0;
  PathGraph<Step> trellis_;
  std::vector<State> states_;  // Before the word at position_.
  std::vector<Step> steps_;
  std::vector<float> buffer_;
  size_t checked_arcs_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<LabelPath>> BestLabelPaths(const LabelClassifier& classifier,
                                                      const Sentence& source,
                                                      const Vocabulary& target_words,
                                                      const LabelSearchOptions& options) {
  return LabelSearch(classifier, source, target_words, options).Run();
}

}  // namespace weft
