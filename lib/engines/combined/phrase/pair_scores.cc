#include "engines/combined/phrase/pair_scores.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/progress.h"

namespace weft {
namespace {

// How many observations each coarser orientation distribution is worth to the finer one.
constexpr float kGroupPrior = 4;
constexpr float kPairPrior = 2;

constexpr float kLowestWordProbability = 1e-5F;

uint64_t ClassKey(const ClassMap& classes, WordSpan words) {
  uint64_t key = 0;
  for (const WordId word : words) key = ExtendPhraseKey(key, classes.ClassOf(word));
  return key;
}

// Model 1's log probabilities in both directions, without its length terms.
void SetModel1Scores(const WordAligner& aligner, WordSpan source, WordSpan target,
                     PhrasePair& pair) {
  std::array<float, kMaxPhraseLength> target_sums = {};
  double source_product = 1;
  for (const WordId word : source) {
    float sum = kLowestWordProbability + aligner.SourceGivenTarget(word, kNullWord);
    for (size_t t = 0; t < target.size(); ++t) {
      const WordAligner::Probabilities both = aligner.Lookup(word, target[t]);
      sum += both.source_given_target;
      target_sums[t] += both.target_given_source;
    }
    source_product *= sum;
  }
  double target_product = 1;
  for (size_t t = 0; t < target.size(); ++t) {
    target_product *=
        kLowestWordProbability + aligner.TargetGivenSource(target[t], kNullWord) + target_sums[t];
  }
  pair.scores[kModel1SourceGivenTarget] = PackedLog(std::log(source_product));
  pair.scores[kModel1TargetGivenSource] = PackedLog(std::log(target_product));
}

}  // namespace

void PhrasePairScorer::PhraseSum::Add(const PhraseSum& other) {
  counts.Add(other.counts);
  pairs += other.pairs;
  discount += other.discount;
}

PhrasePairScorer::PhrasePairScorer(const ParallelCorpus& corpus, const CorpusLinks& links,
                                   const CountedPairs& counted, const std::vector<bool>& wanted,
                                   const PhraseEvidence& evidence, int threads)
    : corpus_(corpus), counted_(counted), evidence_(evidence), lexicon_(corpus, links) {
  EstimateDiscounts();
  const auto source = [&](const CountedPair& pair) {
    return ClassKey(evidence.source_classes, pair.Source(corpus));
  };
  const auto target = [&](const CountedPair& pair) {
    return ClassKey(evidence.target_classes, pair.Target(corpus));
  };
  const auto total = [](const OrientationCounts& counts) { return Total{counts.Count()}; };
  Progress progress("grouping phrase pairs", 4);
  by_target_ = {counted, wanted, threads,
                [&](const CountedPair& pair) { return PhraseKey(pair.Target(corpus)); },
                [&](const OrientationCounts& counts) { return Own(counts); }};
  progress.Advance();
  by_classes_ = {counted, wanted, threads,
                 [&](const CountedPair& pair) { return HashCombine(source(pair), target(pair)); },
                 [](const OrientationCounts& counts) { return counts; }};
  progress.Advance();
  by_source_classes_ = {counted, wanted, threads, source, total};
  progress.Advance();
  by_target_classes_ = {counted, wanted, threads, target, total};
  overall_.after_previous.fill(1);
  overall_.before_next.fill(1);
  // By type, not by token: it is the rare pairs that fall back on this.
  const size_t count = counted.pairs.size();
  for (size_t i = 0; i < count; i += 1 + count / 1'000'000) {
    if (const OrientationCounts own = counted.CountsOf(i); own.Count() == 1) overall_.Add(own);
  }
}

// Modified Kneser-Ney's, unless the counts of counts leave them undefined.
void PhrasePairScorer::EstimateDiscounts() {
  std::array<double, 5> with_count = {};
  for (size_t i = 0; i < counted_.pairs.size(); ++i) {
    if (const uint32_t count = counted_.CountsOf(i).Count(); count <= 4) ++with_count[count];
  }
  if (std::count(with_count.begin() + 1, with_count.end(), 0) != 0) return;
  const double y = with_count[1] / (with_count[1] + 2 * with_count[2]);
  for (int k = 1; k <= 3; ++k) {
    const double discount = k - (k + 1) * y * with_count[k + 1] / with_count[k];
    discounts_[k - 1] = static_cast<float>(std::clamp(discount, 0.1, k - 0.05));
  }
}

PhrasePairScorer::PhraseSum PhrasePairScorer::Sum(size_t begin, size_t end) const {
  PhraseSum sum;
  for (size_t i = begin; i < end; ++i) sum.Add(Own(counted_.CountsOf(i)));
  return sum;
}

PhrasePair PhrasePairScorer::Score(size_t i, const PhraseSum& source) const {
  const CountedPair& counted = counted_.pairs[i];
  const OrientationCounts counts = counted_.CountsOf(i);
  PhrasePair pair;
  pair.links = counted.links;
  pair.target_length = counted.target_length;
  pair.count = counted.stand_in ? 0 : std::min(counts.Count(), PhrasePair::kMostCounted);
  pair.CountUnlinked(counted.source_length);
  std::copy_n(counted.Target(corpus_).begin(), counted.target_length, pair.target.begin());

  const Total total = {counts.Count()};
  const Sums sums = {source, by_target_.Of(i, Own(counts)), by_classes_.Of(i, counts),
                     by_source_classes_.Of(i, total), by_target_classes_.Of(i, total)};
  SetFrequencies(counts.Total(), sums, pair);
  SetLexicalScores(counted, pair);
  const OrientationCounts own = counted.stand_in ? OrientationCounts() : counts;
  pair.after_previous = Orientations(own, sums, &OrientationCounts::after_previous);
  pair.before_next = Orientations(own, sums, &OrientationCounts::before_next);
  return pair;
}

void PhrasePairScorer::SetFrequencies(float count, const Sums& sums, PhrasePair& pair) const {
  const auto smoothed = [&](const PhraseSum& given, const PhraseSum& predicted) {
    const double lower = predicted.pairs / static_cast<double>(counted_.pairs.size());
    return PackedLog(
        std::log((count - Discount(count) + given.discount * lower) / given.counts.Total()));
  };
  pair.scores[kSourceGivenTarget] = smoothed(sums.target, sums.source);
  pair.scores[kTargetGivenSource] = smoothed(sums.source, sums.target);
  const float joint = sums.classes.Total();
  const auto by_class = [&](Total given) {
    return PackedLog(std::log((joint - Discount(joint)) / static_cast<float>(given.count)));
  };
  pair.scores[kClassSourceGivenTarget] = by_class(sums.target_classes);
  pair.scores[kClassTargetGivenSource] = by_class(sums.source_classes);
}

void PhrasePairScorer::SetLexicalScores(const CountedPair& counted, PhrasePair& pair) const {
  const WordSpan source = counted.Source(corpus_);
  const WordSpan target = counted.Target(corpus_);
  const LinkLexicon::Weight weight = lexicon_.Weigh(source, target, counted.links);
  pair.scores[kLexicalSourceGivenTarget] = PackedLog(weight.source_given_target);
  pair.scores[kLexicalTargetGivenSource] = PackedLog(weight.target_given_source);
  SetModel1Scores(evidence_.aligner, source, target, pair);
}

// Most pairs are seen once, so their own counts lean on those of their source, their target and
// their classes, which in turn lean on the whole corpus.
std::array<PackedLog, kOrientations> PhrasePairScorer::Orientations(
    const OrientationCounts& own, const Sums& sums,
    OrientationCounts::Side OrientationCounts::*side) const {
  const auto seen = [&](const OrientationCounts& all, int o) {
    return static_cast<float>((all.*side)[o]);
  };
  std::array<float, kOrientations> counts = {};
  for (int o = 0; o < kOrientations; ++o) counts[o] = seen(own, o);
  for (const OrientationCounts* group : {&sums.source.counts, &sums.target.counts, &sums.classes}) {
    const float scale = kPairPrior / (group->Total() + kGroupPrior);
    for (int o = 0; o < kOrientations; ++o) {
      counts[o] += scale * (seen(*group, o) + kGroupPrior * seen(overall_, o) / overall_.Total());
    }
  }
  const float total = std::accumulate(counts.begin(), counts.end(), 0.0F);
  std::array<PackedLog, kOrientations> logs;
  for (int o = 0; o < kOrientations; ++o) logs[o] = PackedLog(std::log(counts[o] / total));
  return logs;
}

}  // namespace weft
