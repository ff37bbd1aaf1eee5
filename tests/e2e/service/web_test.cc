#include <filesystem>
#include <list>

#include "absl/strings/str_cat.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

std::string Fetched(const TestServer& server, const std::string& start,
                    const std::string& headers) {
  return RawSocket(server, start + " HTTP/1.1\r\nConnection: close\r\n" + headers + "\r\n")
      .ReadToEnd();
}

TEST(Json, WhatTheSpecificationForbidsIsRefusedByPlace) {
  const TestServer server({ToyModelFlag()});
  const std::vector<std::pair<std::string, std::string>> refused = {
      {R"({"texts": ["a", null]})", "texts[1] must be a string, not null"},
      {R"({"texts": [["a", "b"]]})", "texts[0] must be a string"},
      {R"({"texts": "a"})", "texts must be a list"},
      {R"({"texts": [1]})", "texts[0] must be a string"},
      {R"({"texts": ["a"], "texts": ["b"]})", "texts is given twice"},
      {R"({"text_only": true, "textOnly": true})", "given twice"},
      {R"({"text_only": "yes"})", "true or false"},
      {R"({"search": [{"beam": 1}]})", "search must be an object"},
      {R"({"weights": [{}, {"values": [1, null]}]})", "weights[1].values[1]"},
      {R"({"hints": [null]})", "hints[0]"},
      {R"({"texts": ["C:\dir"]})", "at byte 15"},
      {R"({"texts": ["\udc00"]})", "surrogate"},
      {R"({"texts": ["a",]})", "at byte"},
      {R"({'texts': []})", "at byte"},
      {"{\"texts\": [\"a\nb\"]}", "at byte"},
      {R"({"nbest": 1.5})", "nbest"},
      {std::string("{}\0{}", 5), "at byte 3"},
      {"[]", "not an object"}};
  for (const auto& [json, cause] : refused) {
    const HttpReply reply = server.Post("/v1/translate", json);
    EXPECT_EQ(reply.status, 400) << json;
    EXPECT_TRUE(Contains(reply.body, cause));
  }
  const HttpReply allowed = server.Post(
      "/v1/translate",
      R"({"texts": ["\ud83d\ude00"], "model": null, "glossary": null, "nbest": "1", "textOnly": true,
          "search": {"beam": 1e1, "reordering": "REORDERING_NONE"}})");
  EXPECT_TRUE(Contains(allowed.body, "😀"));
}

TEST(HttpConnections, QuietAndSlowClientsHoldUpNobody) {
  const TestServer server({ToyModelFlag()});
  const std::string call = HttpPost("/v1/query-lm", "{}");
  std::list<RawSocket> quiet;
  std::list<RawSocket> slow;
  for (int i = 0; i < 200; ++i) {
    ASSERT_TRUE(
        Contains(quiet.emplace_back(server, call).ReadUntil("}\n"), "Keep-Alive: timeout=75"));
    slow.emplace_back(server, call.substr(0, i % 2 == 0 ? 20 : call.size() - 1));
  }
  EXPECT_EQ(server.Get("/healthz").status, 200);
  EXPECT_EQ(server.Post("/v1/query-lm", "{}").status, 200);
  for (const RawSocket& client : quiet) {
    client.Send(call);
    ASSERT_TRUE(Contains(client.ReadUntil("}\n"), " 200 "));
  }
  slow.back().Send("}");
  EXPECT_TRUE(Contains(slow.back().ReadUntil("}\n"), " 200 "));
}

