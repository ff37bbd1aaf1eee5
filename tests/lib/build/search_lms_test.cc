#include <map>

#include "engines/common/lm_loading.h"
#include "lm/class_lm.h"
#include "tests/lib/build/toy_model.h"

namespace weft {
namespace {

LmBuildOptions& LmOptionsOf(BuildOptions& options) {
  return std::get<LmComponent>(options.components).options;
}

const ClassMap& LmClassesOf(const Model& model) {
  return FindLm(model.loaded(), "fullibm")->class_lm()->classes();
}

TEST(SearchLms, EachThatIsChosenGivesWhatItsScorerGivesAndTheOthersAreAbsent) {
  const std::map<std::string, std::pair<std::string, std::string>> names = {
      {"word", {"LM0", "WordLm"}},
      {"fullibm", {"ClassLM0", "FullibmLm"}},
      {"stream", {"StreamLM0", "StreamLm"}},
      {"class", {"ClassBasedLM0", "ClassLm"}},
      {"mixture", {"MixtureLM0", "MixtureLm"}}};
  const std::vector<std::vector<std::string>> choices = {
      {"word"}, {"mixture"}, {"word", "fullibm", "stream", "class", "mixture"}};
  for (const std::vector<std::string>& choice : choices) {
    const TempDir folder;
    BuildOptions options = ToyBuildOptions(folder);
    std::get<CombinedComponent>(options.components).options.search_lms = choice;
    LmOptionsOf(options).brown_classes = 7;
    if (choice.size() == 1) LmOptionsOf(options).mixture = {"class", "word"};
    LmOptionsOf(options).mixture_per_class = choice.size() > 1;
    ASSERT_OK(BuildModel(options));
    const auto model = Must(Model::Load(options.out));
    EXPECT_EQ(LmClassesOf(*model).size(), kFirstClass + 7);
    TranslateOptions translate;
    translate.search.nbest = 5;
    const char* source = "a red cow sees the zyx .";
    const std::vector<Translation> list = Must(model->Translate(source, translate)).nbest;
    EXPECT_TRUE(Contains(list[0].text, "une vache rouge voit l")) << choice[0];
    for (const Translation& translation : list) {
      for (const auto& [lm, name] : names) {
        const NamedValues* found = FindNamedValues(translation.features, name.first);
        ASSERT_EQ(found != nullptr, std::count(choice.begin(), choice.end(), lm) == 1) << lm;
        if (found == nullptr) continue;
        ScoreOptions score;
        score.features = {name.second};
        EXPECT_NEAR(found->values[0],
                    Must(model->Score(source, {{translation.text, {}, {}, {}}}, score))
                        .candidates[0]
                        .values[0],
                    1e-3)
            << lm;
      }
    }
  }
}

TEST(SearchLms, TheirClassesMayBeSuffixesOrTheUsersAndTheCrfEngineKeepsItsOwn) {
  TranslateOptions crf;
  crf.engine = "crf";
  const double usual = Must(ToyModel().Translate("the red cat .", crf)).nbest[0].total;
  for (const bool from_file : {false, true}) {
    const TempDir folder;
    BuildOptions options = ToyBuildOptions(folder);
    if (from_file)
      LmOptionsOf(options).class_map =
          folder.Write("map", "le\tDET\nla\tDET\nchat\tNOUN\nvache\tNOUN\n");
    if (!from_file) LmOptionsOf(options).hybrid_threshold = 100;
    ASSERT_OK(BuildModel(options));
    const auto model = Must(Model::Load(options.out));
    const ClassMap& classes = LmClassesOf(*model);
    EXPECT_EQ(classes.Name(classes.ClassOf(model->loaded().target_words.Find("le"))),
              from_file ? "DET" : "=le");
    EXPECT_EQ(Must(model->Translate("the red cat .", {})).nbest[0].text, "le chat rouge .");
    EXPECT_NEAR(Must(model->Translate("the red cat .", crf)).nbest[0].total, usual, 1e-4);
  }
}

TEST(SearchLms, ABadMixtureOrClassMapIsFoundBeforeTraining) {
  BuildOptions options;
  LmOptionsOf(options).mixture = {"word", "word"};
  EXPECT_TRUE(FailsWith(BuildModel(options), {"--lm-mixture"}));
  LmOptionsOf(options).class_map = "/no/such/map";
  LmOptionsOf(options).mixture = {"word", "class"};
  EXPECT_TRUE(FailsWith(BuildModel(options), {"/no/such/map"}));
}

}  // namespace

}  // namespace weft
