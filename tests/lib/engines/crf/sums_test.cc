// The CRFs' dynamic programs against enumeration, OpenFst and finite differences.

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>

#include "decode/lattice/openfst.h"
#include "engines/crf/class_bigrams.h"
#include "engines/crf/class_lattice.h"
#include "engines/crf/monotone_sums.h"
#include "engines/crf/word_crf_trainer.h"
#include "tests/lib/decode/lattice/log_total.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

constexpr size_t kTinyClasses = 5;
constexpr size_t kTinyWidth = RoleWidth(kTinyClasses);

float Noise(Random& random) { return static_cast<float>(random.Uniform() * 2 - 1); }

// Three source words with random scores, and every labelling of them.
struct TinyCrf {
  struct Path {
    std::vector<ClassId> classes;
    std::vector<int32_t> rows;  // Where each class begins.
    std::vector<int> counts;    // After each step.
    double score = 0;
  };

  TinyCrf(uint64_t seed, const std::vector<int32_t>& order, float marker_score = 0)
      : scores(kTinyClasses) {
    Random random(seed);
    for (size_t j = 0; j < order.size(); ++j) {
      float* row = scores.BeginRow();
      for (size_t i = 0; i < scores.row_width(); ++i) row[i] = 2 * Noise(random);
      for (const Role role : {kLastRole, kFirstRole}) {
        for (ClassId id = 0; id < kFirstClass; ++id) row[role * kTinyWidth + id] += marker_score;
      }
      raw.emplace_back(row, row + scores.row_width());
      scores.FinishRow();
    }
    Extend(order, Path());
  }

  void Extend(absl::Span<const int32_t> rest, const Path& path) {
    if (rest.empty()) return paths.push_back(path);
    const auto score = [&](Role role, ClassId id) {
      const float* block = &raw[rest[0]][role * kTinyWidth];
      return block[id] + (role == kLastRole ? 0 : block[kTinyClasses]);
    };
    const auto step = [&](const std::vector<ClassId>& begun, double added) {
      Path next = path;
      next.classes.insert(next.classes.end(), begun.begin(), begun.end());
      next.rows.resize(next.classes.size(), rest[0]);
      next.counts.push_back(next.classes.size());
      next.score += added;
      Extend(rest.subspan(1), next);
    };
    step({}, score(kContinueRole, path.classes.empty() ? kBeginClass : path.classes.back()));
    for (ClassId last = 0; last < kTinyClasses; ++last) {
      step({last}, score(kLastRole, last));
      for (ClassId first = 0; first < kTinyClasses; ++first) {
        step({first, last}, score(kFirstRole, first) + score(kLastRole, last));
      }
    }
  }

  ClassScores scores;
  std::vector<std::vector<float>> raw;
  std::vector<Path> paths;
};

TEST(HiddenCrfSumsTest, EqualEnumeration) {
  AlignmentBand band;
  const Links links = {{2, 0}, {0, 2}};
  band.SetFromLinks(3, 3, links);
  ASSERT_EQ(band.order(), (std::vector<int32_t>{1, 2, 0}));
  const TinyCrf crf(1, band.order());
  double total = 0;
  for (const TinyCrf::Path& path : crf.paths) total += std::exp(path.score);
  EXPECT_NEAR(Normalizer().LogSum(crf.scores, band.order()), std::log(total), 1e-4);

  Random random(2);
  for (int size = 3; size <= 6; ++size) {
    std::vector<ClassId> target(size);
    for (ClassId& id : target) id = random.Below(kTinyClasses);
    band.SetFromLinks(3, size, links);
    double sum = 0;
    TinyCrf::Path best{{}, {}, {}, -1e9};
    for (const TinyCrf::Path& path : crf.paths) {
      bool allowed = path.classes == target;
      for (size_t j = 0; j < 3; ++j) {
        allowed &= path.counts[j] >= band.fewest(j + 1) && path.counts[j] <= band.most(j + 1);
      }
      if (allowed) sum += std::exp(path.score);
      if (allowed && path.score > best.score) best = path;
    }
    AlignmentSum alignments;
    const AlignmentSum::Input input{crf.scores, band.order(), band, target};
    EXPECT_NEAR(alignments.LogSum(input), std::log(sum), 1e-4);
    EXPECT_NEAR(alignments.LogMax(input), best.score, 1e-4);
    EXPECT_EQ(alignments.BestAlignment(input), best.rows);
  }
}

