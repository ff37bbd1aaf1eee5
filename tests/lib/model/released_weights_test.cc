#include <filesystem>

#include "model/manifest.h"
#include "model/translator.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TranslateOptions WithBeam(int beam, const std::string& engine = "") {
  TranslateOptions options;
  options.search.beam = beam;
  options.engine = engine;
  return options;
}

TEST(ReleasedFormats, Format2HasThreeSetsOfWeightsForOneEngine) {
  const auto model = Must(Model::Load(SourcePath("tests/models/format-2/translation")));
  const auto choose = [&](const TranslateOptions& options) {
    const EngineChoice choice = Must(ChooseEngine(*model, options));
    return choice.entry->name + " " + choice.set->name;
  };
  EXPECT_EQ(choose({}), "combined default");
  EXPECT_EQ(choose(WithBeam(16)), "combined default");
  EXPECT_EQ(choose(WithBeam(15)), "combined fast");
  EXPECT_EQ(choose(WithBeam(15, "combined")), "combined default");
  EXPECT_EQ(choose(WithBeam(50, "combined-fast")), "combined fast");
  EXPECT_EQ(choose(WithBeam(15, "combined-hints")), "combined hints");
  EXPECT_EQ(choose(WithBeam(15, "crf")), "crf default");
}

TEST(ReleasedFormats, Format1HasNoWeightsForALowBeam) {
  const auto model = Must(Model::Load(SourcePath("tests/models/format-1/translation")));
  EXPECT_EQ(Must(ChooseEngine(*model, WithBeam(4))).name(), "combined");
  EXPECT_TRUE(FailsWith(ChooseEngine(*model, WithBeam(4, "combined-fast")), {"has no engine"}));
}

// `build --reuse` of a format-1 model makes such a folder.
TEST(ReleasedFormats, Format1PartsOpenInsideANewerModel) {
  const std::string old = SourcePath("tests/models/format-1/translation");
  const TempDir folder;
  std::filesystem::copy(old, folder.Path("model"));
  Manifest manifest = Must(ReadManifest(old));
  manifest.format_version = kFormatVersion;
  ASSERT_OK(WriteManifest(manifest, folder.Path("model")));
  const auto total = [](const std::string& path) {
    return Must(Must(Model::Load(path))->Translate("The cat sees a boat.", {})).nbest[0].total;
  };
  EXPECT_EQ(total(folder.Path("model")), total(old));
}

}  // namespace
}  // namespace weft
