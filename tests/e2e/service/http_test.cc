#include <google/protobuf/util/json_util.h>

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
  // Longer than cpp-httplib takes as a form, which is what `curl -d` calls it.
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
