#include "phrase/estimation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/key_index.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "phrase/lexicon.h"
#include "phrase/phrase_counts.h"

namespace weft {
namespace {

// How many observations each coarser orientation distribution is worth to the finer one.
constexpr float kGroupPrior = 4;
constexpr float kPairPrior = 2;

constexpr float kLowestWordProbability = 1e-5F;
constexpr size_t kPhrasesPerTask = 4096;

// Sums over the pairs that share a key: a source phrase, a target phrase, or their classes.
class PairGroups {
 public:
  struct Group {
    OrientationCounts counts;
    uint32_t pairs = 0;
    float discount = 0;
  };

  PairGroups() = default;

  template <typename KeyOf, typename DiscountOf>
  PairGroups(const std::vector<CountedPair>& pairs, KeyOf key_of, DiscountOf discount_of) {
    std::vector<uint64_t> keys;
    keys.reserve(pairs.size());
    for (const CountedPair& pair : pairs) keys.push_back(key_of(pair));
    const KeyIndex first_with_key(keys);
    group_of_.resize(pairs.size());
    for (size_t i = 0; i < pairs.size(); ++i) {
      if (i + 8 < pairs.size()) first_with_key.Prefetch(keys[i + 8]);
      const uint32_t first = first_with_key.Find(keys[i]);
      if (first == i) groups_.emplace_back();
      group_of_[i] = first == i ? groups_.size() - 1 : group_of_[first];
      Group& group = groups_[group_of_[i]];
      group.counts.Add(pairs[i].counts);
      ++group.pairs;
      group.discount += discount_of(pairs[i].counts.Total());
    }
  }

  const Group& Of(size_t pair) const { return groups_[group_of_[pair]]; }

 private:
  std::vector<uint32_t> group_of_;
  std::vector<Group> groups_;
};

// Modified Kneser-Ney discounts for counts of 1, 2 and more.
class PairDiscounts {
 public:
  explicit PairDiscounts(const std::vector<CountedPair>& pairs) {
    std::array<double, 5> with_count = {};
    for (const CountedPair& pair : pairs) {
      if (const float count = pair.counts.Total(); count <= 4) ++with_count[std::lround(count)];
    }
    if (std::count(with_count.begin() + 1, with_count.end(), 0) != 0) return;
    const double y = with_count[1] / (with_count[1] + 2 * with_count[2]);
    for (int k = 1; k <= 3; ++k) {
      const double discount = k - (k + 1) * y * with_count[k + 1] / with_count[k];
      discounts_[k - 1] = static_cast<float>(std::clamp(discount, 0.1, k - 0.05));
    }
  }

  float operator()(float count) const { return discounts_[count >= 3 ? 2 : count >= 2 ? 1 : 0]; }

 private:
  std::array<float, 3> discounts_ = {0.5F, 1, 1.5F};
};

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

class PairScorer {
 public:
  PairScorer(const ParallelCorpus& corpus, const CorpusLinks& links,
             const std::vector<CountedPair>& pairs, const PhraseEvidence& evidence, int threads)
      : corpus_(corpus),
        pairs_(pairs),
        evidence_(evidence),
        lexicon_(corpus, links),
        discounts_(pairs) {
    ParallelFor(kGroupings, threads, [&](size_t grouping, int /*worker*/) {
      groups_[grouping] = PairGroups(
          pairs, [&](const CountedPair& pair) { return GroupKey(grouping, pair); }, discounts_);
    });
    overall_.after_previous.fill(1);
    overall_.before_next.fill(1);
    // By type, not by token: it is the rare pairs that fall back on this.
    for (size_t i = 0; i < pairs.size(); i += 1 + pairs.size() / 1'000'000) {
      if (pairs[i].counts.Total() == 1) overall_.Add(pairs[i].counts);
    }
  }

