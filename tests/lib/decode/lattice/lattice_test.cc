#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/random.h"
#include "decode/lattice/lattice_text.h"
#include "decode/lattice/lm_composition.h"
#include "decode/lattice/openfst.h"
#include "decode/lattice/word_lattice.h"
#include "lm/ngram_model.h"
#include "tests/lib/decode/lattice/log_total.h"
#include "tests/support/process.h"
#include "tests/support/support.h"

namespace weft {
namespace {

constexpr WordId kTestWords = 4;

// With epsilons, negative costs, dead ends and states numbered out of order. A tag names its arc.
WordLattice RandomLattice(uint64_t seed) {
  Random random(seed);
  std::vector<int32_t> states = {1, 2, 3, 4, 5, 6};
  random.Shuffle(states);
  states.insert(states.begin(), 0);
  WordLattice lattice;
  lattice.states.resize(states.size());
  for (size_t i = 0; i < states.size(); ++i) {
    lattice.states[states[i]].stage = i / 2;
    if (i == 5 || random.Below(4) == 0) lattice.SetFinal(states[i], random.Uniform());
    for (size_t arc = 0; arc < 3 && i + 1 < states.size(); ++arc) {
      const size_t to = arc == 0 ? i + 1 : i + 1 + random.Below(states.size() - i - 1);
      const WordId label = random.Below(4) == 0 ? kEpsilon : kFirstWord + random.Below(kTestWords);
      lattice.AddArc(states[i], states[to], label, 4 * random.Uniform() - 1, lattice.arcs.size());
    }
  }
  return lattice;
}

std::vector<LatticePath> AllPaths(const WordLattice& lattice) {
  std::vector<LatticePath> whole;
  for (std::vector<LatticePath> open(1); !open.empty();) {
    LatticePath path = std::move(open.back());
    open.pop_back();
    const int32_t state = path.arcs.empty() ? 0 : path.arcs.back().to;
    for (const LatticeArc& arc : lattice.arcs) {
      if (arc.from != state) continue;
      open.push_back(path);
      open.back().arcs.push_back(arc);
      open.back().cost += arc.cost;
    }
    path.cost += lattice.states[state].final_cost;
    if (std::isfinite(path.cost)) whole.push_back(std::move(path));
  }
  return whole;
}

// Checks `found` against the cheapest of `all` for each label sequence, tags included.
void ExpectBestDistinct(const std::vector<LatticePath>& found, std::vector<LatticePath> all,
                        size_t count) {
  std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a.cost < b.cost; });
  std::set<std::vector<WordId>> seen;
  size_t rank = 0;
  for (const LatticePath& path : all) {
    if (rank == count || !seen.insert(path.Labels()).second) continue;
    ASSERT_LT(rank, found.size());
    EXPECT_NEAR(found[rank].cost, path.cost, 1e-4);
    ASSERT_EQ(found[rank].arcs.size(), path.arcs.size());
    for (size_t i = 0; i < path.arcs.size(); ++i) {
      EXPECT_EQ(found[rank].arcs[i].tag, path.arcs[i].tag);
    }
    ++rank;
  }
  EXPECT_EQ(found.size(), rank);
}

NgramModel RandomLm(int order) {
  Random random(7);
  Sentences sentences;
  for (int i = 0; i < 30; ++i) {
    std::vector<WordId> words(1 + random.Below(8));
    for (WordId& word : words) word = kFirstWord + random.Below(kTestWords - 1);
    sentences.Add(words);
  }
  NgramOptions options;
  options.order = order;
  options.smoothing = Smoothing::kWittenBell;
  return Must(NgramModel::Estimate(sentences, kFirstWord + kTestWords - 1, options));
}

// Every word at each of `length` positions.
WordLattice Sausage(int length) {
  WordLattice lattice;
  lattice.AddState(0);
  for (int i = 0; i < length; ++i) {
    lattice.AddState(i + 1);
    for (WordId word = 0; word < kTestWords; ++word) lattice.AddArc(i, i + 1, kFirstWord + word, 0);
  }
  lattice.SetFinal(length);
  return lattice;
}

TEST(Lattice, ShortestPathsAreTheBestDistinctOnes) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const WordLattice lattice = RandomLattice(seed);
    for (const int count : {1, 7, 1000}) {
      ExpectBestDistinct(Must(ShortestPaths(lattice, count)), AllPaths(lattice), count);
    }
  }
}

TEST(Lattice, TiedPathsDoNotSwampTheSearch) {
  SearchLimits limits;
  limits.max_arcs = 200'000;
  EXPECT_EQ(Must(ShortestPaths(Sausage(200), 100, limits)).size(), 100);
}

