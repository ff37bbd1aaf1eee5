#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

constexpr char kPairFields[] = "source=en&target=fr&";

TEST(LibreTranslate, EachFormOfARequestIsAnswered) {
  const TestServer server({ToyModelFlag()});
  EXPECT_EQ(
      server.Get("/languages").body,
      R"([{"code":"en","name":"English","targets":["fr"]},{"code":"fr","name":"French","targets":[]}])"
      "\n");
  const std::string one = "{\"translatedText\":\"le chat\"}\n";
  const std::string list = "{\"translatedText\":[\"le chat\",\"\"]}\n";
  const auto post = [&](const std::string& body) { return server.Post("/translate", body).body; };
  EXPECT_EQ(post(absl::StrCat(kPairFields, "q=the+c%61t&format=html&secret=x")), one);
  EXPECT_EQ(post(absl::StrCat(kPairFields, "q=the%20cat&q=")), list);
  EXPECT_EQ(server.Post(absl::StrCat("/translate?", kPairFields, "q=the%20cat"), "").body, one);
  EXPECT_EQ(
      post(
          R"({"q": "the cat", "source": "en_GB", "target": "FR-ca", "api_key": null, "x": {"q": 1}})"),
      one);
  EXPECT_EQ(post(R"({"api_key": "", "q": ["the cat", ""], "source": "en", "target": "fr"})"), list);
  EXPECT_TRUE(
      Contains(post(R"({"q": ["the cat"], "source": "auto", "target": "fr", "alternatives": 1})"),
               R"("]],"detectedLanguage":[{"confidence":100,"language":"en"}]})"));
  std::string parts;
  for (const char* part : {"q\"\r\n\r\nthe cat", "source\"\r\n\r\nen", "target\"\r\n\r\nfr"}) {
    absl::StrAppend(&parts, "--b\r\nContent-Disposition: form-data; name=\"", part, "\r\n");
  }
  const RawSocket multipart(server, HttpPost("/translate", parts + "--b--\r\n",
                                             "Content-Type: multipart/form-data; boundary=b\r\n"));
  EXPECT_TRUE(Contains(multipart.ReadUntil("}\n"), one));
  EXPECT_EQ(server.Metric("weft_calls_total", R"(code="OK",method="Translate")"), 7);
}

TEST(LibreTranslate, AMultipartFormMayBeWrittenInEachWayThatItsRfcAllows) {
  const TestServer server({ToyModelFlag()});
  const auto post = [&](const std::string& body, const std::string& parameters) {
    const std::string type = "Content-Type: Multipart/Form-Data" + parameters + "\r\n";
    return RawSocket(server, HttpPost("/translate", body, type)).ReadUntil("}\n");
  };
  const std::string parts =
      "preamble\r\n--a b\r\nContent-Disposition: form-data; name=q\r\n\r\nthe cat\r\n"
      "--a b \r\nContent-Type: text/plain\r\ncontent-disposition: "
      "form-data;NAME=source\r\n\r\nen\r\n"
      "--a b\r\nContent-Disposition: form-data; filename=\"; name=q\"; "
      "name=\"target\"\r\n\r\nfr\r\n";
  const std::string boundary = "; charset=utf-8; boundary=\"a b\"";
  EXPECT_TRUE(
      Contains(post(parts + "--a b--\r\nepilogue", boundary), R"({"translatedText":"le chat"})"));
  EXPECT_TRUE(Contains(post(parts, boundary), "cut short"));
  EXPECT_TRUE(Contains(post(parts, ""), "no boundary"));
}

