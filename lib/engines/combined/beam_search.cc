// Phrase-based beam search (Koehn, Och and Marcu 2003).
//
// A node is a partial translation. It has translated some of the source words: its coverage. Nodes
// that cover equally many share a stack, and are ranked by their estimate: their score plus the
// future cost of the words that remain. A move is a node and a span to translate next, and an
// extension is a move with one of the span's translation options. A bound is an estimate with the
// best case for what is not known yet, so whatever has a low bound can be passed over unseen.
//
// LM queries cost the most, so a stack is filled in stages. Extensions are first ranked without the
// LMs, and each LM then scores only the best that the stage before it kept.

#include "engines/combined/beam_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/hash.h"
#include "decode/coverage.h"
#include "engines/combined/future_cost.h"

namespace weft {
namespace {

// The LMs in the order in which they score, each with how many times the beam it sees.
constexpr std::array<std::pair<SearchLm, float>, kSearchLms> kLmStages = {
    {{kWordLm, 3.0F}, {kPairLm, 2.0F}, {kClassLm, 1.5F}}};
// An affinity above this is too rare to look for among options that would otherwise be pruned.
constexpr float kAffinityBound = 2;
// The share of a lost negation's cost that is charged while it may still come, as German "nicht"
// often does. The rest is charged at the sentence's end.
constexpr float kOwedShare = 0.4F;

// A partial translation.
struct SearchNode {
  Coverage coverage;
  LmStates lm = {};
  float score = 0;
  float future = 0;
  ClassId last_class = kBeginClass;
  const TranslationOption* option = nullptr;  // The last one on its best path.
  HintNgrams::State hints = 0;
  TaughtNgrams::State taught = 0;
  NegationState negation = kNothingOwed;
};

// A node and a span to translate next: all that the span's options share.
struct Move {
  const TranslationOptions::Span* span;
  uint32_t node;
  float score;     // The node's, with the distortion and its last phrase's orientation.
  float future;    // Of the gaps that remain.
  float estimate;  // score + future + the cost of going back to gaps on the left.
  float bound;     // estimate + the best jump into the span.
  Orientation orientation;
};

// A move and one of its options.
struct Extension {
  float estimate;
  float score;
  const Move* move;
  const TranslationOption* option;
  float affinity;
  LmStates lm;
  HintNgrams::State hints;
  TaughtNgrams::State taught = 0;
};

bool HasBetterEstimate(const Extension& a, const Extension& b) { return a.estimate > b.estimate; }

void KeepBest(std::vector<Extension>& extensions, size_t count) {
  if (extensions.size() <= count) return;
  std::nth_element(extensions.begin(), extensions.begin() + count - 1, extensions.end(),
                   [](const Extension& a, const Extension& b) { return HasBetterEstimate(a, b); });
  extensions.resize(count);
}

class Search {
 public:
  Search(const SearchModels& models, const TranslationOptions& options,
         const FeatureVector& weights, const BeamOptions& beam)
      : models_(models),
        options_(options),
        weights_(weights),
        hints_(options.hint_ngrams()),
        lessons_(options.lessons()),
        beam_(beam),
        size_(options.size()),
        jumps_(options.jumps().Times(static_cast<float>(weights[kJumpFeature]))),
        future_(options, jumps_, beam.distortion_limit),
        distortion_weight_(static_cast<float>(weights[kDistortionFeature])),
        owed_cost_(kOwedShare * static_cast<float>(weights[kLostNegationFeature])),
        moves_(size_ + 1) {
    for (int lm = 0; lm < kSearchLms; ++lm) {
      lm_weights_[lm] = static_cast<float>(weights[kWordLmFeature + lm]);
      affinity_weight_ += lm_weights_[lm];
    }
    FurtherScores ones;
    ones.fill(1);
    affinity_weight_ += further_weight_ = WeighFurtherLms(weights, ones);
    start_.last = -1;
  }

  absl::StatusOr<SearchGraph> Run(const StopToken& stop) {
    nodes_.push_back({{},
                      models_.lms.BeginStates(),
                      0,
                      future_.OfGap(0, size_),
                      kBeginClass,
                      &start_,
                      hints_ == nullptr ? 0 : hints_->BeginState(),
                      lessons_ == nullptr ? 0 : lessons_->ngrams().BeginState()});
    size_t first = 0;  // Of the nodes that cover `covered` words.
    for (int covered = 0; covered < size_; ++covered) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      for (size_t node = first; node < nodes_.size(); ++node) AddMoves(node, covered);
      first = nodes_.size();
      std::vector<Move>& moves = moves_[covered + 1];
      ChooseExtensions(moves);
      if (lessons_ != nullptr) ApplyTaughtNgrams();
      if (models_.lms.has_further()) ApplyFurtherLms();
      for (const auto& [lm, width] : kLmStages) {
        if (models_.lms.Follows(lm)) ApplyLm(lm, BeamTimes(width));
      }
      AddNodes();
      moves.clear();
      spare_moves_.push_back(std::move(moves));
      if (graph_.arcs.size() > beam_.max_arcs) {
        return absl::ResourceExhaustedError(
            absl::StrCat("the search passed the limit max-lattice-arcs, ", beam_.max_arcs,
                         "; use a smaller beam"));
      }
    }
    if (first == nodes_.size())
      return absl::InvalidArgumentError("the weights are too large to sum");
    AddGoal(first);
    return std::move(graph_);
  }

