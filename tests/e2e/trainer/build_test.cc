#include <filesystem>
#include <memory>

#include "absl/strings/str_cat.h"
#include "tests/e2e/trainer/build_command.h"
#include "text/alignment.h"

namespace weft {
namespace {

TEST_F(BuildCommand, EveryEngineTrainsOnOnePair) {
  WriteCorpus(1);
  const Outcome outcome = Build("model", {"--engines", "all"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(BuildCommand, TakesTheUsersLinksAndNamesABadLine) {
  WriteCorpus(30);
  std::vector<std::string> lines;
  for (const Links& links : text_.links) lines.push_back(FormatLinks(links));
  const auto build = [&] {
    return Build("model",
                 {"--engines", "frequent", "--links", folder_.Write("links", JoinLines(lines))});
  };
  EXPECT_EQ(build().status, 0);
  lines[2] = "0-99";
  EXPECT_TRUE(Contains(build().err, "links:3: link 0-99"));
  lines.pop_back();
  EXPECT_TRUE(Contains(build().err, "29 lines, and the corpus has 30"));
}

TEST_F(BuildCommand, BadInputGetsOneLineAndLeavesNothing) {
  const Outcome missing = Build("model");
  EXPECT_EQ(missing.status, 1);
  EXPECT_TRUE(Contains(missing.err, folder_.Path("en") + ": No such file"));
  WriteCorpus(7);
  folder_.Write("fr", "un\ndeux\n");
  const Outcome unequal = Build("model");
  EXPECT_EQ(unequal.status, 1);
  EXPECT_TRUE(Contains(unequal.err, " 7") && Contains(unequal.err, " 2"));
  folder_.Write("en", "\n\n");
  EXPECT_TRUE(Contains(Build("model").err, "no usable sentence pairs"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_.Path()), {}), 2);
}

TEST_F(BuildCommand, AWrongCallExitsWith2) {
  const Outcome engine = Build("model", {"--engines", "neural"});
  EXPECT_EQ(engine.status, 2);
  EXPECT_TRUE(Contains(engine.err, "neural"));
  EXPECT_EQ(Build("model", {"--threads", "0"}).status, 2);
  EXPECT_EQ(Build("model", {"--dev-source", "x"}).status, 2);
  EXPECT_EQ(
      RunWeft({"weft-train", "build", "--source-lang", "en", "--target-lang", "fr", "--out", "x"})
          .status,
      2);
  EXPECT_EQ(RunWeft({"weft-train"}).status, 2);
}

class OrdinaryText : public BuildCommand {
 protected:
  Outcome Train(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {"weft-train", "build", "--source-lang=en", "--target-lang=fr",
                                 "--engines=frequent", "--classes=8", "--out", model_});
    return RunWeft(flags);
  }
  std::string Translate(const std::string& input, std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(), {"weft", "translate", "--threads=1", "--load", model_});
    return RunWeft(flags, input).out;
  }
  Outcome Remember(const std::string& pairs) const {
    return RunWeft(
        {"weft-train", "remember", "--model", model_, "--corpus", folder_.Write("fix", pairs)});
  }

  const std::string model_ = folder_.Path("model");
};

TEST_F(OrdinaryText, PairsPrintsWhatIsRead) {
  const Outcome outcome =
      RunWeft({"weft-train", "pairs", "--source-lang=en", "--target-lang=fr", "--source",
               folder_.Write("en", "a\\b\\n\n"), "--target", folder_.Write("fr", "c\td\n"),
               "--corpus", folder_.Write("more", R"({"en": "e\nf", "fr": "g"})")});
  EXPECT_EQ(outcome.out, "a\\b\\\\n\tc\\td\ne\\nf\tg\n") << outcome.err;
}

TEST_F(OrdinaryText, EveryPairComesBackButThoseOfTheDevSet) {
  WriteCorpus(120);
  std::string sources;
  std::string targets;
  std::string table;
  for (int i = 0; i < 120; ++i) {
    const std::string name = {'w', static_cast<char>('a' + i / 26),
                              static_cast<char>('a' + i % 26)};
    absl::StrAppend(&sources, "Name ", name, "\n");
    absl::StrAppend(&targets, "NOM ", name, "x :\n");
    absl::StrAppend(&table, "Name ", name, "\tNOM ", name, "x :\n");
  }
  std::vector<std::string> flags = {"--source", folder_.Path("en"),
                                    "--target", folder_.Path("fr"),
                                    "--corpus", folder_.Write("tsv", table)};
  ASSERT_TRUE(Contains(Train(flags).err, "holding out 12 pairs"));
  EXPECT_EQ(Translate(sources), targets);
  EXPECT_NE(Translate(sources, {"--no-memory"}), targets);
  const std::string json = Translate("Name waa\n", {"--json", "--nbest=2"});
  EXPECT_TRUE(Contains(json, R"("source_spans":[{"begin":0,"end":4},{"begin":5,"end":8}])"));
  EXPECT_TRUE(Contains(json, R"("from_memory":true)"));
  EXPECT_TRUE(Contains(
      Translate("Name waa\n", {"--glossary", folder_.Write("terms", "waa\tzork\n")}), "zork"));
  flags.insert(flags.end(),
               {"--dev-corpus", folder_.Write("dev", R"({"en": "Good day", "fr": "Bonjour"})")});
  ASSERT_EQ(Train(flags).status, 0);
  EXPECT_NE(Translate("Good day\n"), "Bonjour\n");
  flags.emplace_back("--no-keep-pairs");
  ASSERT_EQ(Train(flags).status, 0);
  EXPECT_FALSE(std::filesystem::exists(model_ + "/memory.part"));
}

TEST_F(OrdinaryText, RememberAddsAndReplacesPairs) {
  std::filesystem::copy(SourcePath("tests/models/format-1/translation"), model_);
  EXPECT_TRUE(
      Contains(Remember("Add %s.\tPlus %s !\nThe cat.\tLe minou.\n").out, "2 added, 0 replaced"));
  EXPECT_TRUE(Contains(Remember("The cat.\tLe matou.\n").out, "0 added, 1 replaced, 2 in all"));
  EXPECT_EQ(Translate("The cat. Add {n}.\n"), "Le matou. Plus {n} !\n");
  const std::string manifest = ManifestOf("model");
  EXPECT_EQ(Remember("en,de\na,b\n").status, 1);
  EXPECT_EQ(ManifestOf("model"), manifest);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_.Path()), {}), 2);
}

