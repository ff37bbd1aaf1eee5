#include <cmath>
#include <filesystem>

#include "base/parallel/threads.h"
#include "model/folder.h"
#include "model/translator.h"
#include "tests/lib/build/toy_model.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

TEST(Model, NamesWhatItDoesNotHave) {
  TranslateOptions options;
  options.engine = "svm";
  EXPECT_TRUE(FailsWith(ToyModel().Translate("", options), {"\"svm\"", "combined, crf"}));
  options = {};
  options.weights = {{"TranslationModel0", {1}}};
  EXPECT_TRUE(
      FailsWith(ToyModel().Translate("", options), {"TranslationModel0", "8 values and 1 weight"}));
  EXPECT_TRUE(FailsWith(Model::Load("/no/such/model"), {"/no/such/model", "No such file"}));
  EXPECT_TRUE(FailsWith(Model::Load(TempDir().Path()), {"not a model folder"}));
}

TEST(Model, RefusesWhatALatticeWouldIgnore) {
  TranslateOptions options;
  options.input_is_lattice = options.want_lattice = true;
  EXPECT_TRUE(FailsWith(Translator::Create(ToyModel(), options), {"gives no lattice"}));
  options.want_lattice = false;
  options.glossary = {{"cat", "matou"}};
  EXPECT_TRUE(FailsWith(Translator::Create(ToyModel(), options), {"no glossary"}));
}

TEST(Model, OneTranslatorServesManyThreadsWithItsGlossary) {
  TranslateOptions options;
  options.glossary = {{"cat", "matou"}};
  const Translator translator = Must(Translator::Create(ToyModel(), options));
  const ToyText text = MakeToyText(16, 5);
  std::vector<std::string> outputs(text.source.size());
  ParallelFor(outputs.size(), 4, [&](size_t i, int /*worker*/) {
    outputs[i] = Must(translator.Translate("the cat " + text.source[i])).nbest[0].text;
  });
  for (size_t i = 0; i < outputs.size(); ++i) {
    EXPECT_TRUE(Contains(outputs[i], "matou"));
    EXPECT_EQ(outputs[i],
              Must(ToyModel().Translate("the cat " + text.source[i], options)).nbest[0].text);
  }
}

TEST(Model, BlankTextGivesOneEmptyTranslation) {
  const TranslateResult result = Must(ToyModel().Translate(" \t", {}));
  ASSERT_EQ(result.nbest.size(), 1U);
  EXPECT_EQ(result.nbest[0].text, "");
}

TEST(Model, TheCrfCanFollowThePhraseOrder) {
  TranslateOptions options;
  options.engine = "crf";
  options.search.reordering = Reordering::kPhrase;
  EXPECT_EQ(Must(ToyModel().Translate("the cat sees a cow .", options)).nbest[0].text,
            "le chat voit une vache .");
}

TEST(Model, ScoresAHypothesisTheSameAloneAndInAList) {
  const std::vector<Candidate> list = {
      {"la chat voit", {{"Own", {5}}}, {}, {}},
      {"le chat voit", {{"Own", {1}}}, {}, {{0, 0}, {1, 1}, {2, 2}}},
      {"", {}, {}, {}},
      {"le le le le le le le le le le", {}, {}, {}}};
  ScoreOptions options;
  options.weights = {{"WordLm", {1}}, {"CrfLogProb", {1}}, {"Own", {0.01}}};
  const ScoredList scored = Must(ToyModel().Score("the cat sees", list, options));
  EXPECT_EQ(scored.ranking[0], 1);
  EXPECT_FALSE(scored.candidates[1].unreachable);
  EXPECT_TRUE(scored.candidates[3].unreachable);
  for (size_t i = 0; i < list.size(); ++i) {
    EXPECT_EQ(Must(ToyModel().Score("the cat sees", {list[i]}, options)).candidates[0].values,
              scored.candidates[i].values);
    for (const double value : scored.candidates[i].values) EXPECT_TRUE(std::isfinite(value));
  }
  EXPECT_TRUE(FailsWith(ToyModel().Score("the cat", list, options), {"hypothesis 2", "2-2"}));
}

