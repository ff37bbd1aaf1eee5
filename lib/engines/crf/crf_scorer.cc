#include "engines/crf/crf_scorer.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "base/hash.h"
#include "base/key_numbering.h"
#include "engines/crf/alignment_sum.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/monotone_sums.h"

namespace weft {
namespace {

enum CrfDirection { kMonotoneCrf, kReorderedCrf, kReverseCrf, kCrfDirections };
enum CrfMeasure {
  kSumMeasure,
  kMaxMeasure,
  kLogProbMeasure,
  kWordsMeasure,
  kBigramsMeasure,
  kCrfMeasures
};
using WantedMeasures = std::bitset<kCrfMeasures>;

struct CrfFeature {
  CrfDirection direction;
  CrfMeasure measure;
  const char* name;
  const char* description;
  bool by_default;
};

constexpr CrfFeature kCrfFeatures[] = {
    {kMonotoneCrf, kSumMeasure, "CrfSum",
     "Hidden CRF: the target's classes, summed over alignments (N_sum, negated)", true},
    {kMonotoneCrf, kMaxMeasure, "CrfMax", "Hidden CRF: the best alignment alone (N_max, negated)",
     false},
    {kMonotoneCrf, kLogProbMeasure, "CrfLogProb", "Hidden CRF: log p(target classes | source)",
     false},
    {kMonotoneCrf, kWordsMeasure, "CrfWords", "Word CRF: log p(target | its classes, source)",
     false},
    {kMonotoneCrf, kBigramsMeasure, "CrfBigrams", "Hidden CRF: its class bigram features", true},
    {kReorderedCrf, kLogProbMeasure, "CrfReordered",
     "CrfLogProb with the source in the order of its translation", true},
    {kReorderedCrf, kSumMeasure, "CrfReorderedSum", "CrfSum with the source reordered", false},
    {kReorderedCrf, kMaxMeasure, "CrfReorderedMax", "CrfMax with the source reordered", false},
    {kReorderedCrf, kWordsMeasure, "CrfReorderedWords", "CrfWords with the source reordered", true},
    {kReorderedCrf, kBigramsMeasure, "CrfReorderedBigrams", "CrfBigrams with the source reordered",
     false},
    {kReverseCrf, kLogProbMeasure, "CrfReverse",
     "Reverse hidden CRF, reordered: log p(source classes | target)", false},
};

struct CrfMeasures {
  std::array<double, kCrfMeasures> values = {};
  bool unreachable = false;
};

// How a hypothesis says that its words are aligned.
struct PairAlignment {
  Links links;
  Segmentation segments;  // Used if there are no links.

  void Swap() {
    links = SwapSides(std::move(links));
    for (Segment& s : segments) s = {s.target_begin, s.target_end, s.source_begin, s.source_end};
  }
};

void FindClasses(const ClassMap& classes, const Sentence& sentence, std::vector<ClassId>& ids) {
  ids.resize(sentence.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    ids[i] = classes.ClassOf(sentence.ids[i]);
    if (ids[i] == kUnknownClass) ids[i] = classes.GuessClass(sentence.tokens[i]);
  }
}

// Measures class sequences against rows of scores. Holds scratch space.
class SequenceMeasurer {
 public:
  // Source word j has row rows[j]. If `rows` is empty it has row j, and `scores` is the same in
  // every call. A null alignment is monotone, and goes with no `rows`.
  // `word_scores` and `words` are needed for kWordsMeasure alone.
  CrfMeasures Measure(const ClassScores& scores, absl::Span<const int32_t> rows, size_t source_size,
                      absl::Span<const ClassId> classes, const PairAlignment* alignment,
                      WantedMeasures wanted, WordScores* word_scores = nullptr,
                      WordSpan words = {}) {
    const size_t size = std::min(classes.size(), kMaxFertility * source_size);
    const bool wants_sum = wanted[kSumMeasure] || wanted[kLogProbMeasure];
    std::optional<double> sum;
    if (wants_sum && alignment == nullptr) {
      if (!monotone_) monotone_.emplace(scores);
      sum = monotone_->LogSum(classes.first(size));
    }
    if (!sum || wanted[kLogProbMeasure] || wanted[kMaxMeasure] || wanted[kWordsMeasure]) {
      SetBand(static_cast<int>(source_size), static_cast<int>(size), alignment);
      order_ = band_.order();
    }
    if (!rows.empty()) {
      for (int32_t& row : order_) row = rows[row];
    }
    const AlignmentSum::Input input{scores, order_, band_, classes.first(size)};
    CrfMeasures result;
    auto& values = result.values;
    if (wants_sum) values[kSumMeasure] = sum ? *sum : alignments_.LogSum(input);
    if (wanted[kLogProbMeasure]) {
      values[kLogProbMeasure] =
          values[kSumMeasure] -
          (rows.empty() ? SharedNormalizer(scores) : normalizer_.LogSum(scores, order_));
    }
    if (wanted[kMaxMeasure] || wanted[kWordsMeasure])
      values[kMaxMeasure] = alignments_.LogMax(input);
    if (wanted[kWordsMeasure]) {
      values[kWordsMeasure] =
          word_scores->LogProb(words.first(size), alignments_.BestAlignment(input));
    }
    result.unreachable = size < classes.size();
    for (double& value : values)
      value += kCrfSurplusWordScore * static_cast<double>(classes.size() - size);
    return result;
  }

