#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "base/random.h"
#include "engines/combined/phrase/extraction.h"
#include "engines/combined/phrase/jump_model.h"
#include "engines/combined/phrase/lexicon.h"
#include "engines/combined/phrase/pair_groups.h"
#include "engines/combined/phrase/phrase_counts.h"
#include "tests/support/support.h"
#include "text/tokens.h"

namespace weft {
namespace {

using Box = std::tuple<int, int, int, int>;

// Straight from the definition: some link inside, and none with just one end inside.
std::set<Box> ConsistentBoxes(int source_size, int target_size, const Links& links) {
  std::set<Box> boxes;
  for (int s = 0; s < source_size; ++s) {
    for (int s_end = s + 1; s_end <= std::min(source_size, s + 3); ++s_end) {
      for (int t = 0; t < target_size; ++t) {
        for (int t_end = t + 1; t_end <= std::min(target_size, t + 4); ++t_end) {
          std::array<int, 3> by_ends_inside = {};
          for (const Link link : links) {
            ++by_ends_inside[(link.source >= s && link.source < s_end) +
                             (link.target >= t && link.target < t_end)];
          }
          if (by_ends_inside[1] == 0 && by_ends_inside[2] > 0) boxes.emplace(s, s_end, t, t_end);
        }
      }
    }
  }
  return boxes;
}

TEST(ExtractPhrases, EqualsTheDefinition) {
  Random random(5);
  for (int trial = 0; trial < 200; ++trial) {
    const int source_size = 1 + random.Below(7);
    const int target_size = 1 + random.Below(7);
    std::set<Link> unique;
    for (int i = random.Below(8); i > 0; --i) {
      unique.insert({static_cast<int>(random.Below(source_size)),
                     static_cast<int>(random.Below(target_size))});
    }
    const Links links(unique.begin(), unique.end());
    std::set<Box> found;
    for (const ExtractedPhrase& phrase : ExtractPhrases(source_size, target_size, links, 3, 4)) {
      const Segment& span = phrase.span;
      ASSERT_TRUE(
          found.emplace(span.source_begin, span.source_end, span.target_begin, span.target_end)
              .second);
      Links inside;
      phrase.links.AppendTo(span.source_begin, span.target_begin, inside);
      ASSERT_EQ(inside, Links(unique.lower_bound({span.source_begin, 0}),
                              unique.lower_bound({span.source_end, 0})));
    }
    ASSERT_EQ(found, ConsistentBoxes(source_size, target_size, links));
  }
}

TEST(ExtractPhrases, OrientationsSeeWholeBlocks) {
  // The target order is 1 2 0 3: word 0 swaps with the block "1 2", and word 3 follows all three.
  std::vector<std::pair<Orientation, Orientation>> found;
  for (const auto& phrase : ExtractPhrases(4, 4, {{0, 2}, {1, 0}, {2, 1}, {3, 3}}, 1, 1)) {
    found.emplace_back(phrase.after_previous, phrase.before_next);
  }
  EXPECT_EQ(found, (decltype(found){{kSwap, kJumpRight},
                                    {kJumpRight, kMonotone},
                                    {kMonotone, kJumpLeft},
                                    {kMonotone, kMonotone}}));
}

TEST(CountPhrasePairs, AWordThatIsNeverAlonePairsWithWhatItIsLinkedTo) {
  const ParallelCorpus corpus = {MakeCorpus({"a b", "a"}), MakeCorpus({"x", "y"})};
  const std::vector<Links> links = {{{0, 0}, {1, 0}}, {{0, 0}}};
  std::set<std::tuple<size_t, std::string, std::string, bool>> found;
  for (const CountedPair& pair : CountPhrasePairs(corpus, links, 5, 5, 2).pairs) {
    found.emplace(pair.source_length, corpus.source.words.Word(pair.Source(corpus)[0]),
                  corpus.target.words.Word(pair.Target(corpus)[0]), pair.stand_in);
  }
  EXPECT_EQ(found,
            (decltype(found){{1, "a", "y", false}, {1, "b", "x", true}, {2, "a", "x", false}}));
}

TEST(PairGroups, SumsOverEachKeyInTheListsOrder) {
  struct Digest {
    uint64_t value = 0;
    void Add(const Digest& other) { value = 31 * value + other.value; }
  };
  Random random(4);
  const auto key = [](const CountedPair& pair) { return Mix64(pair.sentence); };
  const auto share = [](const OrientationCounts& counts) {
    return Digest{HashBytes({reinterpret_cast<const char*>(&counts), sizeof counts})};
  };
  CountedPairs counted;
  std::vector<bool> wanted;
  std::map<uint64_t, Digest> expected;
  for (int i = 0; i < 40000; ++i) {
    OrientationCounts counts;
    for (uint32_t& count : counts.after_previous) count = random.Below(17);
    for (uint32_t& count : counts.before_next) count = random.Below(17);
    CountedPair& pair = counted.pairs.emplace_back();
    pair.sentence = random.Below(20000);
    pair.counts = counted.codes.Encode(counts);
    expected[key(pair)].Add(share(counts));
    wanted.push_back(random.Below(3) > 0);
  }
  const PairGroups<Digest> groups(counted, wanted, 3, key, share);
  for (size_t i = 0; i < wanted.size(); ++i) {
    if (!wanted[i]) continue;
    ASSERT_EQ(groups.Of(i, share(counted.CountsOf(i))).value, expected[key(counted.pairs[i])].value)
        << i;
  }
}

TEST(LinkLexicon, GivesKoehnsWeights) {
  const ParallelCorpus corpus = {MakeCorpus({"a b", "a", "a"}), MakeCorpus({"x y", "x z", "y"})};
  const std::vector<Links> linked = {{{0, 0}, {1, 0}}, {{0, 0}}, {{0, 0}}};
  const LinkLexicon lexicon(corpus, linked);
  PhraseLinks links;
  links.Add(0, 0);
  links.Add(1, 0);
  const auto weight = lexicon.Weigh(corpus.source.sentences[0], corpus.target.sentences[0], links);
  // x: the mean of p(x|a) = 2/3 and p(x|b) = 1. y: one of two unlinked words.
  EXPECT_NEAR(weight.target_given_source, std::log((2.0 / 3 + 1) / 2 * 0.5), 1e-9);
  EXPECT_NEAR(weight.source_given_target, std::log(2.0 / 3 * (1.0 / 3)), 1e-9);
}

TEST(JumpModel, LearnsWhichWordWaitsAndIsADistribution) {
  std::vector<std::string> lines;
  SourceOrders orders;
  for (int i = 0; i < 100; ++i) {
    lines.emplace_back(i % 2 == 0 ? "the red cat sleeps" : "the big cat sleeps");
    orders.Add(i % 2 == 0 ? SourceOrder{0, 2, 1, 3} : SourceOrder{0, 1, 2, 3});
  }
  const Corpus text = MakeCorpus(lines);
  const ClassMap classes;
  const JumpModel model =
      Must(JumpModel::Load(SaveAndOpen(JumpModel::Train(text.sentences, classes, orders, 4, 1))));
  for (const int i : {0, 1}) {
    const JumpTable jumps = model.Predict(text.sentences[i], SplitTokens(lines[i]), classes);
    EXPECT_GT(jumps(0, orders[i][1]), std::log(0.7));
    for (int from = -1; from < 4; ++from) {
      double sum = 0;
      for (int to = 0; to <= 4; ++to) sum += to == from ? 0 : std::exp(jumps(from, to));
      EXPECT_NEAR(sum, 1, 1e-4);
    }
  }
}

TEST(JumpModel, DoesNotDependOnTheThreads) {
  Random random(1);
  std::vector<std::string> lines(3000);
  SourceOrders orders;
  for (std::string& line : lines) {
    SourceOrder order = {0, 1, 2, 3, 4, 5};
    for (size_t i = 0; i < order.size(); ++i) line += " w" + std::to_string(random.Below(30));
    random.Shuffle(order);
    orders.Add(order);
  }
  const Corpus text = MakeCorpus(lines);
  const auto jumps_by = [&](int threads) {
    return JumpModel::Train(text.sentences, {}, orders, 4, 1, threads)
        .Predict(text.sentences[0], SplitTokens(lines[0]), {});
  };
  const JumpTable alone = jumps_by(1);
  const JumpTable shared = jumps_by(3);
  for (int from = -1; from < 6; ++from) {
    for (int to = 0; to <= 6; ++to) EXPECT_EQ(alone(from, to), shared(from, to));
  }
}

TEST(ChooseDistortionLimit, FollowsHowFarWordsMove) {
  const auto rotating_first = [](int count) {
    SourceOrder order(16);
    std::iota(order.begin(), order.end(), 0);
    std::rotate(order.begin(), order.begin() + 1, order.begin() + count);
    SourceOrders orders;
    orders.Add(order);
    return orders;
  };
  EXPECT_EQ(ChooseDistortionLimit(rotating_first(2)), 6);
  EXPECT_EQ(ChooseDistortionLimit(rotating_first(9)), 9);
  EXPECT_EQ(ChooseDistortionLimit(rotating_first(16)), 12);
}

}  // namespace
}  // namespace weft
