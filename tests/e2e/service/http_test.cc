#include <google/protobuf/util/json_util.h>
#include <sys/resource.h>

#include <csignal>

#include "absl/base/config.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

std::string AsJson(const google::protobuf::Message& message) {
  std::string json;
  EXPECT_TRUE(google::protobuf::util::MessageToJsonString(message, &json).ok());
  return json;
}

template <typename Message>
Message FromJson(const std::string& json) {
  Message message;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(json, &message).ok()) << json;
  return message;
}

TEST(Http, EachCallGivesWhatGrpcGives) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  const auto same = [](const HttpReply& reply, const auto& grpc) {
    EXPECT_EQ(reply.status, 200);
    using Response = std::decay_t<decltype(grpc)>;
    EXPECT_EQ(FromJson<Response>(reply.body).DebugString(), grpc.DebugString());
  };
  std::string json =
      R"({"texts": ["the cat sees <b>\"é\"</b>"], "nbest": 2, "search": {"beam": 9}})";
  same(server.Post("/v1/translate", json),
       Must(client.Translate(FromJson<v1::TranslateRequest>(json))));
  json = R"({"lists": [{"source": "the cat", "hypotheses": [{"text": "le chat"}]}]})";
  same(server.Post("/v1/score-nbest", json),
       Must(client.ScoreNBest(FromJson<v1::ScoreNBestRequest>(json))));
  const v1::QueryLmRequest queries = QueryLmOf(std::vector<std::string>(250, kToyTarget));
  same(server.Post("/v1/query-lm", AsJson(queries)), Must(client.QueryLm(queries)));
  json = R"({"contexts": ["le"], "count": 3})";
  same(server.Post("/v1/predict-next", json),
       Must(client.PredictNext(FromJson<v1::PredictNextRequest>(json))));
  same(server.Get("/v1/models"), Must(client.ListModels()));
  same(server.Get("/v1/models?model=toy"), Must(client.ListModels()));
  EXPECT_TRUE(Contains(server.Get("/").body, "<title>"));
}

TEST(Http, AFailureHasAStatusAndAJsonBody) {
  const TestServer server({ToyModelFlag(), "--max-request-bytes=10000", "--max-nbest=3"});
  const auto fails = [](const HttpReply& reply, int status, const std::string& cause) {
    EXPECT_EQ(reply.status, status);
    EXPECT_TRUE(IsJsonObject(reply.body)) << reply.body;
    EXPECT_TRUE(Contains(reply.body, cause));
  };
  const std::string path = "/v1/translate";
  fails(server.Post(path, R"({"model": "none"})"), 404, R"("code":5)");
  fails(server.Post(path, R"({"text": "a"})"), 400, "text");
  fails(server.Post(path, R"({"texts": ["a")"), 400, "JSON");
  fails(server.Post(path, "{\"texts\": [\"caf\xe9\"]}"), 400, "UTF-8");
  fails(server.Post(path, R"({"texts": ["\ud800"]})"), 400, "JSON");
  fails(server.Post(path, "{\"texts\":" + std::string(9000, '[')), 400, "JSON");
  fails(server.Post(path, R"({"nbest": 4})"), 413, "max-nbest is 3");
  fails(server.Post(path, std::string(1 << 20, ' ')), 413, "max-request-bytes is 10000");
  fails(server.Post(path + "?timeout=soon", "{}"), 400, "timeout");
  fails(server.Post(path + "?model=toy", "{}"), 400, "no parameter");
  fails(server.Get("/v1/models?model=%22none"), 404, "this server has toy");
  fails(server.Get("/page/none.js"), 404, "no such page");
  fails(server.Get(path), 405, "POST");
  fails(server.Post("/v1/other", "{}"), 404, "no such call");
  fails(server.Get("/../../etc/passwd"), 404, "no such");
}

TEST(Http, OddRequestsGetAnAnswerOrAClosedConnection) {
  const TestServer server({ToyModelFlag()});
  const auto answer = [&](const std::string& bytes) {
    return RawSocket(server, bytes).ReadToEnd();
  };
  const std::string post = "POST /v1/query-lm HTTP/1.1\r\nConnection: close\r\n";
  const std::string get = "GET /healthz HTTP/1.1\r\nConnection: close\r\n";
  EXPECT_TRUE(
      Contains(answer(post + "Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\n\r\n"), " 200 "));
  EXPECT_TRUE(Contains(answer(post + "\r\n"), " 400 "));
  EXPECT_TRUE(Contains(answer(post + "Content-Type: multipart/form-data; boundary=x\r\n"
                                     "Content-Length: 2\r\n\r\n{}"),
                       " 400 "));
  EXPECT_TRUE(Contains(answer("nonsense\r\n\r\n"), " 400 "));
  EXPECT_FALSE(Contains(answer(get + "X: " + std::string(1 << 20, 'x')), " 200 "));
  std::string ranges = "0-1";
  while (ranges.size() < 8000) ranges += ",-";
  EXPECT_LT(answer(get + "Range: bytes=" + ranges + "\r\n\r\n").size(), 1000);
  // A body that was not read is never taken for the next request.
  EXPECT_FALSE(Contains(answer("POST /none HTTP/1.1\r\nContent-Length: 44\r\n\r\n" + get + "\r\n"),
                        " 200 "));
  EXPECT_TRUE(Contains(answer("GET /readyz HTTP/1.1\r\n\r\n" + get + "\r\n"), "ok\nHTTP/1.1 200 "));
}