 private:
  // The hypotheses of a list read the source in few orders.
  double SharedNormalizer(const ClassScores& scores) {
    const auto [number, added] = orders_.Add(
        HashBytes({reinterpret_cast<const char*>(order_.data()), order_.size() * sizeof(int32_t)}));
    if (added) log_normalizers_.push_back(normalizer_.LogSum(scores, order_));
    return log_normalizers_[number];
  }

  void SetBand(int source_size, int target_size, const PairAlignment* alignment) {
    if (alignment == nullptr) {
      band_.SetMonotone(source_size, target_size);
    } else if (alignment->segments.empty()) {
      band_.SetFromLinks(source_size, target_size, alignment->links);
    } else {
      band_.SetFromSegmentation(source_size, target_size, alignment->segments);
    }
  }

  AlignmentBand band_;
  std::vector<int32_t> order_;
  AlignmentSum alignments_;
  Normalizer normalizer_;
  std::optional<MonotoneSums> monotone_;
  KeyNumbering orders_;
  std::vector<double> log_normalizers_;
};

// One tandem on the hypotheses of one source, whose scores are computed once.
class ForwardListScorer {
 public:
  ForwardListScorer(const CrfTandem& tandem, const Sentence& source, WantedMeasures wanted)
      : hidden_(tandem.hidden), wanted_(wanted), scores_(hidden_.Scores(source)) {
    if (wanted[kWordsMeasure]) word_scores_.emplace(tandem.words, source);
  }

  CrfMeasures Score(WordSpan words, absl::Span<const ClassId> classes,
                    const PairAlignment* alignment) {
    CrfMeasures result = measurer_.Measure(scores_, {}, scores_.size(), classes, alignment, wanted_,
                                           word_scores_ ? &*word_scores_ : nullptr, words);
    if (wanted_[kBigramsMeasure]) result.values[kBigramsMeasure] = hidden_.BigramScore(classes);
    return result;
  }

 private:
  const HiddenCrf& hidden_;
  const WantedMeasures wanted_;
  const ClassScores scores_;
  std::optional<WordScores> word_scores_;
  SequenceMeasurer measurer_;
};

// Hypotheses differ in few words, so most of their words have a context that was scored before.
class ReverseListScorer {
 public:
  ReverseListScorer(const CrfModel& model, const Sentence& source)
      : hidden_(*model.reverse()), scores_(ThreadScores(hidden_.classes)) {
    FindClasses(model.source_classes(), source, classes_);
  }

  CrfMeasures Score(const Sentence& target, const PairAlignment& swapped) {
    constexpr size_t kMostCachedScores = 4 << 20;
    if (scores_.size() * scores_.row_width() > kMostCachedScores) {
      scores_.Clear();
      known_.clear();
    }
    FindRows(target);
    return measurer_.Measure(scores_, rows_, target.size(), classes_, &swapped,
                             WantedMeasures().set(kLogProbMeasure));
  }

 private:
  // A list's rows take about a megabyte, which is worth keeping for the thread's next list.
  static ClassScores& ThreadScores(size_t classes) {
    thread_local ClassScores scores(0);
    if (scores.classes() != classes) scores = ClassScores(classes);
    scores.Clear();
    return scores;
  }

  void FindRows(const Sentence& target) {
    const size_t reach = hidden_.context.reach();
    symbols_.assign(reach, kBeginSentence);
    for (size_t i = 0; i < target.size(); ++i) {
      symbols_.push_back(target.ids[i] == kUnknownWord ? HashBytes(target.tokens[i])
                                                       : target.ids[i]);
    }
    symbols_.insert(symbols_.end(), reach, kEndSentence);
    rows_.clear();
    size_t unscored = 0;  // New contexts just before word i.
    for (size_t i = 0; i < target.size(); ++i) {
      const uint64_t key = HashBytes(
          {reinterpret_cast<const char*>(&symbols_[i]), (2 * reach + 1) * sizeof(uint64_t)});
      const auto [entry, added] = known_.try_emplace(key, static_cast<int32_t>(known_.size()));
      rows_.push_back(entry->second);
      if (!added) ScoreWords(target, i - unscored, i);
      unscored = added ? unscored + 1 : 0;
    }
    ScoreWords(target, target.size() - unscored, target.size());
  }

  void ScoreWords(const Sentence& target, size_t begin, size_t end) {
    if (begin == end) return;
    const size_t reach = hidden_.context.reach();
    const size_t first = begin - std::min(begin, reach);
    const std::vector<FeatureId> features =
        hidden_.context.Extract(absl::MakeSpan(target.ids).subspan(first, end + reach - first),
                                absl::MakeSpan(target.tokens).subspan(first, end + reach - first));
    const size_t width = hidden_.context.templates().size();
    for (size_t i = begin; i < end; ++i) {
      slices_.clear();
      hidden_.weights.Locate({&features[(i - first) * width], width}, slices_);
      hidden_.AddRow(slices_, 1, scores_);
    }
  }

