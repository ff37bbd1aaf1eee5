// What a user has put into a model, or taken out, stays so.

#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "tests/e2e/trainer/stored_model.h"

namespace weft {
namespace {

TEST_F(StoredModel, ARebuildKeepsCorrectionsAndLearnsThem) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  EXPECT_FALSE(Contains(Translate(kSource, {"--no-memory"}), "mitron"));
  folder_.Write("corpus", std::string(kCorpus) + kCorpus + "Good night.\tBonne nuit.\n");
  EXPECT_TRUE(Contains(Build().err, "corrections (1)"));
  EXPECT_EQ(Translate(kSource), "Le mitron ouvre le fournil.");
  EXPECT_TRUE(Contains(Translate(kSource, {"--no-memory"}), "fournil"));
  EXPECT_EQ(Pairs({"--corrections"}), kCorrection);
  EXPECT_EQ(Pairs(), std::string(kCorrection) + kCorpus + "Good night.\tBonne nuit.\n");
  Build({"--drop=corrections"});
  EXPECT_EQ(Translate(kSource), "Le boulanger ouvre la boutique.");
}

TEST_F(StoredModel, ABuildDoesNotPassOverAModelThatAKillLeftAside) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  // What a kill between the two renames of a network file system leaves.
  std::filesystem::copy(model_, model_ + ".remembering");
  std::filesystem::rename(model_, model_ + ".old-1");
  const Outcome refused = Process(BuildCall()).Wait();
  EXPECT_EQ(refused.status, 1);
  EXPECT_TRUE(Contains(refused.err, "rename model.old-1 back"));
  std::filesystem::rename(model_ + ".old-1", model_);
  Build();
  EXPECT_EQ(Pairs({"--corrections"}), kCorrection);
}

TEST_F(StoredModel, ARebuildKeepsTheGlossaryThePatternsAndPrivacy) {
  Build({"--glossary", folder_.Write("terms", "shop\téchoppe\n"), "--placeholder=§\\w+§",
         "--no-keep-pairs"});
  for (const Arguments& flags :
       {Arguments{}, Arguments{"--reuse", model_}, Arguments{"--placeholder=zz\\d"}}) {
    Build(flags);
    EXPECT_TRUE(Contains(Translate(kSource), "échoppe"));
    EXPECT_TRUE(Contains(Translate("The §girl§ reads."), "§girl§"));
    EXPECT_EQ(Pairs(), "");
  }
  std::filesystem::rename(model_, folder_.Path("earlier"));
  Build({"--reuse", folder_.Path("earlier")});
  EXPECT_TRUE(Contains(Translate(kSource), "échoppe"));
  EXPECT_EQ(Pairs(), "");
  Build({"--drop=glossary,placeholders", "--keep-pairs"});
  EXPECT_EQ(Translate(kSource), "Le boulanger ouvre la boutique.");
  EXPECT_FALSE(Contains(Translate("The §girl§ reads."), "girl"));
}

TEST_F(StoredModel, ModelsOfEveryReleasedFormatPassOnTheirCorrections) {
  for (const std::string format : {"format-1", "format-2"}) {
    std::filesystem::remove_all(model_);
    std::filesystem::copy(SourcePath("tests/models/" + format + "/translation"), model_);
    ASSERT_EQ(Remember(kCorrection).status, 0);
    Build();
    EXPECT_EQ(Pairs(), std::string(kCorrection) + kCorpus) << format;
  }
}

// An earlier release left this if it was killed in a mount point, just before the manifest.
TEST_F(StoredModel, AHalfReplacedModelIsFinished) {
  Build();
  for (const Arguments& next : {BuildCall(), ModelCall("forget", {"--text", "Hello"})}) {
    ASSERT_EQ(Remember("Good night.\tSalut.\n").status, 0);
    const std::string old_manifest = ReadBytes(model_ + "/manifest.pb");
    ASSERT_EQ(Remember("Good night.\tBonne nuit.\n").status, 0);
    std::filesystem::copy(model_, folder_.Path("whole"));
    std::filesystem::rename(folder_.Path("whole"), model_ + "/.remembering");
    folder_.Write("model/manifest.pb", old_manifest);
    Succeed(next);
    EXPECT_EQ(Translate("Good night."), "Bonne nuit.");
  }
}

TEST_F(StoredModel, CorrectionsDoNotPassIntoAnotherLanguage) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  Arguments call = BuildCall();
  *std::find(call.begin(), call.end(), "--target-lang=fr") = "--target-lang=it";
  EXPECT_TRUE(Contains(Process(call).Wait().err, "give --drop corrections"));
  EXPECT_EQ(Pairs({"--corrections"}), kCorrection);
  call.emplace_back("--drop=corrections");
  Succeed(call);
}