TEST(HiddenCrfSumsTest, MonotoneSlotsAllowEveryAlignment) {
  const TinyCrf crf(3, {0, 1, 2});
  AlignmentBand band;
  for (std::vector<ClassId> target; target.size() <= 6; target.push_back(3 + target.size() % 2)) {
    double sum = 0;
    for (const TinyCrf::Path& path : crf.paths)
      sum += path.classes == target ? std::exp(path.score) : 0;
    band.SetMonotone(3, target.size());
    EXPECT_NEAR(AlignmentSum().LogSum({crf.scores, band.order(), band, target}), std::log(sum),
                1e-4);
  }
}

ClassScores RandomScores(size_t words, float spread, Random& random) {
  ClassScores scores(kTinyClasses);
  for (size_t j = 0; j < words; ++j) {
    std::generate_n(scores.BeginRow(), scores.row_width(), [&] { return spread * Noise(random); });
    scores.FinishRow();
  }
  return scores;
}

TEST(MonotoneSumsTest, EqualTheSumsByRowWhateverCameBefore) {
  Random random(1);
  for (const int words : {1, 2, 7, 30}) {
    const ClassScores scores = RandomScores(words, 3, random);
    MonotoneSums shared(scores);
    AlignmentBand band;
    // Enough for the longest source's columns to be dropped on the way.
    for (int trial = 0; trial < 100 * words; ++trial) {
      std::vector<ClassId> target(1 + random.Below(2 * words));
      for (ClassId& id : target) id = random.Below(trial % 2 == 0 ? 2 : kTinyClasses);
      band.SetMonotone(words, target.size());
      const std::optional<double> sum = shared.LogSum(target);
      ASSERT_NEAR(sum.value_or(0), AlignmentSum().LogSum({scores, band.order(), band, target}),
                  1e-9);
      ASSERT_EQ(sum, MonotoneSums(scores).LogSum(target));
    }
  }
}

TEST(MonotoneSumsTest, DeclineWhatWouldUnderflow) {
  Random random(1);
  const ClassScores scores = RandomScores(90, 50, random);
  EXPECT_EQ(MonotoneSums(scores).LogSum(std::vector<ClassId>(180, 3)), std::nullopt);
  EXPECT_EQ(MonotoneSums(scores).LogSum({}), std::nullopt);
}

TEST(HiddenCrfSumsTest, TheUnprunedLatticeSumsToOneInOpenFst) {
  const TinyCrf crf(4, {2, 0, 1}, /*marker_score=*/-30);
  const ClassLattice classes =
      Must(MakeClassLattice(crf.scores, {2, 0, 1}, {false, false, false}, 40, {}));
  // Only the empty translation is missing.
  const double empty = std::exp(crf.paths[0].score - Normalizer().LogSum(crf.scores, {2, 0, 1}));
  EXPECT_NEAR(std::exp(-Must(LogTotalCost(classes.lattice))), 1 - empty, 1e-4);
  const ClassLattice pruned =
      Must(MakeClassLattice(crf.scores, {2, 0, 1}, {false, false, false}, 0, {}));
  EXPECT_LT(pruned.arcs.size(), classes.arcs.size() / 2);
  EXPECT_OK(ShortestPath(pruned.lattice));
}

TEST(ClassBigramsTest, SumAndExpectationsEqualEnumeration) {
  const TinyCrf crf(5, {0, 1, 2});
  Random random(6);
  std::vector<float> factors(kTinyClasses * kTinyClasses);
  for (float& factor : factors) factor = std::exp(Noise(random));
  double total = 0;
  std::vector<double> expected(factors.size());
  for (TinyCrf::Path path : crf.paths) {
    path.classes.insert(path.classes.begin(), kBeginClass);
    path.classes.push_back(kEndClass);
    const auto pair = [&](size_t i) {
      return path.classes[i - 1] * kTinyClasses + path.classes[i];
    };
    double weight = std::exp(path.score);
    for (size_t i = 1; i < path.classes.size(); ++i) weight *= factors[pair(i)];
    for (size_t i = 1; i < path.classes.size(); ++i) expected[pair(i)] += weight;
    total += weight;
  }

  Normalizer normalizer;
  normalizer.LogSum(crf.scores, {0, 1, 2});
  AlignedFloats posteriors(3 * crf.scores.row_width());
  normalizer.Posteriors(crf.scores, {0, 1, 2}, 1, posteriors.data());
  std::vector<PrunedWord> words(3);
  BigramLattice lattice;
  const auto log_sum = [&](float threshold) {
    double scale = 0;
    for (size_t j = 0; j < 3; ++j) {
      PruneWord(crf.scores[j], kTinyClasses, &posteriors[j * crf.scores.row_width()], threshold,
                {kNoClass, kNoClass, kNoClass}, random, words[j]);
      scale += crf.scores[j].log_scale;
    }
    return scale + lattice.LogSum(words, kTinyClasses, factors.data());
  };
  EXPECT_NEAR(log_sum(0), std::log(total), 1e-4);
  for (const auto& [least, runs, error] : {std::tuple(0.0, 1, 2e-4), std::tuple(0.1, 2000, 5e-3)}) {
    BigramGradient gradient;
    for (int run = 0; run < runs; ++run) {
      log_sum(0);
      lattice.SubtractExpectations(words, kTinyClasses, factors.data(), least, random, gradient);
    }
    std::vector<double> found(factors.size());
    for (const auto& [pair, slope] : gradient) {
      ASSERT_GE(-slope, static_cast<float>(least));
      found[pair] -= slope;
    }
    for (size_t pair = 0; pair < found.size(); ++pair)
      EXPECT_NEAR(found[pair] / runs, expected[pair] / total, error);
  }

  double mean = 0;
  for (int i = 0; i < 500; ++i) mean += std::exp(log_sum(0.1F)) / 500;
  EXPECT_LT(words[0].choices[kLastRole].size() + words[0].choices[kFirstRole].size(),
            2 * kTinyClasses);
  EXPECT_NEAR(mean / total, 1, 0.05) << "pruning is biased";
}

