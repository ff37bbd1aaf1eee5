// Keeping the meaning: Check, confidence, cleaning, and perplexities that do not prefer junk.

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tests/e2e/service/negated_model.h"

namespace weft {
namespace {

// Each problem as "KIND source words|target words". The texts are ASCII.
std::string ProblemsOf(const Client& client, const std::string& source, const std::string& target,
                       v1::CheckRequest request = {}) {
  request.add_pairs()->set_source(source);
  request.mutable_pairs(0)->set_target(target);
  const v1::CheckResult result = Must(client.Check(request)).results(0);
  EXPECT_EQ(result.problems().empty(), result.probability() >= 0.5);
  const auto cut = [](const std::string& text, const v1::TextSpan& span) {
    return text.substr(span.begin(), span.end() - span.begin());
  };
  return absl::StrJoin(result.problems(), "; ", [&](std::string* out, const v1::Problem& problem) {
    absl::StrAppend(out, v1::Problem::Kind_Name(problem.kind()), " ",
                    cut(source, problem.source_span()), "|", cut(target, problem.target_span()));
  });
}

TEST(Check, NamesEachKindOfProblemWithItsPlace) {
  const TestServer server({"--model=m=" + NegatedModel()});
  const Client client = server.Connect();
  const std::string cat = "the red cat sees a house .";
  const std::string chat = "le chat rouge voit une maison .";
  const auto has = [&](const std::string& source, const std::string& target, const char* problem) {
    return Contains(ProblemsOf(client, source, target), problem);
  };
  EXPECT_EQ(ProblemsOf(client, cat, chat), "");
  EXPECT_EQ(ProblemsOf(client, "", " "), "");
  EXPECT_TRUE(has("not " + cat, chat, "NEGATION not|"));
  EXPECT_TRUE(has(cat, "ne pas " + chat, "NEGATION |"));
  EXPECT_TRUE(has("12 : " + cat, "13 : " + chat, "NUMBER 12|13"));
  EXPECT_TRUE(has(cat, "le chat rouge .", "OMITTED sees a house|"));
  EXPECT_TRUE(has(cat, "", "OMITTED the red cat sees a house .|"));
  EXPECT_TRUE(has("the red cat .", chat, "ADDED |voit une maison"));
  EXPECT_TRUE(has(cat, "le chat rouge voit une maison une maison une maison .",
                  "REPEATED |une maison une maison"));
  EXPECT_TRUE(has(cat, cat, "UNTRANSLATED"));
  EXPECT_TRUE(has(chat, cat, "WRONG_LANGUAGE"));
  EXPECT_TRUE(has("the {big one} cat sees a house .", "le chat {tout autre} voit une maison .",
                  "PLACEHOLDER {big one}|{tout autre}"));
  EXPECT_TRUE(has("the <b>red</b> cat sees a house .", chat, "TAG <b>|"));
  v1::CheckRequest request;
  request.add_glossary()->set_source("house");
  request.mutable_glossary(0)->set_target("maisons");
  EXPECT_EQ(ProblemsOf(client, cat, chat, request), "");
  request.mutable_glossary(0)->set_target("demeure");
  EXPECT_EQ(ProblemsOf(client, cat, chat, request), "TERM house|");
}

TEST(Check, FindsTheOneWrongSentenceOfALongText) {
  const TestServer server({"--model=m=" + NegatedModel()});
  ToyText text = MakeToyText(60, 5);
  for (std::string& line : text.source) line[0] = absl::ascii_toupper(line[0]);
  for (std::string& line : text.target) line[0] = absl::ascii_toupper(line[0]);
  const auto problems = [&] {
    return ProblemsOf(server.Connect(), absl::StrJoin(text.source, " "),
                      absl::StrJoin(text.target, " "));
  };
  EXPECT_EQ(problems(), "");
  text.source[30].insert(0, "Not ");
  EXPECT_TRUE(absl::StartsWith(problems(), "NEGATION Not|")) << problems();
}

TEST(Check, AnswersTheCommandAndJsonAlike) {
  const TestServer server({"--model=m=" + NegatedModel()});
  const TempDir folder;
  const std::vector<std::string> call = {
      "weft",
      "check",
      "--server",
      server.address(),
      "--source",
      folder.Write("s", "the cat sees a house .\n12 : the cat sees a house .\n"),
      "--target",
      folder.Write("t", "le chat voit une maison .\né 13 : le chat voit une maison .\n")};
  const std::vector<std::string> lines = SplitLines(RunWeft(call).out);
  ASSERT_EQ(lines.size(), 2);
  EXPECT_GT(std::stod(lines[0]), 0.5);
  EXPECT_TRUE(Contains(lines[1], "number:0-2/2-4"));
  const HttpReply reply = server.Post(
      "/v1/check",
      R"({"pairs": [{"source": "not the cat sees a house .", "target": "le chat voit une maison ."}]})");
  EXPECT_TRUE(Contains(reply.body, R"({"kind":"NEGATION","source_span":{"begin":0,"end":3}})"));
}

TEST(Check, AModelWithoutACheckerSaysHowToAddOne) {
  const std::string old = SourcePath("tests/models/format-2/translation");
  EXPECT_TRUE(Contains(RunWeft({"weft", "check", "--load", old}, "a ||| b\n").err, "add-checker"));
  EXPECT_TRUE(Contains(
      RunWeft({"weft", "translate", "--confidence", "--no-memory", "--load", old}, "a\n").err,
      "add-checker"));
}

TEST(Check, IsAddedToASavedModelWhoseScoresStay) {
  const TempDir folder;
  const std::string model = folder.Path("model");
  std::filesystem::copy(SourcePath("tests/models/format-2/translation"), model);
  const std::string pair = "The cat sees 2 boats. ||| Le chat voit 3 bateaux.\n";
  const auto lm_score = [&] { return RunWeft({"weft", "lm", "--load", model}, "Le chat\n").out; };
  const std::string before = lm_score();
  EXPECT_TRUE(Contains(RunWeft({"weft-train", "add-checker", "--model", model, "--corpus",
                                folder.Write("other.tsv", "Rain falls.\tIl pleut.\n")})
                           .err,
                       "not the text that the model was trained on"));
  for (int time = 0; time < 2; ++time) {
    EXPECT_TRUE(Contains(RunWeft({"weft-train", "add-checker", "--model", model}).out, "Added"));
    EXPECT_TRUE(Contains(RunWeft({"weft", "check", "--load", model}, pair).out, "number"));
  }
  EXPECT_EQ(lm_score(), before);
  EXPECT_TRUE(Contains(
      RunWeft({"weft", "translate", "--explain", "--load", model}, "A cat sees a cat.\n").out,
      "Negation0"));
}

TEST(Meaning, ANegationIsNeitherAddedNorLost) {
  const TestServer server({"--model=m=" + NegatedModel()});
  for (const int beam : {4, 20}) {
    for (const std::string& sentence : MakeToyText(20, 7).source) {
      v1::TranslateRequest request =
          TranslateOf({"could " + sentence, "could not " + sentence, "unable " + sentence});
      request.set_no_memory(true);
      request.mutable_search()->set_beam(beam);
      const v1::TranslateResponse response = Must(server.Connect().Translate(request));
      for (int i = 0; i < 3; ++i) {
        const std::string text = " " + response.results(i).translations(0).text();
        EXPECT_EQ(absl::StrContains(text, " pas "), i > 0) << text;
        EXPECT_EQ(absl::StrContains(text, " ne "), i > 0) << text;
      }
    }
  }
}

TEST(Meaning, KnownWordsAreTranslatedInsideAHyphenatedOneAndANameIsNoContraction) {
  const Outcome outcome =
      RunWeft({"weft", "translate", "--load", NegatedModel()},
              "the red-cat sees %s .\nthe zork-cat sees a house .\nDon sees a house .\n");
  const std::vector<std::string> lines = SplitLines(outcome.out);
  ASSERT_EQ(lines.size(), 3) << outcome.err;
  EXPECT_TRUE(Contains(lines[0], "chat rouge voit %s"));
  EXPECT_TRUE(Contains(lines[1], "zork-cat"));
  EXPECT_TRUE(Contains(lines[2], "Don voit une maison"));
}

TEST(Confidence, IsLowerForWhatTheModelDoesNotKnow) {
  const Outcome outcome =
      RunWeft({"weft", "translate", "--confidence", "--no-memory", "--load", NegatedModel()},
              "the red cat sees a house .\nseveral quick zebras vex daft jumping frogs .\n\n");
  const std::vector<std::string> lines = SplitLines(outcome.out);
  ASSERT_EQ(lines.size(), 3) << outcome.err;
  EXPECT_TRUE(Contains(lines[0], "\t\tle chat rouge"));
  EXPECT_TRUE(Contains(lines[1], "\tuntranslated:"));
  EXPECT_GT(std::stod(lines[0]), std::stod(lines[1]) + 0.2);
  EXPECT_EQ(lines[2], "1.000\t\t");
}

TEST(Confidence, CanBeLeftOut) {
  const TestServer server({"--model=m=" + NegatedModel()});
  v1::TranslateRequest request = TranslateOf({"several quick zebras vex daft jumping frogs ."});
  const v1::Translation with = Must(server.Connect().Translate(request)).results(0).translations(0);
  request.set_no_confidence(true);
  const v1::Translation without =
      Must(server.Connect().Translate(request)).results(0).translations(0);
  EXPECT_EQ(without.text(), with.text());
  EXPECT_TRUE(with.has_confidence() && !with.problems().empty());
  EXPECT_TRUE(!without.has_confidence() && without.problems().empty());
}

TEST(Clean, NeedsNoCleanCorpusAndLosesNoPair) {
  const TempDir folder;
  ToyText text = MakeNegatedToyText(1500, 4);
  std::set<std::string> wrong;
  for (size_t i = 0; i < text.source.size(); i += 5) {
    std::string& target = text.target[i];
    target = i % 15 == 0   ? text.source[i]
             : i % 15 == 5 ? target.substr(0, target.size() / 3)
                           : "zzz qqq xyxy wkwk .";
    wrong.insert(text.source[i] + "\t" + target);
  }
  const Outcome outcome = RunWeft({"weft-train", "clean", "--source-lang=en", "--target-lang=fr",
                                   "--source", folder.Write("en", JoinLines(text.source)),
                                   "--target", folder.Write("fr", JoinLines(text.target)), "--out",
                                   folder.Path("kept"), "--rejected", folder.Path("rejected")});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::vector<std::string> kept = SplitLines(ReadBytes(folder.Path("kept")));
  const std::vector<std::string> rejected = SplitLines(ReadBytes(folder.Path("rejected")));
  EXPECT_EQ(kept.size() + rejected.size(), 1500);
  EXPECT_GT(kept.size(), 1140);
  EXPECT_LT(std::count_if(kept.begin(), kept.end(),
                          [&](const std::string& line) { return wrong.count(line) > 0; }),
            15);
  EXPECT_TRUE(Contains(rejected.at(0), "\tuntranslated"));
  EXPECT_TRUE(absl::EndsWith(rejected[0], "en:1"));
  EXPECT_TRUE(Contains(outcome.out, absl::StrCat("Kept ", kept.size(), " of 1500")));
}

TEST(Clean, KeepsTabsAndQuotesWholeAndNeedsAModelForAFewPairs) {
  const TempDir folder;
  const std::vector<std::string> corpus = {
      "--source-lang=en",
      "--target-lang=fr",
      "--source",
      folder.Write("en", "12 :\tthe cat sees a house .\n\"the red cat sees a house .\"\n"),
      "--target",
      folder.Write("fr", "12 :\tle chat voit une maison .\n\"le chat rouge voit une maison .\"\n")};
  const auto run = [&](std::vector<std::string> call) {
    call.insert(call.begin(), "weft-train");
    call.insert(call.end(), corpus.begin(), corpus.end());
    return RunWeft(call);
  };
  EXPECT_TRUE(Contains(run({"clean", "--out", folder.Path("kept")}).err, "--model"));
  for (const char* name : {"kept.tsv", "kept.jsonl"}) {
    ASSERT_EQ(run({"clean", "--out", folder.Path(name), "--model", NegatedModel()}).status, 0);
    EXPECT_EQ(RunWeft({"weft-train", "pairs", "--source-lang=en", "--target-lang=fr", "--corpus",
                       folder.Path(name)})
                  .out,
              run({"pairs"}).out);
  }
}

TEST(Perplexity, CountsTheWordsInBracesAndReadsJsonLinesByAField) {
  const auto lm = [](const std::string& input, std::vector<std::string> flags) {
    flags.insert(flags.begin(),
                 {"weft", "lm", "--load", SourcePath("tests/models/format-2/translation")});
    return RunWeft(flags, input);
  };
  const std::string lines = "Le chat voit un bateau.\n{buy cheap pills now}\n`xqzt blorp`\n";
  const std::vector<std::string> perplexities = SplitLines(lm(lines, {"--perplexity"}).out);
  EXPECT_GT(std::stod(perplexities.at(1)), std::stod(perplexities[0]));
  EXPECT_GT(std::stod(perplexities.at(2)), std::stod(perplexities[0]));
  EXPECT_EQ(SplitLines(lm(lines, {}).out).at(1), SplitLines(lm(lines, {}).out).at(2));

  const std::string objects = "{\"n\": 1.10, \"text\": \"Le chat voit un bateau.\"}\n{\"n\": 2}\n";
  EXPECT_TRUE(Contains(lm(objects, {}).err, "--field"));
  const Outcome annotated = lm(objects, {"--field=text", "--annotate=ppl"});
  EXPECT_EQ(annotated.out, "{\"n\": 1.10, \"text\": \"Le chat voit un bateau.\", \"ppl\": " +
                               perplexities[0] + "}\n{\"n\": 2}\n");
  EXPECT_TRUE(Contains(annotated.err, ":2: the object has no string called \"text\""));

  const TempDir folder;
  std::vector<std::string> train = {
      "weft-train",
      "lm",
      "--lang=fr",
      "--out",
      folder.Path("lm"),
      "--text",
      folder.Write("docs", "{\"text\": \"un zèbre dort\\nil rêve\"}\n")};
  EXPECT_TRUE(Contains(RunWeft(train).err, "--field"));
  train.emplace_back("--field=text");
  ASSERT_EQ(RunWeft(train).status, 0);
  EXPECT_TRUE(Contains(RunWeft({"weft", "lm", "--load", folder.Path("lm")}, "il dort\n").err,
                       "OOVs:\t0\n"));
}

}  // namespace
}  // namespace weft