TEST(LibreTranslate, AFailureIsAStringAndFailsEveryText) {
  const TestServer server({ToyModelFlag(), "--max-batch=2", "--max-sentence-tokens=2"});
  const auto fails = [&](const std::string& body, int status, const std::string& cause) {
    const HttpReply reply = server.Post("/translate", body);
    EXPECT_EQ(reply.status, status) << body;
    EXPECT_TRUE(Contains(reply.body, R"({"error":")"));
    EXPECT_TRUE(Contains(reply.body, cause));
  };
  fails(kPairFields, 400, "q is missing");
  fails("q=a&source=en&target=de", 400, "this server has en to fr");
  fails(absl::StrCat(kPairFields, "q=a&format=pdf"), 400, "text or html");
  fails(absl::StrCat(kPairFields, "q=a&alternatives=-1"), 400, "a count");
  fails(absl::StrCat(kPairFields, "q=caf%E9"), 400, "UTF-8");
  fails(absl::StrCat(kPairFields, "q=a&q=a&q=a"), 413, "max-batch is 2");
  fails(absl::StrCat(kPairFields, "q=a&q=a+a+a"), 413, "q[1]: a sentence has 3");
  fails(R"({"q": ["a", null]})", 400, "list of strings");
  fails(R"({"x": )" + std::string(9000, '['), 400, "too deeply");
}

TEST(LibreTranslate, WeblateCanBeSetUpAndKeepsItsPlaceholders) {
  const TempDir folder;
  const TestServer server({"--model=fr=" + SourcePath("tests/models/format-1/translation"),
                           "--token-file", folder.Write("tokens", "key\n")});
  const auto post = [&](const char* key, const char* text, const char* target) {
    return server.Post("/translate",
                       absl::StrCat(R"({"api_key": ")", key, R"(", "q": [")", text,
                                    R"("], "source": "en", "target": ")", target, "\"}"));
  };
  EXPECT_EQ(server.Get("/languages").status, 200);
  EXPECT_EQ(post("", "test", "de").status, 403);
  EXPECT_EQ(post("other", "a", "fr").status, 403);
  EXPECT_EQ(post("key", "test", "de").body, "{\"translatedText\":[\"test\"]}\n");
  const std::string body = post("key", "[X0X] sees the [X15X].", "fr").body;
  EXPECT_TRUE(Contains(body, "[X0X]"));
  EXPECT_TRUE(Contains(body, "[X15X]"));
  EXPECT_EQ(server.Post("/translate", absl::StrCat(kPairFields, "q=a"), {"key", "", "", ""}).status,
            200);
}

// Serves a model of ordinary text that puts an adjective after its noun.
class LibreClient {
 public:
  LibreClient() : server_({"--model=fr=" + TrainSmallModel(folder_, "model", Pairs())}) {}

  // Both are spelt as in JSON.
  std::string operator()(const std::string& text, const std::string& format = "text") const {
    const HttpReply reply =
        server_.Post("/translate", absl::StrCat(R"({"source":"en","target":"fr","format":")",
                                                format, R"(","q":")", text, "\"}"));
    return std::string(
        absl::StripSuffix(absl::StripPrefix(reply.body, R"({"translatedText":")"), "\"}\n"));
  }

 private:
  static std::string Pairs() {
    using Words = std::vector<std::pair<std::string, std::string>>;
    std::string pairs = "Open the image\tOuvrir l'image\n";
    for (const auto& [verb, verbe] : Words{{"Open", "Ouvrir"}, {"Close", "Fermer"}}) {
      for (const auto& [noun, nom] :
           Words{{"file", "fichier"}, {"folder", "dossier"}, {"book", "livre"}, {"%s", "%s"}}) {
        for (const auto& [adjective, adjectif] :
             Words{{"", ""}, {"red ", " rouge"}, {"empty ", " vide"}, {"hidden ", " caché"}}) {
          absl::StrAppend(&pairs, verb, " the ", adjective, noun, ".\t", verbe, " le ", nom,
                          adjectif, ".\n");
        }
      }
    }
    return pairs;
  }

  const TempDir folder_;
  const TestServer server_;
};

TEST(LibreTranslate, MarkersThatTouchWordsArePairs) {
  const LibreClient ask;
  EXPECT_EQ(ask("Open the [X9X]red[X15X] folder."), "Ouvrir le dossier [X9X]rouge[X15X].");
  EXPECT_EQ(ask("Open the [X9X]red [X16X]folder[X25X][X29X]."),
            "Ouvrir le [X9X][X16X]dossier[X25X] rouge[X29X].");
  EXPECT_EQ(ask("[X0X]Open the [X12X][X14X]."), "[X0X]Ouvrir le [X12X][X14X].");
  EXPECT_EQ(ask("[X0X]Open the file.[X17X][X21X]Close the book.[X39X]"),
            "[X0X]Ouvrir le fichier.[X17X] [X21X]Fermer le livre.[X39X]");
  // Without a partner, it stands for a word. So does text that is spelt as Weft's own markers are.
  EXPECT_EQ(ask("Open the red [X13X]."), "Ouvrir le [X13X] rouge.");
  EXPECT_EQ(ask("Open the {:X1}. Close the [X26X]."), "Ouvrir le {:X1}. Fermer le [X26X].");
}