 private:
  size_t BeamTimes(float factor) const {
    return std::ceil(factor * static_cast<float>(beam_.beam));
  }

  float OwedCost(NegationState state) const { return state == kNegationOwed ? owed_cost_ : 0; }

  // Moses' rule: a jump is at most the limit, and so is the way back to the first gap after it.
  void AddMoves(uint32_t index, int covered) {
    const SearchNode& node = nodes_[index];
    const Coverage& coverage = node.coverage;
    const TranslationOption& previous = *node.option;
    const int first_gap = coverage.first_gap();
    const int horizon = std::min(size_, first_gap + std::max(1, beam_.distortion_limit));
    float returns = 0;  // To the gaps before this one.
    for (int gap = first_gap; gap < horizon;) {
      const int gap_end = coverage.NextCovered(gap, size_);
      const float other_gaps = node.future - future_.OfGap(gap, gap_end);
      float gap_return = -INFINITY;
      for (int begin = gap; begin < std::min(gap_end, horizon); ++begin) {
        const int distance = std::abs(begin - previous.end);
        const float going_back = returns + (begin > gap ? gap_return : 0);
        gap_return = std::max(gap_return, future_.OfReturn(begin));
        if (distance > beam_.distortion_limit) continue;
        float best_jump = -INFINITY;
        int jumps_seen = begin;
        for (const TranslationOptions::Span& span : options_.From(begin)) {
          if (span.end > gap_end || (begin != first_gap && span.end > horizon)) break;
          while (jumps_seen < span.end)
            best_jump = std::max(best_jump, jumps_(previous.last, jumps_seen++));
          Move& move = MovesTo(covered + span.end - begin).emplace_back();
          move.span = &span;
          move.node = index;
          move.orientation = coverage.AfterPrevious(previous.begin, previous.end, begin, span.end);
          move.score =
              node.score - distortion_weight_ * static_cast<float>(distance) +
              previous
                  .before_next[coverage.BeforeNext(previous.begin, previous.end, begin, span.end)];
          move.future = other_gaps + future_.OfGap(gap, begin) + future_.OfGap(span.end, gap_end);
          move.estimate = move.score + move.future + going_back;
          if (begin != first_gap)
            move.estimate -= distortion_weight_ * static_cast<float>(span.end - first_gap);
          move.bound = move.estimate + best_jump + std::max(0.0F, OwedCost(node.negation));
        }
      }
      if (gap_end >= horizon) break;
      returns += gap_return;
      gap = coverage.NextGap(gap_end);
    }
  }

  std::vector<Move>& MovesTo(int covered) {
    std::vector<Move>& moves = moves_[covered];
    if (moves.capacity() == 0 && !spare_moves_.empty()) {
      moves = std::move(spare_moves_.back());
      spare_moves_.pop_back();
    }
    return moves;
  }

  // The first stage, which ranks by all but the LMs, for which a class affinity stands in.
  void ChooseExtensions(const std::vector<Move>& moves) {
    const size_t wanted = BeamTimes(kLmStages[0].second);
    const float slack = std::abs(affinity_weight_) * kAffinityBound;
    extensions_.clear();
    float threshold = -INFINITY;
    const auto extend = [&](const Move& move) {
      const SearchNode& node = nodes_[move.node];
      const float* affinities = models_.tables.Affinities(node.last_class);
      for (const TranslationOption& option : move.span->options) {
        if (move.bound + option.bound + slack <= threshold) return;
        const float joint =
            option.after_previous[move.orientation] + jumps_(node.option->last, option.first) +
            (OwedCost(node.negation) - OwedCost(std::max(node.negation, option.negation)));
        const float affinity = affinities[option.first_class];
        float estimate = move.estimate + option.estimate + joint + affinity_weight_ * affinity;
        if (!(estimate > threshold)) continue;
        float score = move.score + option.score + joint;
        HintNgrams::State hints = node.hints;
        if (hints_ != nullptr) {
          const float agreement = hints_->Score(option.symbols, hints);
          score += agreement;
          estimate += agreement - option.best_hint_score;
          if (!(estimate > threshold)) continue;
        }
        extensions_.push_back({estimate, score, &move, &option, affinity, node.lm, hints});
        threshold = std::max(threshold, estimate - beam_.margin);
        if (extensions_.size() < 2 * wanted) continue;
        KeepBest(extensions_, wanted);
        threshold = std::max(threshold, extensions_.back().estimate);
      }
    };
    // The best few moves go first, to raise the threshold early.
    const auto bound = [](const Move& move) { return move.bound + move.span->options[0].bound; };
    float near_best = -INFINITY;
    for (const Move& move : moves) near_best = std::max(near_best, bound(move) - slack);
    for (const Move& move : moves) {
      if (bound(move) >= near_best) extend(move);
    }
    for (const Move& move : moves) {
      if (bound(move) < near_best && bound(move) + slack > threshold) extend(move);
    }
  }