TEST_F(OrdinaryText, OverlappingCallsOfRememberLoseNothing) {
  std::filesystem::copy(SourcePath("tests/models/format-1/translation"), model_);
  std::vector<std::unique_ptr<Process>> calls;
  for (const std::string name : {"a", "b", "c", "d"}) {
    calls.push_back(std::make_unique<Process>(
        std::vector<std::string>{ProgramPath("weft-train"), "remember", "--model", model_,
                                 "--corpus", folder_.Write(name, name + "\tok\n")}));
  }
  for (const auto& call : calls) EXPECT_EQ(call->Wait().status, 0);
  EXPECT_EQ(Translate("a\nb\nc\nd\n"), "ok\nok\nok\nok\n");
}

TEST_F(OrdinaryText, ACatalogueIsNotTranslatedAsLines) {
  for (const std::string file : {"# A comment\nmsgid \"a\"\nmsgstr \"\"\n",
                                 "<?xml version='1.0'?>\n<xliff version='1.2'>\n"}) {
    const std::string translate = absl::StrCat(ProgramPath("weft"), " translate --load ",
                                               SourcePath("tests/models/format-1/translation"));
    for (const std::string& command : {translate, "cat | " + translate}) {
      const Outcome outcome = Process({"sh", "-c", command}, file).Wait();
      EXPECT_EQ(outcome.status, 1);
      EXPECT_TRUE(Contains(outcome.err, file[0] == '#' ? "(PO)" : "(XLIFF)") &&
                  Contains(outcome.err, "LibreTranslate"));
    }
  }
}

}  // namespace
}  // namespace weft
