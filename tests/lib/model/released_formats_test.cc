#include "absl/strings/str_split.h"
#include "io/line_reader.h"
#include "model/manifest.h"
#include "model/model.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// A row of answers.tsv is: model, call, engine or LM or feature, input, output, score.
void CheckSavedAnswer(const std::string& folder, const std::string& line) {
  SCOPED_TRACE(line);
  const std::vector<std::string> row = absl::StrSplit(line, '\t');
  ASSERT_EQ(row.size(), 6U);
  const auto model = Must(Model::Load(folder + "/" + row[0]));
  double score = 0;
  if (row[1] == "translate") {
    TranslateOptions options;
    options.engine = row[2];
    const Translation best = Must(model->Translate(row[3], options)).nbest[0];
    EXPECT_EQ(best.text, row[4]);
    score = best.total;
  } else if (row[1] == "score") {
    ScoreOptions options;
    options.features = {row[2]};
    score = Must(model->Score(row[3], {{row[4], {}, {}, {}}}, options)).candidates[0].values[0];
  } else {
    LmOptions options;
    options.lm = row[2];
    score = Must(model->QueryLm({{row[3], ""}}, options)[0]).log10;
  }
  EXPECT_NEAR(score, std::stod(row[5]), 2e-3);
}

TEST(ReleasedFormats, EachStillGivesItsAnswers) {
  for (int version = 1; version <= kFormatVersion; ++version) {
    const std::string folder = SourcePath("tests/models/format-" + std::to_string(version));
    const std::vector<std::string> lines = Must(ReadLines(folder + "/answers.tsv"));
    ASSERT_GT(lines.size(), 20U);
    for (const std::string& line : lines) CheckSavedAnswer(folder, line);
  }
}

}  // namespace
}  // namespace weft
