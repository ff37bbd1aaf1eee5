#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/str_join.h"
#include "base/random.h"
#include "io/line_reader.h"
#include "metrics/analysis.h"
#include "metrics/edit_distance.h"
#include "metrics/metric.h"
#include "tests/support/support.h"

// The expected scores, tokens and edit counts are those of sacreBLEU 2.6.0.

namespace weft {
namespace {

using Lines = std::vector<std::string>;

WordOptions AsTokens() {
  WordOptions options;
  options.tokenizer = MetricTokenizer::kNone;
  return options;
}

std::vector<MetricStats> SentenceStats(const Metric& metric, const Lines& output,
                                       const std::vector<Lines>& references) {
  std::vector<MetricStats> stats;
  for (size_t i = 0; i < output.size(); ++i) {
    Lines own;
    for (const Lines& reference : references) own.push_back(reference.at(i));
    stats.push_back(metric.Compare({output[i]}, own).front());
  }
  return stats;
}

double CorpusScore(const std::unique_ptr<Metric>& metric, const Lines& output,
                   const std::vector<Lines>& references) {
  return metric->Score(SumOfStats(SentenceStats(*metric, output, references)));
}

TEST(MetricTokenizer, SplitsAs13aDoes) {
  const auto split = [](const char* text) {
    return absl::StrJoin(MetricWords(text, MetricTokenizer::k13a), " ");
  };
  EXPECT_EQ(split("He paid $1,000.50 (3-4%), didn't he?.. &amp;lt;b&gt; a-b <skipped>x"),
            "He paid $ 1,000.50 ( 3 - 4 % ) , didn't he ? . . < b > a-b x");
  EXPECT_EQ(split(".5,a 5. é,é\u00a0z"), ". 5 , a 5 . é , é z");
  EXPECT_EQ(MetricWords("a\u2009b\u200Bc\u3000d\u2028", MetricTokenizer::kNone),
            (Lines{"a", "b\u200Bc", "d"}));
}

TEST(Metrics, EqualSacreBleuWithOneReferenceAndTwo) {
  const Lines output = {"The cat sat on the mat, today.", "", "ÉTÉ à Paris en 1990-91",
                        "a b c d e f"};
  const Lines first = {"Today the cat sat on a mat.", "Nothing here", "été à Paris", "d e f a b c"};
  const Lines second = {"The cat is on the mat.", "", "Un été à Paris en 1990", "x"};
  WordOptions lowercase = AsTokens();
  lowercase.lowercase = true;
  EXPECT_NEAR(CorpusScore(MakeBleu({}), output, {first}), 20.277734, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeBleu(lowercase), output, {first}), 37.635014, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeChrf(false), output, {first}), 40.94663, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeTer(), output, {first}), 50, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeBleu({}), output, {first, second}), 34.445735, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeBleu(lowercase), output, {first, second}), 48.288303, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeChrf(false), output, {first, second}), 49.212236, 1e-6);
  EXPECT_NEAR(CorpusScore(MakeTer(), output, {first, second}), 38.709677, 1e-6);
}

TEST(Metrics, BleuSmoothsOrdersWithoutAMatch) {
  EXPECT_NEAR(CorpusScore(MakeBleu({}), {"a b x c y"}, {{"a b z c w q"}}), 19.357693, 1e-6);
  EXPECT_EQ(CorpusScore(MakeBleu({}), {"a b c d"}, {{"e f g h"}}), 0);
  EXPECT_EQ(CorpusScore(MakeBleu({}), {""}, {{""}}), 0);
}

TEST(Metrics, StemBleuIgnoresEndingsAndCase) {
  WordOptions stems;
  stems.stem = [](absl::string_view word) { return std::string(word.substr(0, 3)); };
  EXPECT_DOUBLE_EQ(
      CorpusScore(MakeBleu(stems), {"Cats walked homewards slow"}, {{"cat walks home slowly"}}),
      100);
}