  const HiddenCrf& hidden_;
  std::vector<ClassId> classes_;
  ClassScores& scores_;
  absl::flat_hash_map<uint64_t, int32_t> known_;  // Rows, by the words around.
  std::vector<uint64_t> symbols_;
  std::vector<int32_t> rows_;
  std::vector<CrfWeights::Slice> slices_;
  SequenceMeasurer measurer_;
};

class CrfScorer : public Scorer {
 public:
  CrfScorer(std::shared_ptr<const CrfModel> model, PairAligner align)
      : model_(std::move(model)), align_(std::move(align)) {
    for (const CrfFeature& feature : kCrfFeatures) {
      if (feature.direction == kReorderedCrf && model_->reordered() == nullptr) continue;
      if (feature.direction == kReverseCrf && model_->reverse() == nullptr) continue;
      if (feature.measure == kBigramsMeasure && model_->monotone().hidden.bigrams.empty()) continue;
      features_.push_back(feature);
    }
  }

  std::vector<FeatureInfo> Features() const override {
    std::vector<FeatureInfo> infos;
    infos.reserve(features_.size());
    for (const CrfFeature& feature : features_)
      infos.push_back({feature.name, feature.description, feature.by_default});
    return infos;
  }

  absl::StatusOr<std::vector<FeatureColumn>> Score(const HypothesisList& list,
                                                   absl::Span<const int> wanted,
                                                   const StopToken& stop) const override {
    const Sentence& source = list.source();
    WantedMeasures measures[kCrfDirections];
    for (const int index : wanted)
      measures[features_[index].direction].set(features_[index].measure);
    std::optional<ForwardListScorer> monotone;
    std::optional<ForwardListScorer> reordered;
    std::optional<ReverseListScorer> reverse;
    if (measures[kMonotoneCrf].any())
      monotone.emplace(model_->monotone(), source, measures[kMonotoneCrf]);
    if (measures[kReorderedCrf].any())
      reordered.emplace(*model_->reordered(), source, measures[kReorderedCrf]);
    if (measures[kReverseCrf].any()) reverse.emplace(*model_, source);

    std::vector<FeatureColumn> columns(wanted.size());
    PairAlignment alignment;
    std::vector<ClassId> classes;
    for (size_t i = 0; i < list.size(); ++i) {
      WEFT_RETURN_IF_ERROR(stop.Check());
      const Sentence& target = list[i].target;
      FindClasses(model_->target_classes(), target, classes);
      if (reordered || reverse) Align(list, i, alignment);
      CrfMeasures results[kCrfDirections];
      if (monotone) results[kMonotoneCrf] = monotone->Score(target.ids, classes, nullptr);
      if (reordered) results[kReorderedCrf] = reordered->Score(target.ids, classes, &alignment);
      if (reverse) {
        alignment.Swap();
        results[kReverseCrf] = reverse->Score(target, alignment);
      }
      for (size_t c = 0; c < wanted.size(); ++c) {
        const CrfFeature& feature = features_[wanted[c]];
        const CrfMeasures& result = results[feature.direction];
        columns[c].values.push_back(result.values[feature.measure]);
        columns[c].unreachable.push_back(result.unreachable && feature.measure != kBigramsMeasure);
      }
    }
    return columns;
  }

  int IndexOfLogProb(CrfDirection direction) const {
    const auto matches = [&](const CrfFeature& feature) {
      return feature.direction == direction && feature.measure == kLogProbMeasure;
    };
    return std::find_if(features_.begin(), features_.end(), matches) - features_.begin();
  }

 private:
  void Align(const HypothesisList& list, size_t i, PairAlignment& alignment) const {
    alignment.links.clear();
    alignment.segments.clear();
    if (list[i].links.empty()) alignment.segments = list[i].segmentation;
    if (alignment.segments.empty()) alignment.links = list.LinksOf(i, align_);
  }

  const std::shared_ptr<const CrfModel> model_;
  const PairAligner align_;
  std::vector<CrfFeature> features_;
};

}  // namespace

std::shared_ptr<const Scorer> MakeCrfScorer(std::shared_ptr<const CrfModel> model,
                                            PairAligner align) {
  return std::make_shared<const CrfScorer>(std::move(model), std::move(align));
}

RerankScorer MakeCrfReranker(std::shared_ptr<const CrfModel> model, PairAligner align) {
  const bool has_reverse = model->reverse() != nullptr;
  const CrfDirection forward = model->reordered() != nullptr ? kReorderedCrf : kMonotoneCrf;
  const auto scorer = std::make_shared<const CrfScorer>(std::move(model), std::move(align));
  std::vector<int> features = {scorer->IndexOfLogProb(forward)};
  if (has_reverse) features.push_back(scorer->IndexOfLogProb(kReverseCrf));
  return {scorer, features, {"CrfRerank0", std::vector<double>(features.size(), 0.1)}};
}

}  // namespace weft