TEST(LibreTranslate, MarkersKeepTheirOrder) {
  const LibreClient ask;
  EXPECT_EQ(ask("Open the <b>red</b> <i>file</i>."), "Ouvrir le <i>fichier</i> <b>rouge</b>.");
  EXPECT_EQ(ask("Open the [X9X]red[X15X] [X20X]file[X27X]."),
            "Ouvrir le [X9X]rouge[X15X] [X20X]fichier[X27X].");
  EXPECT_EQ(ask("Open the [X9X]red[X15X] [X20X]."), "Ouvrir le [X9X]rouge[X15X] [X20X].");
  // A stored translation has another order, which only placeholders with names may take.
  const TempDir folder;
  const TestServer server({"--model=fr=" + TrainSmallModel(folder, "model",
                                                           "Copy {a} {b} files\tCopier {b} de {a}\n"
                                                           "Open the file\tOuvrir le fichier\n")});
  const auto post = [&](const char* text) {
    return server.Post("/translate", absl::StrCat(kPairFields, "q=", text)).body;
  };
  EXPECT_TRUE(Contains(post("Copy {x} {y} files"), "{y} de {x}"));
  const std::string body = post("Copy [X5X] [X8X] files");
  ASSERT_TRUE(Contains(body, "[X8X]"));
  EXPECT_LT(body.find("[X5X]"), body.find("[X8X]")) << body;
}

// Discourse sends a post's HTML as it is, and names no format.
TEST(LibreTranslate, APostKeepsItsHtml) {
  EXPECT_EQ(LibreClient()(
                R"(<p>Open the <a href=\"/t/1\">red</a> file.</p><pre><code>file</code></pre>)"),
            R"(<p>Ouvrir le fichier <a href=\"/t/1\">rouge</a>.</p><pre><code>file</code></pre>)");
}

TEST(LibreTranslate, AMessageFormatPatternKeepsItsQuoting) {
  const LibreClient ask;
  EXPECT_EQ(ask("Open the image", "messageformat"), "Ouvrir l''image");
  EXPECT_TRUE(Contains(ask("Open the '{' file {0}"), "'{'"));
}

TEST(LibreTranslate, CodesMatchByLanguageAndScript) {
  const TempDir folder;
  int models = 0;
  const auto model = [&](const std::string& target, const std::string& word) {
    const std::string pairs = absl::StrCat("Network\t", word, "\nNetwork 2\t", word, " 2\n");
    return absl::StrCat("--model=m", ++models, "=",
                        TrainSmallModel(folder, target, pairs, {}, "en-US", target));
  };
  const std::string simplified = model("zh", "网络");
  const TestServer server({simplified, model("zh-TW", "網路"), model("pt_br", "Rede"),
                           model("he", "רשת"), model("sr@latin", "Mreža")});
  const auto ask = [](const TestServer& to, const std::string& target) {
    return to.Post("/translate", "q=Network&source=eng&target=" + target);
  };
  for (const auto& [code, word] :
       std::vector<std::pair<std::string, std::string>>{{"zh-Hans", "网络"},
                                                        {"zh_CN", "网络"},
                                                        {"zh", "网络"},
                                                        {"zh-Hant", "網路"},
                                                        {"zt", "網路"},
                                                        {"zh-HK", "網路"},
                                                        {"pb", "Rede"},
                                                        {"pt", "Rede"},
                                                        {"iw", "רשת"},
                                                        {"sr_Latn", "Mreža"}}) {
    EXPECT_TRUE(Contains(ask(server, code).body, word)) << code;
  }
  EXPECT_EQ(ask(server, "sr").status, 400);
  EXPECT_EQ(ask(TestServer({simplified}), "zh-Hant").status, 400);
  const std::string languages = server.Get("/languages").body;
  EXPECT_TRUE(Contains(
      languages,
      R"({"code":"en","name":"English","targets":["he","pb","pt","pt-BR","sr-Latn","zh","zh-CN",)"
      R"("zh-Hans","zh-Hant","zh-TW","zt"]})"));
  EXPECT_TRUE(Contains(languages, R"({"code":"zh-Hant",)"));
  const TestServer regions({model("zh-CN", "网络"), model("fr-FR", "Réseau")});
  EXPECT_TRUE(Contains(ask(regions, "zh-Hans").body, "网络"));
  EXPECT_TRUE(Contains(regions.Get("/languages").body, R"(["fr","fr-FR","zh","zh-CN","zh-Hans"])"));
}

TEST(LibreTranslate, DetectNamesTheLanguageWhoseWordsAreKnown) {
  const TempDir folder;
  const TestServer server({ToyModelFlag(), "--token-file", folder.Write("tokens", "key\n")});
  EXPECT_EQ(server.Post("/detect", "api_key=key&q=the+cat").body,
            "[{\"confidence\":100,\"language\":\"en\"}]\n");
  EXPECT_EQ(server.Post("/detect", R"({"api_key": "key", "q": "le chat voit Zorro"})").body,
            "[{\"confidence\":75,\"language\":\"fr\"}]\n");
  EXPECT_TRUE(Contains(server.Post("/detect", "api_key=key").body, "q is missing"));
  EXPECT_EQ(server.Post("/detect", "q=the+cat").status, 403);
}

}  // namespace

}  // namespace weft