TEST(HttpConnections, PastALimitCallsGet429AndProbesTheirAnswer) {
  const TestServer server({ToyModelFlag(), "--max-http-connections=140"});
  std::list<RawSocket> clients;
  const std::string start = "POST /v1/query-lm HTTP/1.1\r\nContent-Length: 100000\r\n\r\n{";
  for (int i = 0; i < 135; ++i) clients.emplace_back(server, start);
  EXPECT_EQ(server.Post("/v1/query-lm", "{}").status, 200);  // Slow bodies hold no thread.
  for (int i = 0; i < 300; ++i) clients.emplace_back(server, "");
  const std::string reply = RawSocket(server, HttpPost("/v1/query-lm", "{}")).ReadUntil("}\n");
  EXPECT_TRUE(Contains(reply, " 429 "));
  EXPECT_TRUE(Contains(reply, "max-http-connections is 140"));
  for (const char* path : {"/healthz", "/readyz", "/metrics"})
    EXPECT_EQ(server.Get(path).status, 200);
  clients.clear();
  EXPECT_TRUE(Eventually([&] { return server.Post("/v1/query-lm", "{}").status == 200; }));
}

TEST(HttpConnections, WaitingCallsHoldNoThread) {
  TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1", "--max-queue=200"});
  const Client grpc = server.Connect();
  SlowCall running(grpc);
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  const std::string call = HttpPost("/v1/translate", R"({"texts": ["the cat"]})");
  std::list<RawSocket> clients;
  for (int i = 0; i < 200; ++i) clients.emplace_back(server, call);
  ASSERT_TRUE(AwaitMetric(server, "weft_queue_depth", 200));
  const std::filesystem::directory_iterator threads(
      absl::StrCat("/proc/", server.process().pid(), "/task"));
  EXPECT_LT(std::distance(threads, {}), 100);
  EXPECT_TRUE(Contains(RawSocket(server, call).ReadUntil("}\n"), "Retry-After: 1\r\n"));
  running.Cancel();
  for (const RawSocket& client : clients) EXPECT_TRUE(Contains(client.ReadUntil("}\n"), "le chat"));
}

TEST(HttpConnections, TheIdleTimeoutIsAnnouncedAndKept) {
  const TestServer server({ToyModelFlag(), "--http-idle-timeout=1"});
  const auto start = std::chrono::steady_clock::now();
  EXPECT_TRUE(Contains(RawSocket(server, "GET /healthz HTTP/1.1\r\n\r\n").ReadToEnd(),
                       "Keep-Alive: timeout=1\r\n"));
  EXPECT_NEAR(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), 15,
              14);
}

TEST(HttpConnections, LargeBodiesPassBothWays) {
  const TestServer server({ToyModelFlag()});
  std::string body = R"({"queries": [{})";
  for (int i = 0; i < 2000; ++i) body += R"(, {"text": ")" + std::string(1000, 'x') + "\"}";
  const std::string call =
      HttpPost("/v1/query-lm", body + "]}", "Expect: 100-continue\r\nConnection: close\r\n");
  const size_t head = call.find('{');
  const RawSocket client(server, call.substr(0, head));
  ASSERT_TRUE(Contains(client.ReadUntil("\r\n\r\n"), "100 Continue"));
  client.Send(call.substr(head));
  const std::string reply = client.ReadToEnd();
  EXPECT_GT(reply.size(), 2'000'000);
  EXPECT_EQ(reply.substr(reply.size() - 3), "]}\n");
  EXPECT_TRUE(AwaitMetric(server, "weft_queue_bytes", 0));
}

TEST(WebAccess, AServerWithoutTokensChecksHostAndOriginByDefault) {
  const TestServer server({ToyModelFlag()});
  for (const char* headers : {"Host: 192.0.2.1:8080\r\n", "Host: [::1]\r\n", "Host: weft\r\n",
                              "Host: localhost:8080\r\nOrigin: http://localhost:8080\r\n"}) {
    EXPECT_TRUE(Contains(Fetched(server, "GET /v1/models", headers), " 200 ")) << headers;
  }
  for (const char* start : {"GET /v1/example", "POST /v1/translate", "POST /detect", "GET /"}) {
    for (const char* headers :
         {"Host: other.example\r\nOrigin: http://other.example\r\n", "Host: 127.0.0.1.example\r\n",
          "Host: localhost:8080\r\nOrigin: http://localhost:3000\r\n",
          "Host: null\r\nOrigin: null\r\n"}) {
      const std::string reply = Fetched(server, start, headers);
      EXPECT_TRUE(Contains(reply, " 403 ")) << start << headers;
      EXPECT_TRUE(Contains(reply, "--allow-host"));
    }
  }
}