TEST_F(StoredModel, ChangesMadeDuringABuildAreInItsModel) {
  Build();
  Process build(WithFault("WEFT_STOP_AFTER=*/classes.part", BuildCall()));
  ASSERT_TRUE(AwaitStop(build));
  EXPECT_EQ(Remember(kCorrection).status, 0);
  Forget({"--text", "The girl reads a letter."});
  build.Signal(SIGCONT);
  EXPECT_EQ(build.Wait().status, 0);
  EXPECT_EQ(Translate(kSource), "Le mitron ouvre le fournil.");
  EXPECT_FALSE(Contains(Pairs(), "letter"));
}

TEST_F(StoredModel, ReuseTakesPartsUntilAPairThatTheyLearntIsWithdrawn) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  Build();
  const std::string taught = Part("lm");
  ASSERT_EQ(Remember("Good night.\tBonne nuit.\n").status, 0);
  Build({"--reuse", model_});
  EXPECT_TRUE(Part("lm") == taught);
  EXPECT_EQ(Translate("Good night."), "Bonne nuit.");
  Forget({"--corpus", folder_.Write("fix", kCorrection)});
  EXPECT_TRUE(Contains(Build({"--reuse", model_}).err, "Training every part again"));
  EXPECT_FALSE(Contains(Part("text"), "mitron"));
}

TEST_F(StoredModel, ForgettingACorrectionBringsBackTheCorpus) {
  Build();
  ASSERT_EQ(Remember(kCorrection).status, 0);
  Build();
  EXPECT_TRUE(
      Contains(Forget({"--corpus", folder_.Path("fix")}).out, "1 of its corrections, 0 of"));
  EXPECT_EQ(Translate(kSource), "Le boulanger ouvre la boutique.");
  EXPECT_TRUE(Contains(Forget({"--corpus", folder_.Path("fix")}).err, "does not hold 1 of the 1"));
}

TEST_F(StoredModel, AForgottenPairStaysOutOfLaterBuilds) {
  for (const std::string memory : {"--no-keep-pairs", "--keep-pairs"}) {
    std::filesystem::remove_all(model_);
    Build({memory});
    EXPECT_TRUE(Contains(Part("text"), "lettre"));
    Forget({"--text", "The girl reads a letter."});
    EXPECT_FALSE(Contains(Pairs(), "letter"));
    EXPECT_TRUE(Contains(Build().err, "skipped 1 of 5 pairs that the model was told to forget"));
    EXPECT_FALSE(Contains(Pairs(), "letter"));
    EXPECT_FALSE(Contains(Part("text"), "lettre"));
  }
  folder_.Write("corpus", std::string(kCorpus) + "The girl reads a letter.\tElle lit un mot.\n");
  Build();
  EXPECT_EQ(Translate("The girl reads a letter."), "Elle lit un mot.");
  Build({"--drop=forgotten"});
  EXPECT_TRUE(Contains(Pairs(), "une lettre"));
}

TEST_F(StoredModel, KeepsItsOwnerAndModes) {
  const auto access_of = [](const std::string& path) {
    struct stat facts = {};
    EXPECT_EQ(stat(path.c_str(), &facts), 0) << path;
    return std::tuple(facts.st_mode & ALLPERMS, facts.st_uid, facts.st_gid);
  };
  Build();
  Succeed({"chmod", "-R", "g-w,o=", model_});
  Succeed({"chmod", "600", model_ + "/memory.part"});
  if (geteuid() == 0) Succeed({"chown", "-R", "4321:1234", model_});
  const auto folder = access_of(model_);
  const auto manifest = access_of(model_ + "/manifest.pb");
  const auto memory = access_of(model_ + "/memory.part");
  for (Arguments call : {ModelCall("remember", {"--corpus", folder_.Write("fix", kCorrection)}),
                         BuildCall(), ModelCall("forget", {"--text", kSource})}) {
    for (const std::string mask : {"077", "000"}) {
      call.insert(call.begin(), {"sh", "-c", "umask " + mask + "; exec \"$@\"", "sh"});
      Succeed(call);
      call.erase(call.begin(), call.begin() + 4);
      EXPECT_EQ(access_of(model_), folder);
      EXPECT_EQ(access_of(model_ + "/manifest.pb"), manifest);
      EXPECT_EQ(access_of(model_ + "/memory.part"), memory);
      EXPECT_EQ(access_of(model_ + "/corrections.part"), memory);
    }
  }
  Process(WithFault("WEFT_KILL_AFTER=*/memory.part", BuildCall())).Wait();
  EXPECT_EQ(std::get<0>(access_of(model_ + ".partial")) & 077, 0U);

  const std::string arpa = folder_.Write("arpa", "");
  Succeed({"chmod", "600", arpa});
  Succeed({ProgramPath("weft-train"), "lm", "--tokenized", "--text", folder_.Write("text", "a b\n"),
           "--arpa", arpa});
  EXPECT_EQ(std::get<0>(access_of(arpa)), 0600U);
}

}  // namespace
}  // namespace weft
