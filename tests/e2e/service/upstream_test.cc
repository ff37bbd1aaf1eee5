#include <map>

#include "absl/strings/str_replace.h"
#include "tests/e2e/service/mock_upstream.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

// The toy language has no zebra, so "zèbre" can come only from the upstream.
constexpr char kZebra[] = "the red zebra sees a house .";
constexpr char kZebraInFrench[] = "le zèbre rouge voit une maison .";

MockHandler KnowingZebras() {
  return Translating([](const std::string& /*sentence*/) { return kZebraInFrench; });
}

MockReply ChatReply(const std::string& message, const std::string& reason = "stop") {
  return {absl::StrCat(R"({"choices":[{"message":{)", message, R"(},"finish_reason":")", reason,
                       "\"}]}")};
}

MockReply ChatAnswer(const std::string& content, const std::string& reason = "stop") {
  return ChatReply(R"("refusal":null,"content":)" + JsonString(content), reason);
}

// A server of the toy model. Its timeout is long, so that no test depends on the machine's speed.
std::vector<std::string> AskingFlags(const MockUpstream& upstream,
                                     std::vector<std::string> more = {}) {
  more.insert(more.end(),
              {ToyModelFlag(), "--upstream=" + upstream.url(), "--upstream-timeout=500"});
  return more;
}

v1::TranslateResult ResultOf(const TestServer& server,
                             const v1::TranslateRequest& request = TranslateOf({kZebra})) {
  return server.Connect().Translate(request).value().results(0);
}

testing::AssertionResult IsAnswered(const v1::TranslateResult& result) {
  if (result.upstream() != v1::UPSTREAM_OUTCOME_ANSWERED)
    return testing::AssertionFailure() << result.DebugString();
  return Contains(result.translations(0).text(), "zèbre");
}

// Checks that the result is Weft's own, and says why.
void ExpectAlone(const TestServer& server, const v1::TranslateResult& result,
                 v1::UpstreamOutcome outcome) {
  v1::TranslateRequest request = TranslateOf({kZebra});
  request.set_no_upstream(true);
  v1::TranslateResult alone = ResultOf(server, request);
  EXPECT_EQ(alone.upstream(), v1::UPSTREAM_OUTCOME_OFF);
  alone.set_upstream(outcome);
  EXPECT_EQ(result.DebugString(), alone.DebugString());
}

TEST(Upstream, ServesEveryRouteAndIsAskedOnce) {
  const MockUpstream upstream(KnowingZebras());
  const TestServer server(AskingFlags(upstream));
  EXPECT_TRUE(IsAnswered(ResultOf(server)));
  EXPECT_TRUE(
      Contains(RunWeft({"weft", "translate", "--server", server.address()}, kZebra).out, "zèbre"));
  const std::string json =
      server.Post("/v1/translate", absl::StrCat(R"({"texts":[")", kZebra, "\"]}")).body;
  EXPECT_TRUE(Contains(json, "zèbre"));
  EXPECT_TRUE(Contains(json, "UPSTREAM_OUTCOME_ANSWERED"));
  const std::string libre =
      server.Post("/translate", absl::StrCat("source=en&target=fr&q=", kZebra)).body;
  EXPECT_TRUE(Contains(libre, "zèbre"));
  EXPECT_TRUE(Contains(libre, R"("upstream":"answered")"));
  ASSERT_EQ(upstream.calls().size(), 1U);
  EXPECT_EQ(upstream.calls()[0].path, "/translate");
  EXPECT_EQ(server.Metric("weft_upstream_texts_total", R"(outcome="answered")"), 4);
  EXPECT_EQ(server.Metric("weft_upstream_cached_sentences_total"), 3);
}

TEST(Upstream, TheCommandTakesOneOnlyWithLoad) {
  const MockUpstream upstream(KnowingZebras());
  std::vector<std::string> call = {"weft", "translate", "--upstream", upstream.url()};
  EXPECT_EQ(RunWeft(call, kZebra).status, 2);
  call.insert(call.end(), {"--load", ToyModel()});
  EXPECT_TRUE(Contains(RunWeft(call, kZebra).out, "zèbre"));
  call.emplace_back("--upstream-protocol=openai");
  const Outcome alone = RunWeft(call, kZebra);
  EXPECT_TRUE(Contains(alone.out, "zebra"));
  EXPECT_TRUE(Contains(alone.err, "1 text without the upstream: UPSTREAM_OUTCOME_BAD_ANSWER"));
}