TEST(Lattice, LogTotalSumsEveryPath) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const WordLattice lattice = RandomLattice(seed);
    double sum = 0;
    for (const LatticePath& path : AllPaths(lattice)) sum += std::exp(-path.cost);
    EXPECT_NEAR(Must(LogTotalCost(lattice)), -std::log(sum), 1e-9);
  }
}

TEST(Lattice, PruningKeepsTheArcsOfPathsWithinTheBeam) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const WordLattice lattice = RandomLattice(seed);
    const double beam = 0.5 * (seed % 5);
    const double limit = Must(ShortestPath(lattice)).cost + beam;
    std::set<uint32_t> expected;
    for (const LatticePath& path : AllPaths(lattice)) {
      if (path.cost > limit) continue;
      for (const LatticeArc& arc : path.arcs) expected.insert(arc.tag);
    }
    const WordLattice pruned = Must(Prune(lattice, beam));
    std::set<uint32_t> kept;
    for (const LatticeArc& arc : pruned.arcs) kept.insert(arc.tag);
    EXPECT_EQ(kept, expected);
  }
}

TEST(Lattice, NoPathIsNoError) {
  WordLattice lattice;
  for (int states = 0; states < 2; ++states, lattice.AddState()) {
    EXPECT_TRUE(Must(ShortestPaths(lattice, 3)).empty());
    EXPECT_TRUE(Must(Prune(lattice, 5)).states.empty());
    EXPECT_TRUE(Must(ComposeWithLm(lattice, RandomLm(2), {})).states.empty());
    EXPECT_EQ(Must(LogTotalCost(lattice)), kInfiniteCost);
  }
}

TEST(Lattice, BadLatticesFailWithoutEndingTheProcess) {
  WordLattice lattice = Sausage(3);
  lattice.AddArc(2, 1, kEpsilon, 1);
  EXPECT_TRUE(FailsWith(ShortestPaths(lattice, 1), {"cycle"}));
  lattice.arcs.back() = {1, 9, kEpsilon, 0, 0};
  EXPECT_TRUE(FailsWith(Prune(lattice, 1), {"no state"}));
  lattice.arcs.back() = {1, 2, kEpsilon, std::nanf(""), 0};
  EXPECT_TRUE(FailsWith(LogTotalCost(lattice), {"not finite"}));
  lattice.arcs.pop_back();
  for (LatticeArc& arc : lattice.arcs) arc.cost = -3e38F;
  EXPECT_TRUE(FailsWith(ShortestPath(lattice), {"overflow"}));
}

TEST(Lattice, FileIsReadByOpenFstAndKeepsWordsAsData) {
  const std::vector<std::string> words = {"<eps>", "\\<eps>", "<unk>", "\\a"};
  WordLattice lattice;
  lattice.states.resize(2);
  lattice.AddChain(0, 1, {0, 1, 2, 3}, 1.5);
  lattice.SetFinal(1, 2);
  const TempDir folder;
  const std::string file =
      folder.Write("a.fst", Must(ToOpenFst(lattice, [&](WordId word) { return words[word]; })));
  EXPECT_EQ(Process({"fstinfo", file}).Wait().status, 0);
  EXPECT_TRUE(Contains(Process({"fstdraw", file}).Wait().out, "digraph"));

  const auto whole = [](absl::string_view word) { return std::vector{std::string(word)}; };
  const SourceLattice read =
      Must(ParseSourceLattice(Process({"fstprint", file}).Wait().out, Vocabulary(), whole, {}));
  EXPECT_EQ(read.words.tokens, words);
  EXPECT_EQ(Must(ShortestPath(read.lattice)).cost, 3.5);
}

TEST(LmComposition, AddsTheScaledLmToEveryPath) {
  CompositionOptions options;
  options.lm_scale = 0.7;
  options.word_penalty = -0.3;
  options.beam = Beam();
  for (const int order : {1, 2, 4}) {
    const NgramModel lm = RandomLm(order);
    for (uint64_t seed = 0; seed < 15; ++seed) {
      const WordLattice lattice = RandomLattice(seed);
      std::vector<LatticePath> all = AllPaths(lattice);
      for (LatticePath& path : all) {
        const std::vector<WordId> words = path.Labels();
        path.cost += -0.7 * std::log(10) * lm.ScoreSentence(words) - 0.3 * words.size();
      }
      const WordLattice composed = Must(ComposeWithLm(lattice, lm, options));
      EXPECT_EQ(AllPaths(composed).size(), all.size());
      ExpectBestDistinct(Must(ShortestPaths(composed, 5)), all, 5);
    }
  }
}