TEST(SlotsTest, PhrasesProduceExactlyTheirOwnWords) {
  AlignmentBand band;
  band.SetFromSegmentation(4, 4, {{2, 4, 0, 3}, {0, 2, 3, 4}});
  EXPECT_EQ(band.order(), (std::vector<int32_t>{2, 3, 0, 1}));
  EXPECT_EQ(std::pair(band.fewest(1), band.most(1)), std::pair(1, 2));
  EXPECT_EQ(std::pair(band.fewest(2), band.most(2)), std::pair(3, 3));
}

TEST(SlotsTest, AnyLinksLeaveAnAlignment) {
  Random random(7);
  AlignmentBand band;
  for (int trial = 0; trial < 2000; ++trial) {
    const int source = 1 + random.Below(8);
    const int target = random.Below(2 * source + 1);
    Links links(random.Below(10));
    for (Link& link : links)
      link = {static_cast<int>(random.Below(source)), static_cast<int>(random.Below(target + 2))};
    band.SetFromLinks(source, target, links);
    ASSERT_EQ(band.most(0), 0);
    ASSERT_EQ(band.fewest(source), target);
    for (int j = 1; j <= source; ++j) {
      ASSERT_LE(band.fewest(j), band.most(j));
      for (const int step :
           {band.fewest(j) - band.fewest(j - 1), band.most(j) - band.most(j - 1)}) {
        ASSERT_TRUE(step >= 0 && step <= kMaxFertility);
      }
    }
  }
}

// Both CRFs on the toy language, with random weights that a test can change.
class CrfGradientTest : public testing::Test {
 protected:
  static ClassMap FourClasses(const Corpus& corpus) {
    std::vector<std::string> names(corpus.words.size());
    for (size_t id = 0; id < names.size(); ++id) names[id] = std::to_string(id % 4);
    return ClassMap::FromNames(corpus.words, corpus.sentences.Counts(names.size()), names);
  }

  static TrainingRun OnePass() {
    TrainingRun run;
    run.settings.max_passes = 1;
    return run;
  }

  void Randomize(CrfWeights& table) {
    Random random(8);
    entries_.assign(table.entries().begin(), table.entries().end());
    blocks_.resize(table.blocks().size());
    for (auto& entry : entries_) entry.weight = 0.4F * Noise(random);
    for (float& weight : blocks_) weight = 0.4F * Noise(random);
    table = CrfWeights(table.rows(), {entries_, nullptr}, {blocks_, nullptr}, table.block_width());
  }

  void ExpectFiniteDifferences(const SentenceGradient& gradient, size_t width,
                               const std::function<double()>& likelihood) {
    std::map<float*, double> slopes;
    size_t s = 0;
    for (const SentenceGradient::Event& event : gradient.events) {
      for (const float* values = gradient.values.data() + event.first_value; s < event.slices_end;
           ++s) {
        for (uint32_t e = gradient.slices[s].begin; e < gradient.slices[s].end; ++e) {
          slopes[&entries_[e].weight] += values[entries_[e].column - event.first_column];
        }
        CrfWeights::ForEachBlock(gradient.slices[s].blocks, [&](int block, size_t index) {
          for (size_t i = 0; i < width && index % 4 == 0; ++i) {
            slopes[&blocks_[index * width + i]] += values[block * width + i];
          }
        });
      }
    }
    double largest = 0;
    for (const auto& [weight, slope] : slopes) {
      const float saved = *weight;
      *weight = saved + 0.01F;
      const double above = likelihood();
      *weight = saved - 0.01F;
      ASSERT_NEAR(slope, (above - likelihood()) / 0.02, 2e-3);
      *weight = saved;
      largest = std::max(largest, std::abs(slope));
    }
    EXPECT_GT(largest, 0.5);
  }