TEST(Upstream, GetsNeitherMarkupNorWhatTheMemoryHas) {
  const TempDir folder;
  const std::string model = TrainSmallModel(
      folder, "model",
      "The cat sees a house.\tLe chat voit une maison.\nThe dog sees %s.\tLe chien voit %s.\n"
      "The cat likes the dog.\tLe chat aime le chien.\nThe dog likes a house.\tLe chien aime une "
      "maison.\n",
      {"--engines=combined"});
  const MockUpstream upstream(Translating([](const std::string& sentence) {
    return absl::StrReplaceAll(sentence, {{"The zebra", ""},
                                          {"The", "Le"},
                                          {"cat", "chat"},
                                          {"dog", "chien"},
                                          {"sees", "voit"},
                                          {"likes", "aime"},
                                          {"X1", "x 1"},
                                          {"X2", ""}});
  }));
  const TestServer server({"--model=m=" + model, "--upstream=" + upstream.url()});
  EXPECT_EQ(ResultOf(server, TranslateOf({"The cat sees a house."})).upstream(),
            v1::UPSTREAM_OUTCOME_NOT_NEEDED);
  EXPECT_EQ(ResultOf(server, TranslateOf({"%s: 12"})).upstream(), v1::UPSTREAM_OUTCOME_NOT_NEEDED);
  EXPECT_TRUE(upstream.calls().empty());
  const v1::TranslateResult result = ResultOf(
      server,
      TranslateOf({"The <b>cat</b> sees {name}. The cat sees a house. The dog likes %s %d."}));
  EXPECT_EQ(result.upstream(), v1::UPSTREAM_OUTCOME_ANSWERED);
  EXPECT_EQ(result.translations(0).text(),
            "Le <b>chat</b> voit {name}. Le chat voit une maison. Le chien aime %s %d.");
  EXPECT_EQ(upstream.calls().at(0).Sentences(),
            std::vector<std::string>({"The cat sees X1.", "The dog likes X1 X2."}));

  v1::TranslateRequest request = TranslateOf({"The cat likes ~secret~. The zebra"});
  request.add_placeholders("~[a-z]+~");
  const v1::TranslateResult partly = ResultOf(server, request);
  EXPECT_EQ(partly.upstream(), v1::UPSTREAM_OUTCOME_PARTLY_ANSWERED);
  EXPECT_EQ(partly.translations(0).text(), "Le chat aime ~secret~. Le zebra");
  EXPECT_EQ(upstream.calls().at(1).Sentences().at(0), "The cat likes X1.");
}

TEST(Upstream, IsNotAskedWhereTheRequestRulesItOut) {
  const MockUpstream upstream(KnowingZebras());
  const TestServer server(AskingFlags(upstream, {"--upstream-skip-confidence=0"}));
  ExpectAlone(server, ResultOf(server), v1::UPSTREAM_OUTCOME_CONFIDENT);
  v1::TranslateRequest request = TranslateOf({kZebra});
  request.set_upstream_skip_confidence(2);
  EXPECT_TRUE(absl::IsInvalidArgument(server.Connect().Translate(request).status()));
  request.set_upstream_skip_confidence(1);
  request.set_engine("crf");
  EXPECT_EQ(ResultOf(server, request).upstream(), v1::UPSTREAM_OUTCOME_OFF);
  EXPECT_TRUE(upstream.calls().empty());
  request.clear_engine();
  EXPECT_TRUE(IsAnswered(ResultOf(server, request)));
}

TEST(Upstream, AChatServiceGetsTheTextAsDataAndItsKeyAlone) {
  const TempDir folder;
  const MockUpstream chat([](const MockCall& /*call*/) {
    return ChatAnswer(absl::StrCat("<think>A zebra.</think>\n", kZebraInFrench));
  });
  const MockUpstream own(KnowingZebras());
  const TestServer server(AskingFlags(
      chat,
      {"--upstream-protocol=openai", "--upstream-model=small", "--model=other=" + ToyModel(),
       "--upstream-key-file=" + folder.Write("key", "s3cret\n"), "--upstream=other=" + own.url()}));
  v1::TranslateRequest request = TranslateOf({kZebra});
  for (const char* model : {"toy", "other"}) {
    request.set_model(model);
    EXPECT_TRUE(IsAnswered(ResultOf(server, request)));
  }
  const MockCall call = chat.calls().at(0);
  EXPECT_EQ(call.path, "/v1/chat/completions");
  EXPECT_EQ(call.authorization, "Bearer s3cret");
  EXPECT_EQ(call.At("/model"), "small");
  EXPECT_FALSE(Contains(call.At("/messages/0/content"), "zebra"));
  EXPECT_EQ(call.At("/messages/1/content"), kZebra);
  EXPECT_FALSE(Contains(own.calls().at(0).authorization + own.calls().at(0).body, "s3cret"));
}