TEST(LmComposition, StaysWithinItsBeamAndLimits) {
  const NgramModel lm = RandomLm(5);
  CompositionOptions options;
  options.beam.states = 8;
  const WordLattice composed = Must(ComposeWithLm(Sausage(200), lm, options));
  EXPECT_LE(composed.states.size(), 1 + 200 * 8);
  EXPECT_EQ(Must(ShortestPath(composed)).Labels().size(), 200);

  options.limits.max_arcs = 500;
  EXPECT_TRUE(absl::IsResourceExhausted(ComposeWithLm(Sausage(200), lm, options).status()));
  const std::atomic<bool> cancelled = true;
  options.limits = {SIZE_MAX, StopToken(&cancelled, StopToken::Clock::time_point::max())};
  EXPECT_TRUE(absl::IsCancelled(ComposeWithLm(Sausage(200), lm, options).status()));
  EXPECT_TRUE(absl::IsCancelled(ShortestPaths(composed, 5, options.limits).status()));
}

absl::StatusOr<SourceLattice> ParseSplittingHyphens(const std::string& text) {
  const auto tokenize = [](absl::string_view word) {
    const size_t hyphen = word.find('-');
    if (hyphen == absl::string_view::npos) return std::vector{std::string(word)};
    return std::vector{std::string(word.substr(0, hyphen)), std::string(word.substr(hyphen + 1))};
  };
  return ParseSourceLattice(text, Vocabulary(), tokenize, {});
}

// "words/cost" for each sentence, best first.
std::string SentencesOf(const std::string& text) {
  const SourceLattice source = Must(ParseSplittingHyphens(text));
  std::vector<std::string> sentences;
  for (const LatticePath& path : Must(ShortestPaths(source.lattice, 10))) {
    std::vector<std::string> words;
    for (const WordId label : path.Labels()) words.push_back(source.words.tokens[label]);
    sentences.push_back(absl::StrCat(absl::StrJoin(words, " "), "/", path.cost));
  }
  return absl::StrJoin(sentences, ", ");
}

TEST(LatticeText, ReadsAcceptorsAndTransducers) {
  EXPECT_EQ(SentencesOf("7 3 a 1\n7 3 <eps> 2\n3 900 b-c\n900 0.5\n"), "a b c/1.5, b c/2.5");
  EXPECT_EQ(SentencesOf("0 1 x a\r\n\r\n1\t2\ty\tb\t-2\r\n2"), "a b/-2");
  EXPECT_EQ(SentencesOf("0 1 a 2\n1 2 b 1\n2\n"), "a b/3");
  EXPECT_EQ(SentencesOf("0 1 a a\n1 2 5 5\n2\n"), "a 5/0");
  EXPECT_EQ(SentencesOf("0 1 a\n0 1 b Infinity\n0 2 dead\n5 5 unreachable\n1\n"), "a/0");
  EXPECT_EQ(SentencesOf(" \n"), "/0");
}

TEST(LatticeText, NamesTheLineAndTheCause) {
  const std::map<std::string, std::vector<std::string>> cases = {
      {"the red cat", {"lattice:1", "\"the\"", "whole number"}},
      {"0 1 a\n-1 2 b\n", {"lattice:2", "\"-1\""}},
      {"0 1 a 0,5\n1\n", {"lattice:1", "\"0,5\" is not a number"}},
      {"0 1 a\n1 nan\n", {"lattice:2", "not a number"}},
      {"0 1 a -inf\n1\n", {"lattice:1", "between"}},
      {"0 1 a 1e40\n1\n", {"lattice:1", "between"}},
      {"0 1 a\n1 2 b b 1\n", {"lattice:2", "5 fields"}},
      {"0 1 a\n1 2 b\n2 1 <eps>\n2\n", {"lattice:3", "cycle"}},
      {"0 0 a\n0\n", {"lattice:1", "cycle"}},
      {"0 1 a\n", {"no path"}},
      {"\xD6\xFD\xB2\x7E vector", {"fstprint"}}};
  for (const auto& [text, parts] : cases) {
    EXPECT_TRUE(FailsWith(ParseSplittingHyphens(text), parts)) << text;
  }
}

TEST(ShortestPaths, ASumThatOverflowsIsAnErrorAndNotTheLackOfAPath) {
  WordLattice lattice;
  lattice.AddState();
  for (int32_t from = 0; from < 2; ++from) lattice.AddArc(from, lattice.AddState(), 3, 3e38F);
  lattice.SetFinal(2);
  EXPECT_TRUE(FailsWith(ShortestPaths(lattice, 1), {"overflow"}));
}

}  // namespace
}  // namespace weft
