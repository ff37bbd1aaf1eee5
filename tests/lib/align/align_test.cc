#include <map>
#include <numeric>
#include <string>
#include <vector>

#include "align/gold_links.h"
#include "align/hmm.h"
#include "align/pair_model.h"
#include "align/training.h"
#include "align/word_forms.h"
#include "base/random.h"
#include "tests/support/checksum.h"
#include "tests/support/support.h"
#include "tests/support/thread_ranks.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

// Sums over every alignment, one by one.
struct EnumeratedHmm {
  EnumeratedHmm(const CellMatrix& emissions, const std::vector<JumpWeights>& jumps)
      : taken(jumps.size()) {
    const size_t words = emissions.rows();
    const size_t positions = emissions.columns();
    posteriors.Reset(words, positions);
    const auto reach = [&](size_t from) {
      double sum = 0;
      for (size_t to = 1; to < positions; ++to) sum += jumps[from][JumpIndex(from, to)];
      return sum;
    };
    for (std::vector<size_t> path(words + 1); path.back() == 0;) {
      double probability = 1;
      size_t at = 0;
      for (size_t j = 0; j < words; ++j) {
        const size_t to = path[j];
        probability *= emissions[j][to];
        probability *= to == 0 ? kNullProbability
                               : (1 - kNullProbability) * jumps[at][JumpIndex(at, to)] / reach(at);
        if (to != 0) at = to;
      }
      const double ending = jumps[at][JumpIndex(at, positions)];
      Add(path, static_cast<float>(probability * ending / (ending + reach(at))));
      for (size_t j = 0; ++path[j] == positions; ++j) path[j] = 0;
    }
  }

  void Add(const std::vector<size_t>& path, float probability) {
    total += probability;
    for (size_t j = 0, at = 0; j + 1 < path.size(); ++j) {
      posteriors[j][path[j]] += probability;
      if (path[j] == 0) continue;
      taken[at][JumpIndex(at, path[j])] += probability;
      at = path[j];
    }
  }

  double total = 0;
  CellMatrix posteriors;
  std::vector<JumpWeights> taken;
};

TEST(Hmm, MatchesASumOverAllAlignments) {
  Random random(1);
  const auto draw = [&] { return static_cast<float>(0.01 + random.Uniform()); };
  DirectionalModel model;
  for (const auto& [emitted, given] : {std::pair<size_t, size_t>{3, 16}, {1, 1}, {5, 3}, {2, 7}}) {
    CellMatrix& emissions = model.Reset(emitted, given);
    std::vector<JumpWeights> jumps(given + 1);
    std::vector<const JumpWeights*> rows;
    for (size_t i = 0; i <= given; ++i) {
      for (size_t j = 0; j < emitted; ++j) emissions[j][i] = draw();
      for (float& weight : jumps[i]) weight = draw();
      rows.push_back(&jumps[i]);
    }
    const EnumeratedHmm expected(emissions, jumps);
    model.InferHmm(rows);
    for (size_t i = 0; i <= given; ++i) {
      for (size_t j = 0; j < emitted; ++j) {
        EXPECT_NEAR(model.posteriors()[j][i], expected.posteriors[j][i] / expected.total, 1e-4);
      }
      const JumpEvidence evidence = model.EvidenceFrom(i);
      for (size_t k = 0; k < kJumpWidths; ++k) {
        EXPECT_NEAR(evidence.taken[k], expected.taken[i][k] / expected.total, 1e-4);
      }
    }
  }
}