TEST(Upstream, WeftAnswersAloneWhenItIsWrong) {
  const MockUpstream elsewhere(KnowingZebras());
  const std::vector<std::pair<MockReply, v1::UpstreamOutcome>> cases = {
      {ChatReply(R"("content":null,"refusal":"No.")"), v1::UPSTREAM_OUTCOME_REFUSED},
      {ChatAnswer("le zèbre", "content_filter"), v1::UPSTREAM_OUTCOME_REFUSED},
      {ChatAnswer("le zèbre", "length"), v1::UPSTREAM_OUTCOME_TRUNCATED},
      {ChatAnswer(""), v1::UPSTREAM_OUTCOME_BAD_ANSWER},
      {ChatAnswer(std::string(1000, 'a')), v1::UPSTREAM_OUTCOME_BAD_ANSWER},
      {{ChatAnswer(kZebraInFrench).body + std::string(2 << 20, ' ')},
       v1::UPSTREAM_OUTCOME_BAD_ANSWER},
      {{"<html>"}, v1::UPSTREAM_OUTCOME_BAD_ANSWER},
      {{R"({"error":"Incorrect key s3cret"})", 401}, v1::UPSTREAM_OUTCOME_UNAVAILABLE},
      {{"", 307, {{"Location", elsewhere.url()}}}, v1::UPSTREAM_OUTCOME_UNAVAILABLE},
      {{"", 429, {{"Retry-After", "3600"}}}, v1::UPSTREAM_OUTCOME_UNAVAILABLE}};
  const MockUpstream upstream([&](const MockCall& call) { return cases.at(call.number).first; });
  const TempDir folder;
  TestServer server(
      AskingFlags(upstream, {"--upstream-protocol=openai", "--log-calls",
                             "--upstream-key-file=" + folder.Write("key", "s3cret")}));
  for (const auto& [reply, outcome] : cases) ExpectAlone(server, ResultOf(server), outcome);
  EXPECT_EQ(upstream.calls().size(), cases.size());
  EXPECT_TRUE(elsewhere.calls().empty());
  EXPECT_EQ(server.Metric("weft_upstream_texts_total", R"(outcome="refused")"), 2);
  EXPECT_TRUE(server.process().AwaitError("failed: "));
  EXPECT_FALSE(Contains(server.process().err() + server.Get("/metrics").body, "s3cret"));
}

TEST(Upstream, AFailedCallIsTriedThreeTimes) {
  const MockUpstream upstream([](const MockCall& call) {
    return call.number < 5 ? MockReply{"", 503} : KnowingZebras()(call);
  });
  const TestServer server(AskingFlags(upstream));
  ExpectAlone(server, ResultOf(server), v1::UPSTREAM_OUTCOME_UNAVAILABLE);
  EXPECT_EQ(upstream.calls().size(), 3U);
  EXPECT_TRUE(IsAnswered(ResultOf(server)));
}

TEST(Upstream, CallsAreBatchedAndFitTheServicesLimits) {
  const MockUpstream upstream([](const MockCall& call) {
    const bool fits = call.Sentences().size() <= 4 && !Contains(call.body, "alternatives");
    return fits ? KnowingZebras()(call) : MockReply{"", 400};
  });
  const TestServer server(AskingFlags(upstream));
  std::vector<std::string> texts;
  texts.reserve(41);
  for (int i = 0; i < 40; ++i) texts.push_back(absl::StrCat("the zebra ", i));
  texts.emplace_back(2001, 'a');
  const v1::TranslateResponse response = server.Connect().Translate(TranslateOf(texts)).value();
  for (int i = 0; i < 40; ++i)
    EXPECT_EQ(response.results(i).upstream(), v1::UPSTREAM_OUTCOME_ANSWERED);
  EXPECT_EQ(response.results(40).upstream(), v1::UPSTREAM_OUTCOME_TOO_LONG);
  size_t largest = 0;
  for (const MockCall& call : upstream.calls())
    largest = std::max(largest, call.Sentences().size());
  EXPECT_EQ(largest, 32U);
}