TEST(WebAccess, WithTokensOtherHostsAndOriginsAreRefusedOnlyOnRequest) {
  const TempDir folder;
  const std::string foreign = "Host: other.example\r\nOrigin: http://other.example\r\n";
  const std::string open =
      Fetched(TestServer({ToyModelFlag(), "--token-file", folder.Write("tokens", "key\n")}),
              "GET /v1/models", foreign + "Authorization: Bearer key\r\n");
  EXPECT_TRUE(Contains(open, " 200 "));
  EXPECT_FALSE(Contains(open, "Access-Control"));
}

TEST(WebAccess, FlagsAllowOtherHostsAndOrigins) {
  const std::string foreign = "Host: other.example\r\nOrigin: http://other.example\r\n";
  const TestServer server(
      {ToyModelFlag(), "--allow-host=localhost,mt.example", "--cors-origin=https://app.example"});
  for (const char* start :
       {"GET /v1/models", "POST /v1/translate", "POST /translate", "GET /", "GET /metrics"}) {
    EXPECT_TRUE(Contains(Fetched(server, start, "Host: other.example\r\n"), " 403 ")) << start;
    EXPECT_TRUE(Contains(Fetched(server, start, "Host: localhost\r\nOrigin: null\r\n"), " 403 "))
        << start;
  }
  EXPECT_TRUE(Contains(Fetched(server, "GET /healthz", foreign), " 200 "));
  EXPECT_EQ(server.Get("/v1/models").status, 200);
  // A proxy may pass its own name on, or only the page's origin.
  for (const char* headers :
       {"Host: mt.example\r\n", "Host: 127.0.0.1\r\nOrigin: https://mt.example\r\n"})
    EXPECT_TRUE(Contains(Fetched(server, "GET /v1/models", headers), " 200 "));
  const std::string friendly = "Host: localhost:1\r\nOrigin: https://app.example\r\n";
  EXPECT_TRUE(
      Contains(Fetched(server, "OPTIONS /v1/translate", friendly), "Allow-Headers: Authorization"));
  EXPECT_TRUE(Contains(Fetched(server, "GET /v1/models", friendly),
                       "Allow-Origin: https://app.example\r\n"));
}

TEST(RequestIds, AreEchoedAndLoggedAsText) {
  TestServer server({ToyModelFlag(), "--log-calls", "--log-format=json"});
  EXPECT_TRUE(Contains(Fetched(server, "GET /v1/models", "x-request-id: a\"%0d%0aB: \t\xff\r\n"),
                       "X-Request-Id: a\"%0d%0aB: %09%FF\r\n"));
  const RawOptions tagged = {"", {{"x-request-id", "second"}}};
  RawReply reply = CallRaw(server.address(), "/weft.v1.WeftService/ListModels", "", tagged);
  EXPECT_EQ(reply.headers["x-request-id"], "second");
  reply = CallRaw(server.address(), "/weft.v1.WeftService/ListModels", "\xff", tagged);
  EXPECT_EQ(reply.trailers["x-request-id"], "second");
  const Client client = server.Connect();
  EXPECT_OK(Must(client.WithMetadata("X-Request-Id", "third")).ListModels());
  EXPECT_TRUE(FailsWith(client.WithMetadata("a b", "c"), {"key"}));
  EXPECT_TRUE(FailsWith(client.WithMetadata("a", "\n"), {"printable"}));
  const std::string log = server.process().err();
  EXPECT_TRUE(Contains(log, R"("request_id":"third")"));
  for (const std::string& line : SplitLines(log)) EXPECT_TRUE(IsJsonObject(line)) << line;
}

}  // namespace

}  // namespace weft