TEST(Http, EachWayToFrameARequestIsUnderstood) {
  const TestServer server({ToyModelFlag(), "--allow-host=localhost"});
  const auto answer = [&](const std::string& bytes) {
    return RawSocket(server, bytes).ReadToEnd();
  };
  const std::string close = "Connection: close\r\n\r\n";
  EXPECT_TRUE(Contains(answer("GET http://x/healthz HTTP/1.1\r\n" + close), " 200 "));
  const std::string rest = "/v1/models?model=toy HTTP/1.1\r\nHost: localhost\r\n" + close;
  EXPECT_TRUE(Contains(answer("GET HTTP://localhost:1" + rest), R"("name":"toy")"));
  EXPECT_TRUE(Contains(answer("GET http://other.example" + rest), " 403 "));

  const std::string probe = "GET /healthz HTTP/1.1\r\n";
  const std::string chunked =
      "POST /v1/query-lm HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
      "1;a=b\r\n{\r\n1\r\n}\r\n0\r\nX-Request-Id: trailer\r\n\r\n";
  for (const std::string& call :
       {chunked, HttpPost("/v1/query-lm", "{}", "Host: localhost\r\n") + "\r\n"}) {
    const std::string replies = answer(absl::StrCat(call, probe, close));
    EXPECT_TRUE(Contains(replies, "\"results\":[]}\nHTTP/1.1 200 "));
    EXPECT_FALSE(Contains(replies, "trailer"));
  }

  for (const char* options : {"Close", "TE, close"}) {
    const std::string replies =
        answer(absl::StrCat(probe, "Connection: ", options, "\r\n\r\n", probe, close));
    EXPECT_EQ(replies.rfind("HTTP/1.1"), 0) << replies;
    EXPECT_FALSE(Contains(replies, "Keep-Alive"));
  }
  EXPECT_TRUE(Contains(answer("HEAD /healthz HTTP/1.1\r\n\r\n" + probe + close),
                       "Content-Length: 3\r\n\r\nHTTP/1.1 200 "));
  EXPECT_TRUE(Contains(answer("GET /healthz HTTP/1.0\r\n\r\n"), " 200 "));
}