TEST(Metrics, WordAccuracyCountsEditsToTheClosestReference) {
  EXPECT_EQ(CorpusScore(MakeWordAccuracy({}), {"a x c d e"}, {{"a b c d"}, {"p q r"}}), 50);
  EXPECT_EQ(CorpusScore(MakeWordAccuracy({}), {"x y z"}, {{"a"}}), -200);
}

// Small vocabularies reach the limit on shifts tried, and uneven lengths the edge of the band.
TEST(TranslationEdits, EqualSacreBleuOnRandomPairs) {
  Random random(7);
  const auto draw = [&](size_t length, uint64_t vocabulary) {
    std::vector<Symbol> words(length);
    for (Symbol& word : words) word = random.Below(vocabulary);
    return words;
  };
  const std::vector<std::tuple<size_t, size_t, uint64_t, size_t>> cases = {
      {8, 8, 3, 4},     {12, 9, 4, 6},    {20, 25, 6, 18},  {30, 30, 3, 12}, {45, 40, 25, 37},
      {70, 20, 30, 60}, {20, 70, 30, 61}, {2, 130, 5, 128}, {1, 60, 3, 59},  {90, 3, 4, 87}};
  for (const auto& [length, reference_length, vocabulary, edits] : cases) {
    const std::vector<Symbol> hypothesis = draw(length, vocabulary);
    EXPECT_EQ(TranslationEdits(hypothesis, draw(reference_length, vocabulary)), edits) << length;
  }
}

TEST(Oracle, FindsTheBestAndWorstWhicheverWayTheMetricRuns) {
  for (const auto& metric : {MakeBleu({}), MakeTer(), MakeChrf(false)}) {
    const std::vector<std::vector<MetricStats>> lists = {
        metric->Compare({"a b c x e", "a b c d e", "v w x y z"}, {"a b c d e"}),
        metric->Compare({"f g h i x", "v w x y z", "f g h i j"}, {"f g h i j"})};
    EXPECT_EQ(ChooseOracle(*metric, lists, Oracle::kBest), (std::vector<size_t>{1, 2}));
    const std::vector<size_t> worst = ChooseOracle(*metric, lists, Oracle::kWorst);
    EXPECT_EQ(worst, (std::vector<size_t>{2, 1}));
  }
}

