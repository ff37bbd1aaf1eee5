#include "engines/common/aligner_scorer.h"

#include <cmath>
#include <string>
#include <vector>

#include "align/training.h"
#include "tests/support/support.h"
#include "tests/support/toy_language.h"
#include "text/tokens.h"

namespace weft {
namespace {

template <typename Probability>
double Model1ByDefinition(const Sentence& emitted, const Sentence& given, Probability probability) {
  double total = 0;
  for (const WordId word : emitted.ids) {
    double sum = probability(word, kNullWord);
    for (const WordId other : given.ids) sum += probability(word, other);
    total += std::log(sum / static_cast<double>(given.size() + 1));
  }
  return total;
}

TEST(LexicalScorer, GivesModel1InBothDirections) {
  const ParallelCorpus corpus = MakeToyText(200, 1).ToCorpus();
  const WordAligner aligner = Must(TrainAligner(corpus, {})).aligner;
  const Sentence source(SplitTokens("the red cat Xa ."), corpus.source.words);
  std::vector<Hypothesis> list;
  for (const char* text : {"le chat rouge Yb .", "une maison voit .", "", "le chat rouge Xa ."}) {
    list.emplace_back().target = Sentence(SplitTokens(text), corpus.target.words);
  }
  const std::vector<FeatureColumn> columns =
      Must(MakeLexicalScorer(aligner)->Score({source, list}, {1, 0, 2}, {}));
  const auto forward = [&](WordId a, WordId b) { return aligner.TargetGivenSource(a, b); };
  const auto backward = [&](WordId a, WordId b) { return aligner.SourceGivenTarget(a, b); };
  for (size_t i = 0; i < 3; ++i) {
    EXPECT_NEAR(columns[0].values[i], Model1ByDefinition(source, list[i].target, backward), 1e-4);
    EXPECT_NEAR(columns[1].values[i], Model1ByDefinition(list[i].target, source, forward), 1e-4);
  }
  const std::vector<double>& match = columns[2].values;
  EXPECT_GT(match[3], match[0]);
  EXPECT_GT(match[0], 0);
  EXPECT_LT(match[1], 0);
}

}  // namespace
}  // namespace weft
