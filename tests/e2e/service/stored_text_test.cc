// What a model or a glossary stores stays text, and stays private where that was asked.

#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

constexpr char kStoredPairs[] =
    "Salaries rise in May.\tLes salaires montent en mai.\n"
    "Questions are welcome\tLes Q&R sont bienvenues\n"
    "Light parcels\tColis <kilo\n"
    "Fully charged\tChargé à 100%\n"
    "The cat sees a boat.\tLe chat voit un bateau.\n"
    "The dog sees a cat.\tLe chien voit un chat.\n";

TEST(StoredText, TheMemoryIsEscapedForTheMarkupAroundIt) {
  const TempDir folder;
  const TestServer server({"--model=m=" + TrainSmallModel(folder, "m", kStoredPairs)});
  const Client client = server.Connect();
  for (const auto& [text, translation] : std::vector<std::pair<std::string, std::string>>{
           {"Questions are welcome", "Les Q&R sont bienvenues"},
           {"<b>Questions are welcome</b>", "<b>Les Q&amp;R sont bienvenues</b>"},
           {"<p>Light parcels</p><p>Light parcels</p>",
            "<p>Colis &lt;kilo</p><p>Colis &lt;kilo</p>"},
           {R"(<img alt="Light parcels">)", R"(<img alt="Colis &lt;kilo">)"},
           {"Fully charged", "Chargé à 100%"}}) {
    EXPECT_EQ(Must(client.Translate(TranslateOf({text}))).results(0).translations(0).text(),
              translation);
  }
}

TEST(StoredText, ATermIsEscapedForTheMarkupAroundIt) {
  const TempDir folder;
  const TestServer server({"--model=m=" + TrainSmallModel(folder, "m", kStoredPairs)});
  const Client client = server.Connect();
  struct Case {
    std::string text;
    std::string term;  // The translation of "boat".
    std::string written;
  };
  for (const Case& each :
       std::vector<Case>{{"a boat", "B&B <neuf", "B&B <neuf"},
                         {"<i>a boat</i>", "B&B <neuf", "B&amp;B &lt;neuf"},
                         {"<i>a boat</i>", "B&amp;B", " B&amp;B<"},
                         {"<i>a boat</i>", "le <script> seul", "le &lt;script&gt; seul"},
                         {"<i>a boat</i>", "H<sub>2</sub>O & co", "H<sub>2</sub>O &amp; co"},
                         {"<i>a boat</i>", "https://a.example/?b=1&c=2", "?b=1&amp;c=2"},
                         {"<i>a boat & a cat</i>", "B&B", "B&B"},
                         {"**a boat**", "bateau 5*", "bateau 5\\*"},
                         {"%s sees a boat", "bateau 100%", "bateau 100%%"},
                         {"{n, plural, other {a boat}}", "bateau # }", "bateau '#' '}'"}}) {
    v1::TranslateRequest request = TranslateOf({each.text});
    v1::GlossaryTerm& term = *request.add_glossary();
    term.set_source("boat");
    term.set_target(each.term);
    EXPECT_TRUE(
        Contains(Must(client.Translate(request)).results(0).translations(0).text(), each.written));
  }
}

TEST(StoredText, AStatedFormatOfHtmlNeedsNoTag) {
  const TempDir folder;
  const TestServer server({"--model=m=" + TrainSmallModel(folder, "m", kStoredPairs)});
  v1::TranslateRequest request =
      TranslateOf({"Questions are welcome", "The cat sees a dog. Light parcels", "a boat"});
  request.set_format("html");
  v1::GlossaryTerm& term = *request.add_glossary();
  term.set_source("boat");
  term.set_target("B&B <neuf");
  const v1::TranslateResponse reply = Must(server.Connect().Translate(request));
  EXPECT_EQ(reply.results(0).translations(0).text(), "Les Q&amp;R sont bienvenues");
  EXPECT_TRUE(Contains(reply.results(1).translations(0).text(), "Colis &lt;kilo"));
  EXPECT_TRUE(Contains(reply.results(2).translations(0).text(), "B&amp;B &lt;neuf"));
}

TEST(StoredText, ATermAddsNoLine) {
  const TempDir folder;
  const std::string model = TrainSmallModel(folder, "m", kStoredPairs);
  for (const char* gap : {"\n", "\r\n", "\u2028"}) {
    const std::string terms =
        folder.Write("terms.csv", absl::StrCat("en,fr\nboat,\"grand", gap, "voilier\"\n"));
    const Outcome outcome = RunWeft({"weft", "translate", "--load", model, "--glossary", terms},
                                    "The cat sees a boat.\nThe dog sees a cat.\n");
    EXPECT_EQ(SplitLines(outcome.out).size(), 2) << outcome.err;
    EXPECT_TRUE(Contains(outcome.out, "grand voilier"));
  }
}

TEST(StoredText, OnlyAModelThatKeepsItsCorpusGivesAnExample) {
  const TempDir folder;
  const TestServer server(
      {"--model=open=" + TrainSmallModel(folder, "open", kStoredPairs),
       "--model=closed=" + TrainSmallModel(folder, "closed", kStoredPairs, {"--no-keep-pairs"})});
  EXPECT_TRUE(Contains(server.Get("/v1/example?model=open").body, "Salaries rise"));
  EXPECT_EQ(server.Get("/v1/example?model=closed").body, "{\"text\":\"\"}\n");
}

TEST(StoredText, AForgottenSentenceIsNoExample) {
  const TempDir folder;
  const std::string model = TrainSmallModel(folder, "m", kStoredPairs);
  TestServer server({"--model=m=" + model});
  EXPECT_TRUE(Contains(server.Get("/v1/example").body, "Salaries rise"));
  RunWeft({"weft-train", "forget", "--model", model, "--text", "Salaries rise in May."});
  ASSERT_TRUE(server.Reload());
  EXPECT_EQ(server.Get("/v1/example").body, "{\"text\":\"\"}\n");
}

}  // namespace
}  // namespace weft