TEST(Upstream, WeftAnswersAloneWhenItIsSlow) {
  MockUpstream upstream(KnowingZebras());
  upstream.Hold();
  const TestServer hasty(
      {ToyModelFlag(), "--upstream=" + upstream.url(), "--upstream-timeout=0.05"});
  ExpectAlone(hasty, ResultOf(hasty), v1::UPSTREAM_OUTCOME_TIMED_OUT);

  const TestServer patient(AskingFlags(upstream));
  const auto response =
      patient.Connect().WithTimeout(absl::Seconds(8)).Translate(TranslateOf({kZebra}));
  ASSERT_TRUE(response.ok()) << response.status();
  ExpectAlone(patient, response->results(0), v1::UPSTREAM_OUTCOME_TIMED_OUT);
}

TEST(Upstream, AWaitHoldsNoWorkerAndACancelledOneIsDropped) {
  MockUpstream upstream(KnowingZebras());
  upstream.Hold();
  const TestServer server(AskingFlags(upstream, {"--threads=1", "--upstream-calls=1"}));
  SlowCall cancelled(server.Connect(), TranslateOf({"a zebra"}));
  ASSERT_TRUE(Eventually([&] { return upstream.calls().size() == 1; }));
  const auto ask = [&] { return ResultOf(server); };
  auto first = std::async(std::launch::async, ask);
  auto second = std::async(std::launch::async, ask);
  EXPECT_TRUE(AwaitMetric(server, "weft_upstream_waiting_sentences", 3));
  EXPECT_EQ(server.Metric("weft_upstream_calls_total"), 1);
  EXPECT_EQ(ResultOf(server, TranslateOf({""})).upstream(), v1::UPSTREAM_OUTCOME_NOT_NEEDED);
  cancelled.Cancel();
  EXPECT_TRUE(AwaitMetric(server, "weft_upstream_dropped_calls_total", 1));
  upstream.Release();
  EXPECT_TRUE(IsAnswered(first.get()));
  EXPECT_TRUE(IsAnswered(second.get()));
  EXPECT_EQ(upstream.calls().size(), 2U);
}

TEST(Upstream, TheServerStopsWhileACallWaits) {
  MockUpstream upstream(KnowingZebras());
  upstream.Hold();
  TestServer server(AskingFlags(upstream, {"--drain-timeout=0"}));
  const SlowCall stream(server.Connect(), TranslateOf({kZebra}));
  const RawSocket http(server, HttpPost("/translate", "source=en&target=fr&q=zebra"));
  EXPECT_TRUE(AwaitMetric(server, "weft_upstream_waiting_sentences", 2));
  server.process().Signal(SIGTERM);
  EXPECT_EQ(server.process().Wait().status, 0);
}

TEST(Upstream, ItsCertificateIsVerified) {
  const TempDir folder;
  const std::string certificate = folder.Path("pem");
  ASSERT_EQ(
      Process({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
               "-nodes", "-subj", "/CN=upstream", "-addext", "subjectAltName=IP:127.0.0.1",
               "-keyout", folder.Path("key"), "-out", certificate})
          .Wait()
          .status,
      0);
  const MockUpstream upstream(KnowingZebras(), certificate, folder.Path("key"));
  const TestServer wary(AskingFlags(upstream));
  ExpectAlone(wary, ResultOf(wary), v1::UPSTREAM_OUTCOME_UNAVAILABLE);
  EXPECT_TRUE(upstream.calls().empty());
  EXPECT_TRUE(
      IsAnswered(ResultOf(TestServer(AskingFlags(upstream, {"--upstream-ca=" + certificate})))));
}

TEST(Upstream, LoopbackIsNotReachedThroughAProxy) {
  const MockUpstream upstream(KnowingZebras());
  const MockUpstream proxy(KnowingZebras());
  const Outcome outcome = Process({"env", "-u", "no_proxy", "-u", "NO_PROXY",
                                   "http_proxy=" + proxy.url(), ProgramPath("weft"), "translate",
                                   "--load", ToyModel(), "--upstream", upstream.url()},
                                  kZebra)
                              .Wait();
  EXPECT_TRUE(Contains(outcome.out, "zèbre"));
  EXPECT_TRUE(proxy.calls().empty());
}