  // All but the place of the target words.
  PhrasePair Score(size_t i) const {
    const CountedPair& counted = pairs_[i];
    PhrasePair pair;
    pair.links = counted.links;
    pair.target_length = counted.target_length;
    pair.count =
        counted.stand_in ? 0 : static_cast<uint8_t>(std::min(counted.counts.Total(), 255.0F));
    uint64_t linked_targets = 0;
    for (int s = 0; s < counted.source_length; ++s) {
      const uint64_t row = counted.links.bits() >> (s * kMaxPhraseLength) & 0xFF;
      pair.unlinked_source += row == 0 ? 1 : 0;
      linked_targets |= row;
    }
    pair.unlinked_target = counted.target_length - __builtin_popcountll(linked_targets);
    SetFrequencies(i, pair);
    SetLexicalScores(counted, pair);
    pair.after_previous = Orientations(i, &OrientationCounts::after_previous);
    pair.before_next = Orientations(i, &OrientationCounts::before_next);
    return pair;
  }

 private:
  enum Grouping { kSource, kTarget, kSourceClasses, kTargetClasses, kBothClasses, kGroupings };
  using Group = PairGroups::Group;

  uint64_t GroupKey(size_t grouping, const CountedPair& pair) const {
    if (grouping == kSource) return pair.source_key;
    if (grouping == kTarget) return pair.target_key;
    const uint64_t source =
        grouping == kTargetClasses ? 0 : ClassKey(evidence_.source_classes, pair.Source(corpus_));
    const uint64_t target =
        grouping == kSourceClasses ? 0 : ClassKey(evidence_.target_classes, pair.Target(corpus_));
    return HashCombine(source, target);
  }

  void SetFrequencies(size_t i, PhrasePair& pair) const {
    const auto smoothed = [&](const Group& given, const Group& predicted) {
      const float count = pairs_[i].counts.Total();
      const double lower = predicted.pairs / static_cast<double>(pairs_.size());
      return PackedLog(
          std::log((count - discounts_(count) + given.discount * lower) / given.counts.Total()));
    };
    pair.scores[kSourceGivenTarget] = smoothed(groups_[kTarget].Of(i), groups_[kSource].Of(i));
    pair.scores[kTargetGivenSource] = smoothed(groups_[kSource].Of(i), groups_[kTarget].Of(i));
    const float joint = groups_[kBothClasses].Of(i).counts.Total();
    const auto by_class = [&](Grouping given) {
      return PackedLog(std::log((joint - discounts_(joint)) / groups_[given].Of(i).counts.Total()));
    };
    pair.scores[kClassSourceGivenTarget] = by_class(kTargetClasses);
    pair.scores[kClassTargetGivenSource] = by_class(kSourceClasses);
  }

  void SetLexicalScores(const CountedPair& counted, PhrasePair& pair) const {
    const WordSpan source = counted.Source(corpus_);
    const WordSpan target = counted.Target(corpus_);
    const LinkLexicon::Weight weight = lexicon_.Weigh(source, target, counted.links);
    pair.scores[kLexicalSourceGivenTarget] = PackedLog(weight.source_given_target);
    pair.scores[kLexicalTargetGivenSource] = PackedLog(weight.target_given_source);
    SetModel1Scores(evidence_.aligner, source, target, pair);
  }

  // Most pairs are seen once, so their own counts lean on those of their source, their target and
  // their classes, which in turn lean on the whole corpus.
  std::array<PackedLog, kOrientations> Orientations(
      size_t i, std::array<float, kOrientations> OrientationCounts::*side) const {
    std::array<float, kOrientations> counts = pairs_[i].counts.*side;
    if (pairs_[i].stand_in) counts.fill(0);
    for (const Grouping grouping : {kSource, kTarget, kBothClasses}) {
      const OrientationCounts& group = groups_[grouping].Of(i).counts;
      const float scale = kPairPrior / (group.Total() + kGroupPrior);
      for (int o = 0; o < kOrientations; ++o) {
        counts[o] +=
            scale * ((group.*side)[o] + kGroupPrior * (overall_.*side)[o] / overall_.Total());
      }
    }
    const float total = std::accumulate(counts.begin(), counts.end(), 0.0F);
    std::array<PackedLog, kOrientations> logs;
    for (int o = 0; o < kOrientations; ++o) logs[o] = PackedLog(std::log(counts[o] / total));
    return logs;
  }