  const ToyText text_ = MakeToyText(60, 1);
  const ParallelCorpus corpus_ = text_.ToCorpus();
  const ClassMap source_classes_ = FourClasses(corpus_.source);
  const ClassMap target_classes_ = FourClasses(corpus_.target);
  const LinkedPairs pairs_{corpus_.source.sentences, corpus_.target.sentences, text_.links};
  CrfData data_{corpus_.source, source_classes_, target_classes_, pairs_, pairs_};
  HiddenCrf hidden_ = Must(TrainHiddenCrf("hidden", data_, OnePass()));
  std::vector<CrfWeights::Entry> entries_;
  std::vector<float> blocks_;
};

TEST_F(CrfGradientTest, OfTheHiddenCrf) {
  Randomize(hidden_.weights);
  ASSERT_FALSE(entries_.empty() || blocks_.empty());
  const std::vector<FeatureId> features = hidden_.context.Extract(pairs_.source[0]);
  const std::vector<ClassId> target = target_classes_.ClassesOf(pairs_.target[0]);
  for (const bool reordered : {false, true}) {
    data_.reordered = reordered;
    AlignmentBand band;
    ASSERT_TRUE(data_.SetBand(pairs_, 0, band));
    HiddenCrfLikelihood likelihood(hidden_.classes);
    SentenceGradient gradient;
    likelihood.Compute(hidden_, features.data(), band, target, {}, gradient);
    likelihood.SubtractExpected(band, gradient);
    likelihood.AddObserved(band, target, gradient);
    ExpectFiniteDifferences(gradient, RoleWidth(hidden_.classes), [&] {
      SentenceGradient unused;
      return likelihood.Compute(hidden_, features.data(), band, target, {}, unused);
    });
  }
}

TEST_F(CrfGradientTest, OfTheWordCrf) {
  WordCrf model = Must(TrainWordCrf("words", data_, hidden_, OnePass()));
  Randomize(model.weights);
  ASSERT_FALSE(model.pairs.empty());
  const std::vector<FeatureId> features = model.context.Extract(pairs_.source[0]);
  const WordSpan target = pairs_.target[0].first(4);
  WordCrfLikelihood likelihood;
  SentenceGradient gradient;
  likelihood.Compute(model, features.data(), target, {}, gradient);
  ExpectFiniteDifferences(gradient, 0, [&] {
    SentenceGradient unused;
    return likelihood.Compute(model, features.data(), target, {}, unused);
  });
}

TEST_F(CrfGradientTest, TheWordChainSumsToOneAndFindsItsBest) {
  WordCrf model = Must(TrainWordCrf("words", data_, hidden_, OnePass()));
  Randomize(model.weights);
  for (auto& entry : entries_) entry.weight *= 5;
  for (size_t i = 0; i < 10; ++i) {
    Sentence source;
    source.ids.assign(pairs_.source[i].begin(), pairs_.source[i].end());
    WordScores scores(model, source);
    std::vector<ChainLink> links;
    scores.MakeChain(target_classes_.ClassesOf(pairs_.target[i].first(3)), {0, 1, 1}, links);
    WordChain chain;
    double total = 0;
    double best = -1e9;
    for (uint32_t n = 0; n < links[0].size * links[1].size * links[2].size; ++n) {
      const double log_prob = chain.LogProb(model, links,
                                            {n % links[0].size, n / links[0].size % links[1].size,
                                             n / links[0].size / links[1].size});
      total += std::exp(log_prob);
      best = std::max(best, log_prob);
    }
    EXPECT_NEAR(total, 1, 1e-4);
    const WordSpan words = pairs_.target[i].first(3);
    EXPECT_NEAR(
        scores.LogProb(words, {0, 1, 1}),
        chain.LogProb(model, links,
                      {model.places[words[0]], model.places[words[1]], model.places[words[2]]}),
        1e-5);
    EXPECT_NEAR(chain.LogProb(model, links, chain.Best(model, links)), best, 1e-5);
  }
}

}  // namespace
}  // namespace weft