TEST(Symmetrize, FollowsEachHeuristic) {
  // Both directions have 0-0. One alone has each of 0-1, which adjoins it; 3-3, whose words are
  // both free; and 5-0, of which one is.
  CellMatrix forward;
  CellMatrix backward;
  forward.Reset(4, 7);
  backward.Reset(6, 5);
  forward[0][1] = forward[1][1] = forward[2][0] = forward[3][4] = 0.9F;
  backward[0][1] = backward[5][1] = 0.9F;
  const std::map<std::string, std::string> expected = {{"forward", "0-0 0-1 3-3"},
                                                       {"backward", "0-0 5-0"},
                                                       {"intersection", "0-0"},
                                                       {"union", "0-0 0-1 3-3 5-0"},
                                                       {"grow-diag", "0-0 0-1"},
                                                       {"grow-diag-final", "0-0 0-1 3-3 5-0"},
                                                       {"grow-diag-final-and", "0-0 0-1 3-3"},
                                                       {"posterior", "0-0 0-1 3-3"}};
  for (const auto& [name, method] : SymmetrizationsByName()) {
    EXPECT_EQ(FormatLinks(Symmetrize(forward, backward, {method, 0.6F, 0.4F})), expected.at(name));
  }
  EXPECT_EQ(FormatLinks(Symmetrize(forward, backward, {Symmetrization::kPosterior, 0.6F, 0.5F})),
            "0-0");
}

TEST(Aligner, LearnsTheToyLanguageOnAnyRanksAndThreads) {
  const ToyText text = MakeToyText(400, 1);
  std::vector<GoldLinks> gold;
  for (Links links : text.links) {
    std::sort(links.begin(), links.end());
    gold.push_back({links, links});
  }
  const ParallelCorpus corpus = text.ToCorpus();
  const AlignedCorpus one = Must(TrainAligner(corpus, {}));
  EXPECT_LT(CompareWithGold(one.links, gold).error_rate, 0.05);

  const auto expect_the_same = [&](const Communicator& comm) {
    const AlignedCorpus other = Must(TrainAligner(corpus, {}, comm));
    EXPECT_EQ(ChecksumOf(other.links), ChecksumOf(one.links));
    EXPECT_EQ(ChecksumOf(other.aligner), ChecksumOf(one.aligner));
  };
  expect_the_same(3);
  RunAsRanks(3, expect_the_same);
}

TEST(Aligner, GoesOnFromAnyPass) {
  const ParallelCorpus corpus = MakeToyText(200, 1).ToCorpus();
  const uint64_t unbroken = ChecksumOf(Must(TrainAligner(corpus, {})).aligner);
  for (const AlignerOptions& first : {AlignerOptions{1, 0, {}}, {2, 1, {}}, {2, 4, {}}}) {
    const TempDir folder;
    const Checkpoints checkpoints(folder.Path(), 0);
    ASSERT_OK(TrainAligner(corpus, first, 1, checkpoints));
    EXPECT_TRUE(
        FailsWith(TrainAligner(MakeToyText(3, 1).ToCorpus(), {}, 1, checkpoints), {"counts"}));
    EXPECT_EQ(ChecksumOf(Must(TrainAligner(corpus, {}, 2, checkpoints)).aligner), unbroken);
  }
}

TEST(Aligner, AlignsNewPairsAfterLoading) {
  const ParallelCorpus corpus = MakeToyText(400, 2).ToCorpus();
  const WordAligner aligner =
      Must(WordAligner::Load(SaveAndOpen(Must(TrainAligner(corpus, {})).aligner)));
  const auto align = [&](const std::vector<std::string>& source,
                         const std::vector<std::string>& target) {
    return FormatLinks(aligner.Align(corpus.source.words.FindAll(source),
                                     corpus.target.words.FindAll(target), source, target));
  };
  EXPECT_EQ(align({"the", "red", "cat", "."}, {"le", "chat", "rouge", "."}), "0-0 1-2 2-1 3-3");
  EXPECT_EQ(align({"Xa", "Yb", "Zc"}, {"Zc", "Yb", "Xa"}), "0-2 1-1 2-0");
  EXPECT_EQ(align({}, {"le"}), "");

  const WordId cat = corpus.source.words.Find("cat");
  const WordId chat = corpus.target.words.Find("chat");
  EXPECT_GT(aligner.TargetGivenSource(chat, cat), 0.7);
  EXPECT_GT(aligner.SourceGivenTarget(cat, chat), 0.7);
  EXPECT_GT(aligner.TargetGivenSource(100000, 100000), 0);
  for (const WordId given : {cat, kNullWord, kUnknownWord}) {
    double total = 0;
    for (WordId word = 0; word < corpus.target.words.size(); ++word) {
      total += aligner.TargetGivenSource(word, given);
    }
    EXPECT_NEAR(total, 1, 0.02) << given;
  }
}

