// What the flags of `weft-train build` change. Those of resuming, memory and the dev set are tested
// with their subjects.

#include <filesystem>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "tests/e2e/trainer/build_command.h"

namespace weft {
namespace {

class BuildFlags : public BuildCommand {
 protected:
  using Flags = std::vector<std::string>;

  // Builds "model", and returns the bytes of one of its parts.
  std::string PartWith(const std::string& part, const Flags& flags) const {
    const Outcome outcome = Build("model", flags);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return ReadBytes(folder_.Path("model/" + part + ".part"));
  }

  // Each flag, added to `common`, gives a part that differs from the usual one and from the others.
  // Returns the size of each part by its flag, and that of the usual part by "".
  std::map<std::string, size_t> ExpectEachChanges(const std::string& part, const Flags& common,
                                                  const Flags& flags) const {
    const std::string usual = PartWith(part, common);
    EXPECT_TRUE(PartWith(part, common) == usual) << "the same flags gave another part";
    std::map<std::string, std::string> flag_of = {{usual, "no flag"}};
    std::map<std::string, size_t> sizes = {{"", usual.size()}};
    for (const std::string& flag : flags) {
      Flags all = common;
      all.push_back(flag);
      const std::string bytes = PartWith(part, all);
      const auto [earlier, is_new] = flag_of.emplace(bytes, flag);
      EXPECT_TRUE(is_new) << flag << " gives the same part as " << earlier->second;
      sizes[flag] = bytes.size();
    }
    return sizes;
  }

