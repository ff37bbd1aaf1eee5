#include "absl/strings/str_cat.h"
#include "tests/lib/text/toy_engine.h"
#include "text/plural/branches.h"
#include "text/plural/counts.h"

namespace weft {
namespace {

// The sentences as an engine is given them.
std::string WithSamples(const TextProcessor& processor, const std::string& text,
                        int32_t count = kNoCount) {
  Texts sentences;
  for (PreparedSentence sentence : processor.Prepare(text, {}, {}, {"", count}).sentences) {
    if (sentence.count)
      sentence.tokens[sentence.count->position] = absl::StrCat(sentence.count->sample);
    sentences.push_back(absl::StrJoin(sentence.tokens, " "));
  }
  return absl::StrReplaceAll(absl::StrJoin(sentences, " / "), {{"⟦span⟧", "_"}});
}

std::string WrittenOut(const std::string& language, const std::string& text,
                       int32_t count = kNoCount) {
  const TextProcessor processor = Trained("en", language);
  const auto source = WriteOutPlurals(processor, processor.Prepare(text, {}, {}, {"", count}));
  return source ? source->text : "unchanged";
}

TEST(PluralRules, AreThoseOfIcu) {
  const PluralRules russian = PluralRules::Of("ru-RU");
  EXPECT_EQ(russian.categories(), (Texts{"one", "few", "many", "other"}));
  EXPECT_EQ(russian.CategoryOf(101), "one");
  EXPECT_EQ(russian.CategoryOf(112), "many");
  EXPECT_EQ(russian.CategoryOf(Amount{"1000000000000000000022", "", false}), "few");
  EXPECT_EQ(russian.CategoryOf(Amount{"1", "0", false}), "other");
  EXPECT_EQ(PluralRules::Of("fr").categories(), (Texts{"one", "other"}));
  EXPECT_EQ(PluralRules::Of("ara").categories().size(), 6);
  EXPECT_NE(PluralRules::Of("pt-PT").CategoryOf(0), PluralRules::Of("pt_BR").CategoryOf(0));
  EXPECT_EQ(PluralRules::Of("no such language").CategoryOf(1), "other");
}

TEST(Counts, AnEngineSeesASampleInThePlaceOfTheCount) {
  const TextProcessor russian = Trained("en", "ru");
  EXPECT_EQ(WithSamples(russian, "%s has %d cats", 33), "_ has 2 cats");
  EXPECT_EQ(WithSamples(russian, "%s has %d cats", 101), "_ has 21 cats");
  EXPECT_EQ(WithSamples(russian, "%d of %d cats", 0), "_ of 5 cats");
  EXPECT_EQ(WithSamples(russian, "%d cat in %d boxes", 1), "1 cat in _ boxes");
  EXPECT_EQ(WithSamples(russian, "{user} likes {count} of them", 2), "_ likes 2 of them");
  EXPECT_EQ(WithSamples(russian, "%1 sees %n cats", 2), "_ sees 2 cats");
  EXPECT_EQ(WithSamples(russian, "%s cats\n%d dogs", 2), "_ cats / 2 dogs");
  EXPECT_EQ(WithSamples(russian, "use %s on /tmp/a files", 2), "use _ on _ files");
  EXPECT_EQ(WithSamples(russian, "%d cats"), "_ cats");
}

TEST(Counts, ABranchHasANumberThatSelectsIt) {
  EXPECT_EQ(
      WithSamples(
          Trained("en", "ru"),
          "{n, plural, =1 {# a} =2 {# b} one {# c} few {{n} d} other {{g, select, x {# e}}}}"),
      "_ / 1 a / 2 b / 21 c / 2 d / _ / 2 e");
  EXPECT_EQ(WithSamples(Trained("en", "ja"), "{n, plural, one {# a} other {# b}}"),
            "_ / 1 a / 5 b");
  EXPECT_EQ(WithSamples(Trained("en", "ru"), "{n, selectordinal, few {# a}}"), "_ / _ a");
}

TEST(Counts, AFormIsLearntWithItsNumberOnBothSides) {
  const auto learnt = [](const std::string& source, const std::string& target) -> std::string {
    const auto pair = WithSampleCount({source, target, 0, 0, {"", 2}}, Trained("en", "ru"));
    return pair ? pair->source + " = " + pair->target : "nothing";
  };
  EXPECT_EQ(learnt("%d of %d files", "%d из %d файлов"), "%d of 2 files = %d из 2 файлов");
  EXPECT_EQ(learnt("%s has %d files", "%2$d файла в %1$s"), "%s has 2 files = 2 файла в %1$s");
  EXPECT_EQ(learnt("%n file(s)", "%n файла"), "2 files = 2 файла");
  EXPECT_EQ(learnt("%d files", "пара файлов"), "nothing");
  const std::vector<TextPair> forms = PluralFormsIn(
      Trained("en", "ru"), {"{n, plural, one {# a} other {# b}}",
                            "{n, plural, one {# x} few {# y} many {# z} other {# w}}"});
  Texts all;
  for (const TextPair& form : forms)
    all.push_back(absl::StrCat(form.use.count, form.source, form.target));
  EXPECT_EQ(all, (Texts{"1%n a%n x", "5%n b%n z", "2%n b%n y", "21%n b%n x"}));
}

TEST(Branches, AMessageGainsThoseThatTheTargetNeeds) {
  const std::string files = "{n, plural, one {# file} other {# files}}";
  EXPECT_EQ(WrittenOut("ru", files),
            "{n, plural, one {# file} few {# files} many {# files} other {# files}}");
  EXPECT_EQ(WrittenOut("fr", files), "unchanged");
  EXPECT_EQ(WrittenOut("ja", files), "unchanged");
  EXPECT_EQ(WrittenOut("ar", "{n,plural,\n =0{none}\n one{# a}\n other{# b}}"),
            "{n,plural,\n =0{none}\n one{# a}\n two{# b}\n few{# b}\n many{# b}\n other{# b}}");
  EXPECT_EQ(WrittenOut("de", "{n, plural, =1 {a file} other {# files}}"), "unchanged");
  EXPECT_EQ(WrittenOut("ru", "{g, select, one {a} other {b}}"), "unchanged");
  EXPECT_EQ(WrittenOut("cs", "{g, select, x {{n, plural, one {# a} other {# b}}}}"),
            "{g, select, x {{n, plural, one {# a} few {# b} many {# b} other {# b}}}}");
  EXPECT_EQ(WrittenOut("de", "{n, plural, other {# '{' b}}"),
            "{n, plural, one {# '{' b} other {# '{' b}}");
}

TEST(Branches, ASingularWithoutItsCountIsKeptForOneAlone) {
  EXPECT_EQ(WrittenOut("ru", "{n, plural, offset:1 one {a cat} few {x} many {y} other {# cats}}"),
            "{n, plural, offset:1 =2 {a cat} few {x} many {y} one {# cats} other {# cats}}");
  EXPECT_EQ(WrittenOut("de", "{n, plural, one {a cat} other {# cats}}"), "unchanged");
  EXPECT_EQ(WrittenOut("fr", "{n, plural, =0 {no cat} one {a cat} other {# cats}}"), "unchanged");
}

TEST(Branches, NestingDoesNotMultiplyThemWithoutEnd) {
  std::string text = "# cats";
  for (int level = 0; level < 6; ++level) text = absl::StrCat("{n, plural, other {", text, "}}");
  EXPECT_EQ(Occurrences(WrittenOut("ar", text), "cats"), 36);
}

TEST(Branches, SpansPointIntoTheUsersText) {
  const TextProcessor processor = Trained("en", "ru");
  const std::string text = "é {n, plural, other {# café(s)}} x";
  const PluralSource source = WriteOutPlurals(processor, processor.Prepare(text)).value();
  EXPECT_TRUE(Contains(source.text, "one {# café} few {# cafés}"));
  const SpannedTokens tokens = processor.TokenizeWithSpans(Side::kSource, source.text);
  ASSERT_EQ(tokens.tokens.size(), 11);
  EXPECT_EQ(source.Origin(tokens.spans[1]), (TextSpan{2, 32}));
  EXPECT_EQ(source.Origin(tokens.spans[2]), (TextSpan{33, 34}));
  EXPECT_EQ(source.Origin(tokens.spans[6]), (TextSpan{23, 30}));
}

// The text is model-written.
TextProcessor WithRussianEntries() {
  std::vector<TextPair> pairs = {{"The report", "Вот отчёт, конец отчёта и список отчётов"},
                                 {"The map", "Вот карта, край карты и список карт"},
                                 {"The copy", "Копирование карты для отчёта"}};
  const auto add = [&](const std::string& noun, const Texts& forms) {
    pairs.push_back({"%d " + noun, forms[0], 0, 0, {"", 1}});
    pairs.push_back({"%d " + noun + "s", forms[2], 0, 0, {"", 5}});
    pairs.push_back({"%d " + noun + "s", forms[1], 0, 0, {"", 2}});
  };
  add("file", {"%d файл", "%d файла", "%d файлов"});
  add("new packet", {"%d новый пакет", "%d новых пакета", "%d новых пакетов"});
  add("page", {"%d страница", "%d страницы", "%d страниц"});
  add("day", {"%d день", "%d дня", "%d дней"});
  for (int i = 0; i < 3; ++i) add("slot", {"для %d слота", "для %d слотов", "для %d слотов"});
  return Must(TextProcessor::Load(SaveAndOpen(Trained("en", "ru", pairs))));
}

TEST(Agreement, MendsTheFormsThatTheEngineChose) {
  const TextProcessor processor = WithRussianEntries();
  const auto finish = [&](const std::string& text, int32_t count, const std::string& output,
                          bool hinted = false) {
    TranslatedSentence sentence = {SplitTokens(output), {}, nullptr, hinted};
    for (int i = 0; i < static_cast<int>(sentence.tokens.size()); ++i)
      sentence.links.push_back({i, i});
    return processor.Finish(processor.Prepare(text, {}, {}, {"", count}), {sentence}).text;
  };
  EXPECT_EQ(finish("%d days", 3, "⟦span⟧ дней"), "%d дня");
  EXPECT_EQ(finish("21 days", kNoCount, "21 дней"), "21 день");
  EXPECT_EQ(finish("%d new files", 21, "⟦span⟧ новых файлов"), "%d новый файл");
  EXPECT_EQ(finish("%d reports", 2, "⟦span⟧ отчётов"), "%d отчёта") << "by analogy";
  EXPECT_EQ(finish("%d maps", 5, "⟦span⟧ карты"), "%d карт");
  EXPECT_EQ(finish("for %d reports", 2, "для ⟦span⟧ отчёта"), "для %d отчётов") << "the case";
  EXPECT_EQ(finish("%d zebras", 2, "⟦span⟧ зебр"), "%d зебр") << "no form is invented";
  EXPECT_EQ(finish("%d days", kNoCount, "⟦span⟧ дня"), "%d дня");
  EXPECT_EQ(finish("21 days", kNoCount, "21 дня", /*hinted=*/true), "21 дня");
}

TEST(Agreement, IsNotLearntWithoutEntriesOfThreeForms) {
  const std::vector<TextPair> german = {{"%d day", "%d Tag", 0, 0, {"", 1}},
                                        {"%d days", "%d Tage", 0, 0, {"", 5}}};
  EXPECT_TRUE(Trained("en", "de", german).analyzer(Side::kTarget).agreement.empty());
  EXPECT_TRUE(Trained("en", "ru", {{"1 file", "1 файл"}, {"2 files", "2 файла"}})
                  .analyzer(Side::kTarget)
                  .agreement.empty());
}

}  // namespace
}  // namespace weft