TEST(Http, HeadersAreBoundedAndMustFrameTheBody) {
  const TestServer server({ToyModelFlag()});
  const auto answer = [&](const std::string& headers) {
    std::string reply =
        RawSocket(server, "GET /healthz HTTP/1.1\r\n" + headers + "\r\n").ReadToEnd();
    EXPECT_TRUE(Contains(reply, "Connection: close"));
    return reply;
  };
  std::string many;
  for (int i = 0; i < 1000; ++i) many += "a:\r\n";
  EXPECT_TRUE(Contains(answer(many), " 431 "));
  EXPECT_TRUE(Contains(answer("X: " + std::string(40'000, 'x') + "\r\n"), " 431 "));
  EXPECT_TRUE(Contains(answer("X-Request-Id: \x1b\r\n"), " 400 "));
  EXPECT_TRUE(Contains(answer("Transfer-Encoding: gzip\r\n"), " 400 "));
  EXPECT_TRUE(Contains(answer("Content-Length: 1\r\nContent-Length: 2\r\n"), " 400 "));
}

TEST(Http, CompressedAndChunkedBodiesStopAtTheLimit) {
  const TestServer server({ToyModelFlag(), "--max-request-bytes=100000"});
  const auto post = [&](const std::string& body, const std::string& encoding) {
    const std::string header = "Content-Encoding: " + encoding + "\r\n";
    return RawSocket(server, HttpPost("/v1/translate", body, header)).ReadUntil("}\n");
  };
  const auto gzip = [](size_t blanks) {
    return Process({"gzip"}, R"({"texts": ["the cat"]})" + std::string(blanks, ' ')).Wait().out;
  };
  EXPECT_TRUE(Contains(post(gzip(50'000), "gzip"), "le chat"));
  EXPECT_TRUE(Contains(post(gzip(200'000), "gzip"), "max-request-bytes is 100000"));
  EXPECT_TRUE(Contains(post(gzip(0).substr(0, 20), "gzip"), "cut short"));
  EXPECT_TRUE(Contains(post("{}", "br"), "gzip or deflate"));
  const RawSocket endless(
      server, "POST /translate HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nffffff\r\n" +
                  std::string(200'000, 'q'));
  EXPECT_TRUE(Contains(endless.ReadUntil("}\n"), " 413 "));
  EXPECT_TRUE(AwaitMetric(server, "weft_queue_bytes", 0));
}

// AddressSanitizer keeps freed memory, and cannot run under a limit on it.
#ifndef ABSL_HAVE_ADDRESS_SANITIZER
TEST(Http, ACallTakesMemoryInProportionToItsAnswer) {
  const TestServer server({ToyModelFlag(), "--threads=1"});
  const std::string text = absl::StrCat(kToyTarget, " ", kToyTarget, " ", kToyTarget);
  const std::string request = AsJson(QueryLmOf(std::vector<std::string>(10'000, text)));
  const double before = server.PeakMebibytes();
  const std::string answer = server.Post("/v1/query-lm", request).body;
  const double mebibytes = answer.size() / double{1 << 20};
  EXPECT_GT(mebibytes, 10);
  EXPECT_LT(server.PeakMebibytes() - before, 4 * mebibytes);
  EXPECT_EQ(FromJson<v1::QueryLmResponse>(answer).results_size(), 10'000);
}

TEST(Http, RunningOutOfMemoryIsNamedAndFailsOneCall) {
  TestServer server({ToyModelFlag(), "--threads=1", "--max-request-bytes=1000000000"});
  ASSERT_EQ(server.Post("/v1/query-lm", "{}").status, 200);
  const rlim_t bytes = (server.StatusMebibytes("VmData:") + 100) * (1 << 20);
  const rlimit limit = {bytes, bytes};
  ASSERT_EQ(prlimit(server.process().pid(), RLIMIT_DATA, &limit, nullptr), 0);
  const RawSocket client(server, HttpPost("/v1/query-lm", std::string(150 << 20, ' ')));
  EXPECT_TRUE(Contains(client.ReadUntil("}\n"), "the server ran out of memory"));
  EXPECT_TRUE(Contains(server.process().err(), "ran out of memory"));
  EXPECT_EQ(server.Post("/v1/query-lm", "{}").status, 200);
}
#endif

TEST(Http, AShutdownWaitsForAnAdmittedCall) {
  TestServer server({ToyModelFlag()});
  const std::string call = HttpPost("/v1/query-lm", "{}", "Expect: 100-continue\r\n");
  const RawSocket client(server, call.substr(0, call.find('{')));
  ASSERT_TRUE(Contains(client.ReadUntil("\r\n\r\n"), "100 Continue"));
  server.process().Signal(SIGTERM);
  ASSERT_TRUE(Eventually([&] { return server.Post("/v1/query-lm", "{}").status == 503; }));
  client.Send("{}");
  EXPECT_TRUE(Contains(client.ReadToEnd(), " 200 "));
  EXPECT_EQ(server.process().Wait().status, 0);
}

TEST(Http, AShutdownCancelsTheCallsThatOutlastItsTimeout) {
  TestServer server({ToyModelFlag(), kSlowFlag, "--drain-timeout=0"});
  const RawSocket slow(server, HttpPost("/v1/translate", AsJson(SlowRequest())));
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  const RawSocket idle(server, "");
  server.process().Signal(SIGTERM);
  EXPECT_TRUE(Contains(slow.ReadToEnd(), "the call was cancelled"));
  EXPECT_EQ(idle.ReadToEnd(), "");
  EXPECT_EQ(server.process().Wait().status, 0);
}

TEST(Http, ATimeoutOrAClientThatHasGoneStopsTheSearch) {
  const TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1"});
  const std::string slow = AsJson(SlowRequest());
  EXPECT_EQ(server.Post("/v1/translate?timeout=0.05", slow).status, 504);
  EXPECT_TRUE(Eventually([&] { return server.Metric("weft_calls_total", "DEADLINE") == 1; }));
  ASSERT_TRUE(Eventually([&] { return server.Metric("weft_busy_workers") == 0; }));
  {
    const RawSocket client(server, absl::StrCat("POST /v1/translate HTTP/1.1\r\nContent-Length: ",
                                                slow.size(), "\r\n\r\n", slow));
    ASSERT_TRUE(Eventually([&] { return server.Metric("weft_busy_workers") == 1; }));
  }
  EXPECT_TRUE(Eventually([&] { return server.Metric("weft_calls_total", "CANCELLED") == 1; }));
}

}  // namespace
}  // namespace weft