  std::string Ask(const std::string& command, const std::string& input, Flags flags = {}) const {
    flags.insert(flags.begin(), {"weft", command, "--load", folder_.Path("model")});
    return RunWeft(flags, input).out;
  }
};

TEST_F(BuildFlags, OfTheLms) {
  WriteCorpus(200);
  const std::string map = "--class-map=" + folder_.Write("map", "le\tDET\nla\tDET\nchat\tNOUN\n");
  auto sizes = ExpectEachChanges(
      "lm", {"--engines=frequent"},
      {"--lm-order=2", "--lm-prune=0,3", "--lm-text=" + folder_.Write("more", "le zèbre dort\n"),
       "--lm-class-order=2", "--lm-classes=4", "--lm-hybrid-classes=50", map,
       "--lm-class-smoothing=kneser-ney", "--lm-mixture=word,class", "--lm-mixture-per-class"});
  EXPECT_LT(sizes["--lm-order=2"], sizes[""]);
  EXPECT_LT(sizes["--lm-class-order=2"], sizes[""]);
  EXPECT_EQ(Build("model", {map, "--class-format=brown"}).status, 1);
  EXPECT_EQ(Build("model", {"--lm-mixture=word,word"}).status, 2);
}

TEST_F(BuildFlags, AnArpaFileIsTheWordLm) {
  WriteCorpus(30);
  const std::string arpa =
      folder_.Write("arpa",
                    "\\data\\\nngram "
                    "1=4\n\n\\1-grams:\n-3\t<unk>\n-99\t<s>\n-0.25\t</s>\n-1.5\tchat\n\n\\end\\\n");
  PartWith("lm", {"--engines=frequent", "--lm-arpa", arpa});
  EXPECT_TRUE(Contains(Ask("lm", "chat\n"), "-1.75"));
}

TEST_F(BuildFlags, OfTheCrfs) {
  WriteCorpus(90);
  auto sizes =
      ExpectEachChanges("crf", {"--engines=crf"},
                        {"--crf-window=1", "--crf-ngram=1", "--crf-affix=0", "--no-crf-bigrams",
                         "--no-crf-reordered", "--no-crf-reverse", "--crf-passes=1", "--crf-l1=1",
                         "--crf-l2=5", "--crf-prune=1", "--keep-everything", "--seed=2"});
  for (const char* flag : {"--crf-window=1", "--crf-ngram=1", "--crf-affix=0", "--no-crf-bigrams",
                           "--no-crf-reordered", "--no-crf-reverse", "--crf-prune=1"})
    EXPECT_LT(sizes[flag], sizes[""]) << flag;
  EXPECT_GT(sizes["--keep-everything"], sizes[""]);
  WriteCorpus(1600);
  EXPECT_TRUE(Contains(Build("model", {"--engines=crf", "--crf-passes=1", "--crf-words=10000"}).err,
                       "the CRFs learn from a sample"));
}

TEST_F(BuildFlags, OfTheClassifiers) {
  WriteCorpus(90);
  // "the" gets a third label, so that there is one to pool.
  folder_.Write("en", JoinLines(text_.source) + "the cats\nthe dogs\nthe cows\n");
  folder_.Write("fr", JoinLines(text_.target) + "les chats\nles chiens\nles vaches\n");
  auto sizes =
      ExpectEachChanges("maxent", {"--engines=maxent"},
                        {"--classifier-context=1", "--classifier-labels=2", "--classifier-prune=2",
                         "--classifier-window=7", "--maxent-l1=5", "--maxent-l2=5"});
  for (const char* flag : {"--classifier-context=1", "--classifier-prune=2", "--maxent-l1=5"})
    EXPECT_LT(sizes[flag], sizes[""]) << flag;
}

TEST_F(BuildFlags, OfTheFstEngine) {
  WriteCorpus(90);
  auto sizes = ExpectEachChanges("fst", {"--engines=fst", "--fst-reordering=none"},
                                 {"--fst-order=1", "--fst-choices=1", "--fst-window=7"});
  EXPECT_LT(sizes["--fst-order=1"], sizes[""]);
  EXPECT_LT(sizes["--fst-choices=1"], sizes[""]);
}

TEST_F(BuildFlags, OfTheCombinedEngine) {
  WriteCorpus(90);
  ASSERT_EQ(Build("base").status, 0);
  const Flags again = {"--reuse", folder_.Path("base"), "--retrain=combined"};
  auto sizes =
      ExpectEachChanges("combined", again,
                        {"--max-phrase-length=2", "--rare-phrase-length=2", "--table-limit=1",
                         "--distortion-limit=0", "--search-lms=stream"});
  for (const char* flag : {"--max-phrase-length=2", "--rare-phrase-length=2", "--table-limit=1"})
    EXPECT_LT(sizes[flag], sizes[""]) << flag;
  const std::string list = Ask("translate", "the cat\n", {"--nbest=2"});
  EXPECT_TRUE(Contains(list, " StreamLM0= "));
  EXPECT_FALSE(Contains(list, " LM0= "));
}

TEST_F(BuildFlags, RetrainTakesTheNameOfASetOfWeights) {
  WriteCorpus(500);
  const Outcome first = Build("model", {"--engines=combined-fast"});
  EXPECT_TRUE(Contains(first.out, "Tuning combined-fast"));
  EXPECT_FALSE(std::filesystem::exists(folder_.Path("model/combined-fast.part")));
  const auto tunings = [&](const std::string& retrain) {
    Flags flags = {"--reuse", folder_.Path("model")};
    if (!retrain.empty()) flags.push_back("--retrain=" + retrain);
    const std::string log = Build("model", flags).err;
    return std::vector<std::string>(absl::StrSplit(log, "tuned: dev BLEU")).size() - 1;
  };
  EXPECT_EQ(tunings(""), 0U);
  EXPECT_EQ(tunings("combined-fast"), 1U);
  EXPECT_EQ(tunings("combined"), 2U);
}

TEST_F(BuildFlags, ThatLeaveOutPairs) {
  folder_.Write("en", "a\na b\na b c\n");
  folder_.Write("fr", "x\nx y z w v\nx y z\n");
  const auto pairs_with = [&](const std::string& flag) {
    const std::string report = Build("model", {"--engines=frequent", flag}).out;
    return std::stoi(report.substr(report.find("training pairs") + sizeof "training pairs"));
  };
  EXPECT_EQ(pairs_with("--max-length-ratio=3"), 3);
  EXPECT_EQ(pairs_with("--max-length-ratio=2"), 2);
  EXPECT_EQ(pairs_with("--max-tokens=2"), 1);
}

TEST_F(BuildFlags, TheEncodingIsThatOfTheCorpus) {
  folder_.Write("en", "summer\n");
  folder_.Write("fr", "\xE9t\xE9\n");
  PartWith("text", {"--engines=frequent", "--encoding=windows-1252"});
  EXPECT_EQ(Ask("translate", "summer\n"), "été\n");
}

TEST_F(BuildFlags, APlaceholderIsLeftAsItIs) {
  WriteCorpus(90);
  const auto translate_with = [&](Flags flags) {
    const Flags corpus = BuildOfCorpus();
    flags.insert(flags.begin(), corpus.begin(), corpus.end());
    flags.insert(flags.begin(), "weft-train");
    flags.insert(flags.end(), {"--engines=frequent", "--out", folder_.Path("model")});
    EXPECT_EQ(RunWeft(flags).status, 0);
    return Ask("translate", "the dog sees begin cat end\n");
  };
  EXPECT_FALSE(Contains(translate_with({}), "cat"));
  EXPECT_TRUE(Contains(translate_with({"--placeholder", "begin .* end"}), "begin cat end"));
}

TEST_F(BuildFlags, TheHelpListsTheCommonOnesFirst) {
  const std::string help = RunWeft({"weft-train", "build", "--help"}).out;
  const size_t begin = help.find("Options:");
  Flags first;
  for (const absl::string_view line : absl::StrSplit(
           absl::string_view(help).substr(begin, help.find("\n\n", begin) - begin), '\n')) {
    if (absl::StartsWith(line, "  --")) first.emplace_back(line.substr(2, line.find(' ', 2) - 2));
  }
  EXPECT_EQ(first, (Flags{"--source", "--target", "--corpus", "--source-lang", "--target-lang",
                          "--out", "--dev-source", "--dev-target", "--dev-corpus", "--glossary",
                          "--quality", "--tokenized"}));
}

}  // namespace
}  // namespace weft