TEST(Model, WordOrderPrefersTheOrderOfTheCorpus) {
  ScoreOptions options;
  options.features = {"WordOrder"};
  const std::vector<Candidate> list = {{"le chat rouge", {}, {}, {{0, 0}, {1, 2}, {2, 1}}},
                                       {"le chat rouge", {}, {}, {}},
                                       {"le rouge chat", {}, {}, {{0, 0}, {1, 1}, {2, 2}}}};
  const auto scored = Must(ToyModel().Score("the red cat", list, options)).candidates;
  EXPECT_EQ(scored[0].values, scored[1].values);
  EXPECT_GT(scored[0].values[0], scored[2].values[0] + 1);
  EXPECT_OK(ToyModel().Score("", {{"le", {}, {}, {}}, {}}, {}));
}

TEST(ModelFolder, EachPartCutOrAlteredIsRefusedByName) {
  const TempDir folder;
  const BuildOptions options = ToyBuildOptions(folder, 40);
  ASSERT_OK(BuildModel(options));
  int files = 0;
  for (const auto& file : fs::directory_iterator(options.out)) {
    const std::string name = "model/" + file.path().filename().string();
    const std::string bytes = ReadBytes(file.path());
    std::string flipped = bytes;
    flipped[bytes.size() / 2] ^= 4;
    for (const std::string& damaged : {bytes.substr(0, bytes.size() - 1), flipped, std::string()}) {
      folder.Write(name, damaged);
      EXPECT_TRUE(FailsWith(Model::Load(options.out), {name, "damaged"}));
    }
    folder.Write(name, bytes);
    ++files;
  }
  EXPECT_GE(files, 9);
  EXPECT_OK(Model::Load(options.out));

  Manifest manifest = Must(ReadManifest(options.out));
  ++manifest.format_version;
  ASSERT_OK(WriteManifest(manifest, options.out));
  EXPECT_TRUE(FailsWith(Model::Load(options.out), {"manifest.pb", "upgrade Weft"}));
}

TEST(ModelFolder, NeverReplacesOtherFiles) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder, 20);
  options.out = folder.Path();
  EXPECT_TRUE(FailsWith(BuildModel(options), {"not replaced"}));
  EXPECT_TRUE(fs::exists(options.source));
}

TEST(ModelFolder, HasOneWriterAtATimeAndKeepsOnlyFinishedParts) {
  const TempDir folder;
  Manifest start;
  start.text_fingerprint = 1;
  const auto fill = [](const PartWriter& part) {
    part.PutValue("x", 1);
    return absl::OkStatus();
  };
  auto writer = Must(FolderWriter::Open(folder.Path("m"), start));
  EXPECT_TRUE(FailsWith(FolderWriter::Open(folder.Path("m/"), start), {"another process"}));
  ASSERT_OK(writer->AddPart(kTextPart, fill));
  EXPECT_FALSE(
      writer->AddPart("bad", [](const PartWriter&) { return absl::InternalError(""); }).ok());
  writer.reset();
  EXPECT_FALSE(fs::exists(folder.Path("m")));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.Path("m.partial")), {}), 2);
  EXPECT_EQ(Must(FolderWriter::Open(folder.Path("m"), start))->manifest().parts.size(), 1U);
  start.options = "--seed=2";
  EXPECT_EQ(Must(FolderWriter::Open(folder.Path("m"), start))->manifest().parts.size(), 0U);
}

TEST(BuildModel, ReusesPartsOnlyOfTheSameText) {
  const TempDir folder;
  BuildOptions options = ToyBuildOptions(folder, 40);
  options.engines = {"frequent"};
  const Manifest first = Must(BuildModel(options)).manifest;
  options.reuse = options.out;
  std::get<ClassesComponent>(options.components).classes = 5;
  const auto classes = [](const Manifest& m) { return m.FindPart("classes")->digest.checksum; };
  EXPECT_EQ(classes(Must(BuildModel(options)).manifest), classes(first));
  options.retrain = {"classes"};
  EXPECT_NE(classes(Must(BuildModel(options)).manifest), classes(first));
  ToyBuildOptions(folder, 41);
  EXPECT_TRUE(FailsWith(BuildModel(options), {"other text"}));
}

}  // namespace
}  // namespace weft