  void Prune(size_t width) {
    float best = -INFINITY;
    for (const Extension& extension : extensions_) best = std::max(best, extension.estimate);
    size_t kept = 0;
    for (const Extension& extension : extensions_) {
      extensions_[kept] = extension;
      kept += extension.estimate < best - beam_.margin ? 0 : 1;
    }
    extensions_.resize(kept);
    KeepBest(extensions_, width);
  }

  void ApplyTaughtNgrams() {
    Prune(BeamTimes(kLmStages[0].second));
    for (Extension& extension : extensions_) {
      const WordSpan words = extension.option->joint_target;
      extension.taught = nodes_[extension.move->node].taught;
      if (!words.empty()) lessons_->ngrams().Prefetch(extension.taught, words[0]);
    }
    for (Extension& extension : extensions_) {
      const TranslationOption& option = *extension.option;
      const WordSpan words = option.joint_target;
      float score = option.taught_estimate;
      if (words.empty() || lessons_->ngrams().Continues(extension.taught, words[0])) {
        score = lessons_->ScoreNgrams(words, extension.taught);
      } else {
        extension.taught = option.taught_state;
      }
      extension.score += score;
      extension.estimate += score - option.taught_estimate;
    }
  }

  // They go first, as they read the states before the option.
  void ApplyFurtherLms() {
    Prune(BeamTimes(kLmStages[0].second));
    for (Extension& extension : extensions_) {
      const TranslationOption& option = *extension.option;
      const float score = FurtherScore(option.text, nodes_[extension.move->node]);
      extension.score += score;
      extension.estimate += score - option.further_estimate - further_weight_ * extension.affinity;
    }
  }

  float FurtherScore(const LmText& text, const SearchNode& before) const {
    return WeighFurtherLms(weights_, models_.lms.ScoreFurther(text, before.lm, before.last_class));
  }

  void ApplyLm(SearchLm lm, size_t width) {
    Prune(width);
    queries_.clear();
    for (Extension& extension : extensions_)
      queries_.push_back({&extension.option->text, &extension.lm[lm]});
    models_.lms.ScoreAll(lm, absl::MakeSpan(queries_));
    for (size_t i = 0; i < extensions_.size(); ++i) {
      Extension& extension = extensions_[i];
      const TranslationOption& option = *extension.option;
      const float score = lm_weights_[lm] * queries_[i].score;
      extension.score += score;
      extension.estimate += score - option.lm_estimates[lm] - lm_weights_[lm] * extension.affinity;
    }
  }

  SearchNode ToNode(const Extension& extension) const {
    const TranslationOption& option = *extension.option;
    const SearchNode& before = nodes_[extension.move->node];
    return {before.coverage.With(option.begin, option.end),
            extension.lm,
            extension.score,
            extension.move->future,
            option.text.words.empty() ? before.last_class : option.text.words.back().word_class,
            &option,
            extension.hints,
            extension.taught,
            std::max(before.negation, option.negation)};
  }

  // Equal for nodes whose futures score alike, but for their last phrases' own orientation scores.
  // Those differ little, and keeping them apart would fill the beam with segmentations.
  uint64_t StateOf(const SearchNode& node) const {
    const TranslationOption& option = *node.option;
    const uint64_t begin = option.begin > node.coverage.first_gap() ? option.begin : 0;
    const uint64_t place = begin << 42 | static_cast<uint64_t>(option.last) << 21 | option.end;
    uint64_t hash =
        HashCombine(node.coverage.bits(), place) + node.hints + (uint64_t{node.negation} << 32);
    if (lessons_ != nullptr) hash = HashCombine(hash, node.taught);
    if (models_.lms.has_further()) hash = HashCombine(hash, node.last_class);
    hash = HashCombine(hash, uint64_t{node.lm[kWordLm]} << 32 | node.lm[kClassLm]);
    return HashCombine(hash, uint64_t{node.lm[kPairLm]} << 32 | node.coverage.first_gap());
  }