TEST(Randomization, ApproachesTheExactSignTest) {
  // One system wins eight of ten sentences by one word, and loses the other two.
  const auto metric = MakeWordAccuracy({});
  Lines a(10, "a");
  Lines b(10, "x");
  std::swap_ranges(a.begin(), a.begin() + 2, b.begin());
  const std::vector<MetricStats> stats_a = SentenceStats(*metric, a, {Lines(10, "a")});
  const std::vector<MetricStats> stats_b = SentenceStats(*metric, b, {Lines(10, "a")});
  const double p = RandomizationPValue(*metric, stats_a, stats_b, {});
  EXPECT_NEAR(p, 2.0 * (1 + 10 + 45) / 1024, 0.01);
  EXPECT_EQ(RandomizationPValue(*metric, stats_a, stats_b, {10'000, /*threads=*/3, 1}), p);
  EXPECT_EQ(RandomizationPValue(*metric, stats_a, stats_a, {}), 1);
}

TEST(Metrics, EqualSacreBleuOnMosesOutput) {
  WEFT_REQUIRE_SHARED_DATA();
  const auto read = [](const char* name) {
    return Must(ReadLines(SharedData(name), {"", 1 << 20, false}));
  };
  const Lines ted = read("ted-en-fr/moses.test.out.gz");
  const Lines french = read("ted-en-fr/test.fr.gz");
  EXPECT_NEAR(CorpusScore(MakeBleu(AsTokens()), ted, {french}), 26.5746, 5e-5);
  EXPECT_NEAR(CorpusScore(MakeChrf(false), ted, {french}), 52.7432, 5e-5);
  EXPECT_NEAR(CorpusScore(MakeTer(), ted, {french}), 53.2987, 5e-5);
  EXPECT_NEAR(CorpusScore(MakeWordAccuracy(AsTokens()), ted, {french}), 45.0, 0.05);
  EXPECT_NEAR(CorpusScore(MakeBleu({}), ted, {read("ted-raw-en-fr/test.fr.gz")}), 16.5419, 5e-5);
  const Lines tanaka = read("tanaka-en-ja/moses.test.out.gz");
  const Lines japanese = read("tanaka-en-ja/test.ja.gz");
  EXPECT_NEAR(CorpusScore(MakeBleu(AsTokens()), tanaka, {japanese}), 34.2095, 5e-5);
  EXPECT_NEAR(CorpusScore(MakeChrf(false), tanaka, {japanese}), 33.5818, 5e-5);
  EXPECT_NEAR(CorpusScore(MakeTer(), tanaka, {japanese}), 49.5297, 5e-5);
}

TEST(MetricTokenizer, SplitsAsIntlZhAndCharDo) {
  const auto split = [](MetricTokenizer tokenizer) {
    return absl::StrJoin(MetricWords("“Prix: 1,5€”—l’été (n°3) 我们有2.5个…カナ 2020. ", tokenizer),
                         " ");
  };
  EXPECT_EQ(split(MetricTokenizer::kIntl),
            "“ Prix : 1,5 € ” — l ’ été ( n ° 3 ) 我们有2.5个 … カナ 2020.");
  EXPECT_EQ(split(MetricTokenizer::kZh),
            "“ Prix : 1,5 € ” — l ’ été ( n°3 ) 我 们 有 2.5 个 … カナ 2020.");
  EXPECT_EQ(split(MetricTokenizer::kChar),
            "“ P r i x : 1 , 5 € ” — l ’ é t é ( n ° 3 ) 我 们 有 2 . 5 个 … カ ナ 2 0 2 0 .");
}

TEST(Metrics, ChrfPlusPlusAndSentenceScoresEqualSacreBleu) {
  const Lines output = {"他打开了文件, (twice).", "Oui.", "a-b «c» d!", ""};
  const Lines reference = {"他关闭了文件 (twice)!", "Oui.", "a b «c» e d!", "x"};
  EXPECT_NEAR(CorpusScore(MakeChrf(false, 2), output, {reference}), 43.230240, 1e-5);
  const auto bleu = MakeBleu({});
  const std::vector<double> expected = {30.213754, 100.000000, 21.444097, 0.000000};
  const std::vector<MetricStats> stats = SentenceStats(*bleu, output, {reference});
  for (size_t i = 0; i < stats.size(); ++i)
    EXPECT_NEAR(bleu->SentenceScore(stats[i]), expected[i], 1e-5);
}

TEST(MetricTokenizer, TellsUnsegmentedText) {
  const auto better = [](absl::string_view text, MetricTokenizer tokenizer) {
    return TokenizerForUnsegmented({text}, tokenizer);
  };
  EXPECT_EQ(better("请先保存这个文件。", MetricTokenizer::k13a), MetricTokenizer::kZh);
  EXPECT_EQ(better("ファイルを保存してください。", MetricTokenizer::kIntl), MetricTokenizer::kChar);
  EXPECT_EQ(better("กรุณาบันทึกไฟล์ก่อนปิดหน้าต่าง", MetricTokenizer::k13a), MetricTokenizer::kChar);
  EXPECT_EQ(better("请先保存这个文件。", MetricTokenizer::kZh), std::nullopt);
  EXPECT_EQ(better("请 先 保存 这个 文件 。", MetricTokenizer::kNone), std::nullopt);
  EXPECT_EQ(better("The name is written 中华人民共和国 there.", MetricTokenizer::k13a),
            std::nullopt);
}

}  // namespace
}  // namespace weft
