#include "engines/classifier/label_search.h"

#include <algorithm>
#include <cstdint>
#include <tuple>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "base/hash.h"

namespace weft {
namespace {

// Each state keeps its n best distinct prefixes. That is enough: prefixes that differ still differ
// when the same words follow.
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
    constexpr size_t kNodesPerCheck = 4096;
    nodes_.reserve(source_.size() + 1);
    nodes_.emplace_back();
    states_.push_back({kBeginSentence, 0, 1});
    size_t checked = 0;
    for (position_ = 0; position_ < source_.size(); ++position_) {
      steps_.clear();
      const bool last = position_ + 1 == source_.size();
      const bool markov = classifier_.UsesPreviousLabel();
      for (const State& state : states_) AddSteps(state, markov ? options_.beam : options_.nbest);
      states_.clear();
      if (markov && !last) {
        MergeByLabel();
      } else {
        states_.push_back(Merge(absl::MakeSpan(steps_)));
      }
      if (nodes_.size() > options_.max_nodes) {
        return absl::ResourceExhaustedError(
            absl::StrCat("past the limit max-lattice-arcs: the search needs over ",
                         options_.max_nodes, " arcs; ask for fewer translations"));
      }
      if (nodes_.size() > checked + kNodesPerCheck) {
        checked = nodes_.size();
        WEFT_RETURN_IF_ERROR(options_.stop.Check());
      }
    }
    return Backtrack();
  }

 private:
  struct Node {
    double score = 0;
    uint64_t spelling = 0;  // A hash of the target words so far.
    size_t back = 0;
    PairId pair = kBeginSentence;
    float log_probability = 0;  // Of the last label.
  };

  // Nodes [begin, end), best first.
  struct State {
    PairId pair;
    size_t begin;
    size_t end;
  };

  // A label after the nodes [from, end) of one state.
  struct Step {
    double score;  // After `from`.
    double gain;
    size_t from;
    size_t end;
    PairId pair;
    float log_probability;
  };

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
      return Step{
          nodes_[state.begin].score + gain, gain, state.begin, state.end, pair, log_probability};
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
      states_.push_back(Merge({&*begin, static_cast<size_t>(end - begin)}));
      begin = end;
    }
  }

  uint64_t Spell(uint64_t spelling, PairId pair) const {
    if (pair == kUnknownWord) {
      const std::string& token = source_.tokens[position_];
      const WordId copy = target_words_.Find(token);
      return HashCombine(spelling, copy == kUnknownWord ? HashBytes(token) : copy);
    }
    for (const WordId word : Words(pair)) spelling = HashCombine(spelling, word);
    return spelling;
  }

  State Merge(absl::Span<Step> steps) {
    const auto worse = [](const Step& a, const Step& b) { return Better(b, a); };
    const size_t begin = nodes_.size();
    seen_.clear();
    std::make_heap(steps.begin(), steps.end(), worse);
    while (!steps.empty() && nodes_.size() - begin < options_.nbest) {
      std::pop_heap(steps.begin(), steps.end(), worse);
      Step& step = steps.back();
      const uint64_t spelling = Spell(nodes_[step.from].spelling, step.pair);
      if (options_.nbest == 1 || seen_.insert(spelling).second) {
        nodes_.push_back({step.score, spelling, step.from, step.pair, step.log_probability});
      }
      if (++step.from == step.end) {
        steps.remove_suffix(1);
      } else {
        step.score = nodes_[step.from].score + step.gain;
        std::push_heap(steps.begin(), steps.end(), worse);
      }
    }
    return {nodes_[begin].pair, begin, nodes_.size()};
  }

  std::vector<LabelPath> Backtrack() const {
    std::vector<LabelPath> paths;
    for (size_t last = states_[0].begin; last < states_[0].end; ++last) {
      LabelPath& path = paths.emplace_back();
      path.pairs.resize(source_.size());
      size_t node = last;
      for (size_t i = source_.size(); i-- > 0; node = nodes_[node].back) {
        path.pairs[i] = nodes_[node].pair;
        path.log_probability += nodes_[node].log_probability;
      }
    }
    return paths;
  }

  const LabelClassifier& classifier_;
  const Sentence& source_;
  const Vocabulary& target_words_;
  const LabelSearchOptions& options_;
  const LabelScores scores_;
  size_t position_ = 0;
  std::vector<Node> nodes_;
  std::vector<State> states_;
  std::vector<Step> steps_;
  std::vector<float> buffer_;
  absl::flat_hash_set<uint64_t> seen_;
};

}  // namespace

absl::StatusOr<std::vector<LabelPath>> BestLabelPaths(const LabelClassifier& classifier,
                                                      const Sentence& source,
                                                      const Vocabulary& target_words,
                                                      const LabelSearchOptions& options) {
  return LabelSearch(classifier, source, target_words, options).Run();
}

}  // namespace weft