  // The best distinct states become nodes; the other ways to reach them stay as arcs.
  void AddNodes() {
    std::sort(extensions_.begin(), extensions_.end(),
              [](const Extension& a, const Extension& b) { return HasBetterEstimate(a, b); });
    const size_t first = nodes_.size();
    size_t slot_count = 4;
    while (slot_count < 2 * extensions_.size()) slot_count *= 2;
    slots_.assign(slot_count, {0, 0});
    arrivals_.clear();
    for (const Extension& extension : extensions_) {
      const SearchNode node = ToNode(extension);
      const uint64_t state = StateOf(node);
      size_t slot = state % slot_count;
      while (slots_[slot].second != 0 && slots_[slot].first != state)
        slot = (slot + 1) & (slot_count - 1);
      if (slots_[slot].second == 0) {
        if (nodes_.size() - first == static_cast<size_t>(beam_.beam)) continue;
        slots_[slot] = {state, nodes_.size()};
        nodes_.push_back(node);
      }
      arrivals_.push_back(
          {slots_[slot].second, {extension.option, extension.move->node, extension.score}});
    }
    AddArcs(first, nodes_.size());
  }

  // Files `arrivals_` under the nodes [first, end), each node's in the order in which they came.
  void AddArcs(size_t first, size_t end) {
    std::vector<uint32_t>& first_arcs = graph_.first_arcs;
    first_arcs.resize(end + 1);
    for (const auto& [node, arc] : arrivals_) ++first_arcs[node + 1];
    for (size_t node = first; node < end; ++node) first_arcs[node + 1] += first_arcs[node];
    graph_.arcs.resize(first_arcs[end]);
    filled_.assign(first_arcs.begin() + first, first_arcs.end());
    for (const auto& [node, arc] : arrivals_) graph_.arcs[filled_[node - first]++] = arc;
  }

  void AddGoal(size_t first) {
    const auto goal = static_cast<uint32_t>(nodes_.size());
    arrivals_.clear();
    for (size_t i = first; i < nodes_.size(); ++i) {
      SearchNode node = nodes_[i];
      const TranslationOption& last = *node.option;
      node.score += jumps_(last.last, size_) +
                    last.before_next[node.coverage.BeforeNext(last.begin, last.end, size_, size_)];
      if (models_.lms.has_further()) node.score += FurtherScore(SearchLms::EndOfSentence(), node);
      for (const SearchLm lm : {kWordLm, kClassLm, kPairLm}) {
        node.score +=
            lm_weights_[lm] * models_.lms.Score(lm, SearchLms::EndOfSentence(), node.lm[lm]);
      }
      node.score -= OwedCost(node.negation) * (1 / kOwedShare - 1);
      if (hints_ != nullptr) node.score += hints_->Score({kEndSentence}, node.hints);
      if (lessons_ != nullptr) node.score += lessons_->ScoreNgrams({kEndSentence}, node.taught);
      arrivals_.push_back({goal, {nullptr, static_cast<uint32_t>(i), node.score}});
    }
    std::stable_sort(arrivals_.begin(), arrivals_.end(),
                     [](const auto& a, const auto& b) { return a.second.score > b.second.score; });
    AddArcs(goal, goal + 1);
  }

  const SearchModels& models_;
  const TranslationOptions& options_;
  const FeatureVector& weights_;
  const HintNgrams* const hints_;
  const SentenceLessons* const lessons_;
  const BeamOptions beam_;
  const int size_;
  const JumpTable jumps_;
  const FutureCost future_;
  const float distortion_weight_;
  const float owed_cost_;
  std::array<float, kSearchLms> lm_weights_ = {};
  float further_weight_ = 0;
  float affinity_weight_ = 0;
  TranslationOption start_;

  std::vector<SearchNode> nodes_;
  SearchGraph graph_;
  std::vector<std::vector<Move>> moves_;  // By the number of words covered after them.
  std::vector<std::vector<Move>> spare_moves_;
  std::vector<Extension> extensions_;
  std::vector<SearchLms::Query> queries_;
  std::vector<std::pair<uint64_t, uint32_t>> slots_;  // A state's node; open addressing.
  std::vector<std::pair<uint32_t, SearchGraph::Arc>> arrivals_;
  std::vector<uint32_t> filled_;
};

}  // namespace

absl::StatusOr<SearchGraph> BeamSearch(const SearchModels& models,
                                       const TranslationOptions& options,
                                       const FeatureVector& weights, const BeamOptions& beam,
                                       const StopToken& stop) {
  return Search(models, options, weights, beam).Run(stop);
}

}  // namespace weft