  const ParallelCorpus& corpus_;
  const std::vector<CountedPair>& pairs_;
  const PhraseEvidence& evidence_;
  const LinkLexicon lexicon_;
  const PairDiscounts discounts_;
  std::array<PairGroups, kGroupings> groups_;
  OrientationCounts overall_;
};

struct RankedPair {
  float promise = 0;
  uint32_t counted = 0;
  PhrasePair pair;
};

// A rough total for a pair out of context. The bonus for each word offsets what the LM charges.
float Promise(const PhrasePair& pair, float fluency) {
  const auto score = [&](PhraseScore which) { return pair.scores[which].value(); };
  return score(kTargetGivenSource) + 0.5F * score(kSourceGivenTarget) +
         0.3F * (score(kLexicalTargetGivenSource) + score(kLexicalSourceGivenTarget)) +
         0.4F * fluency + 1.5F * static_cast<float>(pair.target_length);
}

}  // namespace

EstimatedPhrases EstimatePhrases(const ParallelCorpus& corpus, const CorpusLinks& links,
                                 const PhraseEvidence& evidence, const PhraseOptions& options) {
  const std::vector<CountedPair> counted = CountPhrasePairs(
      corpus, links, options.max_source_length, options.max_target_length, options.threads);
  std::vector<uint64_t> keys;
  std::vector<size_t> counted_starts;
  for (size_t i = 0; i < counted.size(); ++i) {
    if (i > 0 && counted[i].source_key == keys.back()) continue;
    keys.push_back(counted[i].source_key);
    counted_starts.push_back(i);
  }
  counted_starts.push_back(counted.size());
  std::vector<uint32_t> starts = {0};
  for (size_t phrase = 0; phrase < keys.size(); ++phrase) {
    const size_t found = counted_starts[phrase + 1] - counted_starts[phrase];
    starts.push_back(starts.back() + std::min<size_t>(found, options.table_limit));
  }

  const PairScorer scorer(corpus, links, counted, evidence, options.threads);
  std::vector<PhrasePair> pairs(starts.back());
  std::vector<uint32_t> origins(pairs.size());
  const size_t tasks = keys.size() / kPhrasesPerTask + 1;
  Progress progress("scoring phrase pairs", tasks);
  ParallelFor(tasks, options.threads, [&](size_t task, int /*worker*/) {
    std::vector<RankedPair> ranked;
    const size_t end = std::min(keys.size(), (task + 1) * kPhrasesPerTask);
    for (size_t phrase = task * kPhrasesPerTask; phrase < end; ++phrase) {
      ranked.clear();
      const bool contested = counted_starts[phrase + 1] - counted_starts[phrase] > 1;
      for (size_t i = counted_starts[phrase]; i < counted_starts[phrase + 1]; ++i) {
        const PhrasePair pair = scorer.Score(i);
        const float fluency = contested ? evidence.fluency(counted[i].Target(corpus)) : 0;
        ranked.push_back({Promise(pair, fluency), static_cast<uint32_t>(i), pair});
      }
      std::sort(ranked.begin(), ranked.end(), [](const RankedPair& a, const RankedPair& b) {
        return std::pair(a.promise, a.counted) > std::pair(b.promise, b.counted);
      });
      for (uint32_t i = starts[phrase]; i < starts[phrase + 1]; ++i) {
        pairs[i] = ranked[i - starts[phrase]].pair;
        origins[i] = ranked[i - starts[phrase]].counted;
      }
    }
    progress.Advance();
  });

  EstimatedPhrases result;
  std::vector<WordId> target_words;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const WordSpan target = counted[origins[i]].Target(corpus);
    pairs[i].target_offset = target_words.size();
    target_words.insert(target_words.end(), target.begin(), target.end());
    result.sources.push_back(counted[origins[i]].Source(corpus));
  }
  result.table = PhraseTable(keys, std::move(starts), std::move(pairs), std::move(target_words),
                             options.max_source_length);
  return result;
}

}  // namespace weft
