// Pairs that are known to be wrong are not recalled, trained on or tuned on.

#include "absl/strings/str_cat.h"
#include "base/random.h"
#include "tests/e2e/trainer/stored_model.h"

namespace weft {
namespace {

// Pairs of very different lengths, each with a word of its own.
std::vector<std::string> RepetitiveLines(int count, const std::string& word) {
  Random random(3);
  std::vector<std::string> lines;
  for (int i = 0; i < count; ++i) {
    std::string& line = lines.emplace_back(absl::StrCat(word, i, "x"));
    for (size_t words = 1 + random.Below(15); words > 0; --words) absl::StrAppend(&line, " ", word);
  }
  return lines;
}

std::string TableOf(const std::vector<std::string>& sources,
                    const std::vector<std::string>& targets) {
  std::string table;
  for (size_t i = 0; i < sources.size(); ++i)
    absl::StrAppend(&table, sources[i], "\t", targets[i], "\n");
  return table;
}

TEST_F(StoredModel, PairsOutOfStepAreLeftOut) {
  const std::vector<std::string> sources = RepetitiveLines(500, "rain");
  std::vector<std::string> targets = RepetitiveLines(500, "pluie");
  targets.erase(targets.begin() + 150);
  targets.insert(targets.begin() + 300, "une ligne de trop");
  folder_.Write("corpus", TableOf(sources, targets));
  EXPECT_TRUE(Contains(Build().err, "of 500 pairs that are out of step"));
  const std::string held = Pairs();
  for (int i = 0; i < 500; ++i) {
    const bool is_held = Contains(held, absl::StrCat("rain", i, "x"));
    const bool is_wrong = i >= 150 && i <= 300;
    const bool is_near = i >= 140 && i <= 310;
    EXPECT_TRUE(is_wrong ? !is_held : is_held || is_near) << i;
  }
  EXPECT_FALSE(Contains(Part("text"), "pluie200x"));
  EXPECT_TRUE(Contains(Remember(TableOf(sources, targets)).err, "out of step"));
  EXPECT_FALSE(Contains(Pairs(), "rain200x"));
  Build({"--no-check-step"});
  EXPECT_TRUE(Contains(Pairs(), "rain200x"));
}

TEST_F(StoredModel, APairThatBreaksAPlaceholderIsNamedAndNotRecalled) {
  folder_.Write("corpus", absl::StrCat(kCorpus, "The girl reads {title}.\tLa fille lit {titre}.\n",
                                       "%d letter\tune lettre\n"));
  const std::string log = Build().err;
  EXPECT_TRUE(Contains(log, "1 of 7 pairs will not be recalled") && Contains(log, "corpus:6"));
  EXPECT_TRUE(Contains(Translate("The girl reads {title}."), "{title}"));
  EXPECT_EQ(Translate("%d letter"), "une lettre");
  ASSERT_EQ(Remember("Close %(door)s\tFermez %(door)s\n").status, 0);
  const Outcome outcome = Remember("Open\tOuvrez\nClose %(door)s\tFermez %(porte)s\n");
  EXPECT_TRUE(Contains(outcome.err, "fix:2") && Contains(outcome.out, "1 added, 0 replaced"));
  EXPECT_EQ(Translate("Close %(door)s"), "Fermez %(door)s");
}

TEST_F(StoredModel, RememberRefusesAnotherAlphabet) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  const Outcome greek = Remember("The baker opens the shop.\tΟ φούρναρης ανοίγει το μαγαζί.\n");
  EXPECT_EQ(greek.status, 1);
  EXPECT_TRUE(Contains(greek.err, "fix:1: the targets") && Contains(greek.err, "language, fr"));
  EXPECT_EQ(Pairs({"--corrections"}), kCorrection);
  Succeed(ModelCall("remember", {"--corpus", folder_.Path("fix"), "--no-check-language"}));
}

TEST_F(StoredModel, DevSentencesOfTheTrainingTextAreNotTunedOn) {
  const std::vector<std::string> sources = RepetitiveLines(230, "rain");
  const std::vector<std::string> targets = RepetitiveLines(230, "pluie");
  const auto lines = [](const std::vector<std::string>& all, int begin, int end) {
    return std::vector<std::string>(all.begin() + begin, all.begin() + end);
  };
  const auto table = [&](int begin, int end) {
    return TableOf(lines(sources, begin, end), lines(targets, begin, end));
  };
  const auto dev_pairs = [](const Outcome& built) {
    return std::stoi(built.out.substr(built.out.find("dev pairs") + 9));
  };
  folder_.Write("corpus", table(0, 200));
  const Outcome some = Build({"--dev-corpus", folder_.Write("dev", table(190, 230))});
  EXPECT_TRUE(Contains(some.err, "10 of 40 dev sentences are left out"));
  EXPECT_EQ(dev_pairs(some), 30);
  EXPECT_TRUE(
      Contains(Build({"--dev-corpus", folder_.Write("dev", table(0, 40))}).err, "holding out 10"));

  const Outcome tuned = Succeed(ModelCall(
      "tune",
      {"--source", folder_.Write("en", JoinLines(lines(sources, 195, 205))), "--reference",
       folder_.Write("fr", JoinLines(lines(targets, 195, 205))), "--rounds=1", "--threads=1"}));
  EXPECT_TRUE(Contains(tuned.err, "5 sentences of") && Contains(tuned.err, "on 5 sentences"));

  // A pair that is held out takes its copy with it.
  folder_.Write("corpus", table(0, 200) + table(0, 200));
  const Outcome doubled = Build();
  EXPECT_EQ(dev_pairs(doubled), 20);
  EXPECT_TRUE(Contains(doubled.out, " 360\n"));
}

}  // namespace
}  // namespace weft
