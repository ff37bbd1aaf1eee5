// No command replaces what it did not write.

#include <filesystem>

#include "tests/e2e/trainer/stored_model.h"

namespace weft {
namespace {

TEST_F(StoredModel, IsNotReplacedByAModelOfAnotherKind) {
  Build();
  const std::string text = folder_.Write("text", "a b\nb c\n");
  const std::string lm = folder_.Path("lm");
  const auto estimate = [&](const std::string& out) {
    return RunWeft({"weft-train", "lm", "--tokenized", "--text", text, "--out", out});
  };
  ASSERT_EQ(estimate(lm).status, 0);
  EXPECT_TRUE(Contains(estimate(model_).err, "it is a translation model"));
  EXPECT_TRUE(
      Contains(RunWeft({"weft-train", "mix", "--lm", lm, lm, "--uniform", "--out", model_}).err,
               "it is a translation model"));
  EXPECT_EQ(Pairs(), kCorpus);
  std::filesystem::remove_all(model_);
  std::filesystem::rename(lm, model_);
  EXPECT_TRUE(Contains(Process(BuildCall()).Wait().err, "it is a language model"));
}

TEST_F(StoredModel, FilesThatOnlyLookLikePartsAreLeftAlone) {
  const auto expect_kept = [&](const std::string& name) {
    const std::filesystem::path path = folder_.Path(name);
    std::filesystem::create_directories(path.parent_path());
    folder_.Write(name, "precious");
    EXPECT_TRUE(Contains(Process(BuildCall()).Wait().err, "not replaced")) << name;
    EXPECT_EQ(ReadBytes(path), "precious");
    std::filesystem::remove(path);
  };
  for (const char* name : {"model/film.part", "model/manifest.pb", "model/film.part.tmp.txt",
                           "model.partial/film.part", "model/drafts.part/one"})
    expect_kept(name);
  std::filesystem::remove_all(model_);
  Build();
  expect_kept("model/film.part");
  std::filesystem::remove(model_ + "/manifest.pb");
  EXPECT_TRUE(Contains(Process(BuildCall()).Wait().err, "but no manifest.pb"));
}

TEST_F(StoredModel, AnOutputIsNeverAnInput) {
  Build();
  const std::string text = folder_.Write("text", "a b\nb c\n");
  const std::string link = folder_.Path("link");
  std::filesystem::create_symlink(text, link);
  const std::string lm = folder_.Path("lm");
  ASSERT_EQ(RunWeft({"weft-train", "lm", "--tokenized", "--text", text, "--out", lm}).status, 0);
  for (Arguments call : std::vector<Arguments>{
           {"lm", "--tokenized", "--text", text, "--arpa", folder_.Path("./text")},
           {"lm", "--tokenized", "--text", text, "--arpa", model_ + "/memory.part"},
           {"classes", "--text", text, "--out", link},
           {"align", "--source", link, "--target", link, "--out", text},
           {"mix", "--lm", lm + ":word", model_, "--uniform", "--out", lm},
           {"tune", "--model", model_, "--source", link, "--reference", text, "--out", text}}) {
    call.insert(call.begin(), "weft-train");
    const Outcome outcome = RunWeft(call);
    EXPECT_EQ(outcome.status, 2) << call[1];
    EXPECT_TRUE(Contains(outcome.err, "would replace"));
  }
  EXPECT_EQ(ReadBytes(text), "a b\nb c\n");
  EXPECT_EQ(Pairs(), kCorpus);
}

}  // namespace
}  // namespace weft