TEST(Upstream, WrongFlagsAreRefused) {
  const MockUpstream upstream(KnowingZebras());
  const auto fails = [](std::vector<std::string> flags, const std::string& cause) {
    flags.insert(flags.begin(), {"weft-server", "--listen=:0", ToyModelFlag()});
    const Outcome outcome = RunWeft(flags);
    EXPECT_NE(outcome.status, 0);
    EXPECT_TRUE(Contains(outcome.err, cause));
    EXPECT_FALSE(Contains(outcome.err, "s3cret"));
  };
  const std::string url = "--upstream=" + upstream.url();
  fails({absl::StrReplaceAll(url, {{"http", "ftp"}})}, "http:// or https://");
  fails({absl::StrReplaceAll(url, {{"//", "//me:s3cret@"}})}, "no user or password");
  fails({url, url}, "given twice");
  fails({url, "--upstream-protocol=deepl"}, "libretranslate or openai");
  fails({url, "--upstream-model=small"}, "needs --upstream-protocol openai");
  fails({url, "--upstream-protocol=toy=openai"}, "but --upstream does not");
  fails({"--upstream=none=" + upstream.url()}, "none");
}

TEST(Upstream, BuildAndTuneSaveWeightsForIt) {
  const TempDir folder;
  const ToyText text = MakeToyText(200, 1);
  ToyText dev = MakeToyText(60, 2);
  std::map<std::string, std::string> references;
  for (size_t i = 0; i < dev.source.size(); ++i) {
    dev.source[i] = absl::StrReplaceAll(dev.source[i], {{"cat", "zebra"}});
    dev.target[i] = absl::StrReplaceAll(dev.target[i], {{"chat", "zèbre"}});
    references[dev.source[i]] = dev.target[i];
  }
  const MockUpstream upstream(Translating([&](const std::string& s) { return references.at(s); }));
  const std::string model = folder.Path("model");
  const std::string source = folder.Write("dev.en", JoinLines(dev.source));
  const std::string target = folder.Write("dev.fr", JoinLines(dev.target));
  const Outcome built =
      RunWeft({"weft-train", "build", "--source", folder.Write("en", JoinLines(text.source)),
               "--target", folder.Write("fr", JoinLines(text.target)), "--source-lang=en",
               "--target-lang=fr", "--tokenized", "--classes=12", "--dev-source", source,
               "--dev-target", target, "--out", model, "--upstream", upstream.url()});
  ASSERT_EQ(built.status, 0) << built.err;
  const auto bleu = [&](const std::string& label) {
    return std::stod(built.out.substr(built.out.rfind(label) + label.size()));
  };
  EXPECT_EQ(bleu("The upstream alone"), 100);
  EXPECT_GT(bleu("Both"), bleu("Weft alone"));
  EXPECT_FALSE(Contains(ReadBytes(model + "/manifest.pb"), upstream.url()));

  const auto weights = [&](const std::string& name) {
    const TestServer server({"--model=m=" + model});
    const v1::ListModelsResponse listed = server.Connect().ListModels().value();
    for (const v1::EngineDescription& engine : listed.models(0).engines()) {
      if (engine.name() == name) return engine.DebugString();
    }
    return std::string();
  };
  const std::string default_before = weights("combined");
  const std::string hints_before = weights("combined-hints");
  const auto tune = [&](const MockUpstream& asked) {
    return RunWeft({"weft-train", "tune", "--model", model, "--source", source, "--reference",
                    target, "--weights", folder.Write("start", "LM0= 0.77\n"), "--rounds=1",
                    "--save", "--upstream", asked.url()});
  };
  const Outcome failed = tune(MockUpstream([](const MockCall&) { return MockReply{"", 403}; }));
  EXPECT_TRUE(Contains(failed.err, "answered 0 of"));
  EXPECT_EQ(weights("combined-hints"), hints_before);
  EXPECT_TRUE(Contains(tune(upstream).err, "Both"));
  EXPECT_NE(weights("combined-hints"), hints_before);
  EXPECT_EQ(weights("combined"), default_before);
}

}  // namespace
}  // namespace weft
