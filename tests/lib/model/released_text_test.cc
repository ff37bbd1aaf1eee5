#include "engines/common/loaded_parts.h"
#include "model/model.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(ReleasedFormats, Format1ScoresItsOwnTokensAndTranslatesMarkup) {
  const auto model = Must(Model::Load(SourcePath("tests/models/format-1/translation")));
  EXPECT_EQ(model->loaded().text.Tokenize(Side::kSource, "**cat** :name &#39;"),
            (std::vector<std::string>{"**", "cat", "**", ":", "name", "⟦span⟧"}));
  EXPECT_EQ(Must(model->Translate("The **cat** sees :name.", {})).nbest[0].text,
            "Le **chat** voit :name.");
}

}  // namespace
}  // namespace weft
