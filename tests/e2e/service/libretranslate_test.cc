#include "absl/strings/str_cat.h"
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