TEST(Aligner, TakesEmptyAndVeryLongPairs) {
  std::string numbers;
  Links diagonal;
  for (int32_t i = 0; i < 300; ++i) {
    numbers += std::to_string(i) + " ";
    diagonal.push_back({i, i});
  }
  const ParallelCorpus corpus = {MakeCorpus({"", "a", numbers, "b", ""}),
                                 MakeCorpus({"x", "", numbers, numbers, ""})};
  const CorpusLinks links = Must(TrainAligner(corpus, {})).links;
  ASSERT_EQ(links.size(), 5U);
  EXPECT_TRUE(links[0].empty() && links[1].empty() && links[4].empty());
  EXPECT_EQ(FormatLinks(links[2]), FormatLinks(diagonal));
  EXPECT_OK(CheckLinks(links[3], 1, 300));
  EXPECT_TRUE(Must(TrainAligner({}, {})).links.empty());
}

TEST(WordForms, SeeThroughCaseAccentsAndScript) {
  const Vocabulary words = MakeCorpus({"Maryland мэриленд Élection election 12345 12346 a"}).words;
  const LatinSpellings spellings(words);
  const auto similarity = [&](const char* a, const char* b) {
    return spellings.Similarity(words.Find(a), spellings, words.Find(b));
  };
  EXPECT_EQ(similarity("Élection", "election"), 1);
  EXPECT_EQ(similarity("a", "a"), 1);
  EXPECT_EQ(similarity("Maryland", "election"), 0);
  EXPECT_EQ(similarity("12345", "12346"), 0.8F);
  EXPECT_EQ(similarity("Maryland", "мэриленд"), 0.625F);

  const std::vector<WordId> expected = {0, 1, 2, 3, 3, 5, 6, 7};
  EXPECT_EQ(GroupByPrefix(MakeCorpus({"Книга книгой кнут 1234 1235"}).words, 3), expected);
}

TEST(GoldLinks, GiveOchAndNeysErrorRate) {
  const TempDir folder;
  const ParallelCorpus corpus = {MakeCorpus({"a b c"}), MakeCorpus({"x y z"})};
  const auto read = [&](const std::string& bytes) {
    return ReadGoldLinks(folder.Write("gold", bytes), corpus);
  };
  const AlignmentQuality quality = CompareWithGold(std::vector<Links>{{{0, 0}, {1, 2}, {2, 0}}},
                                                   Must(read("1-1 0-0 1?2 2p2 0-0\n")));
  EXPECT_DOUBLE_EQ(quality.precision, 2.0 / 3);
  EXPECT_DOUBLE_EQ(quality.recall, 0.5);
  EXPECT_DOUBLE_EQ(quality.error_rate, 0.4);
  EXPECT_TRUE(FailsWith(read("0-3\n"), {"gold:1", "0-3"}));
  EXPECT_TRUE(FailsWith(read("0:1\n"), {"gold:1", "0:1"}));
  EXPECT_TRUE(FailsWith(read("0-0\n0-0\n"), {"gold:2", "only 1"}));
}

TEST(GoldLinks, MayCountFromOne) {
  const TempDir folder;
  const ParallelCorpus corpus = {MakeCorpus({"a b c", "d e"}), MakeCorpus({"x y", "z w"})};
  for (const char* file : {"1-1 3p2\n2-1\n", "1-1 0-2 3?2\n2-1 0-2\n\n",
                           "0002 2 1 S\n0001 1 1\n0001 3 2 P 0.5\n0001 2 0 S\n"}) {
    const std::vector<GoldLinks> gold = Must(ReadGoldLinks(folder.Write("gold", file), corpus));
    ASSERT_EQ(gold.size(), 2);
    EXPECT_EQ(FormatLinks(gold[0].sure), "0-0");
    EXPECT_EQ(FormatLinks(gold[0].possible), "0-0 2-1");
    EXPECT_EQ(FormatLinks(gold[1].sure), "1-0");
  }
  EXPECT_TRUE(
      FailsWith(ReadGoldLinks(folder.Write("gold", "0-0 1-2\n"), corpus), {"gold:1", "swapped"}));
}

}  // namespace
}  // namespace weft
