#include <list>

#include "absl/base/config.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

constexpr char kTranslatePath[] = "/weft.v1.WeftService/Translate";

// AddressSanitizer keeps freed memory.
void ExpectGrowthBelow(const TestServer& server, double before, double mebibytes) {
#ifdef ABSL_HAVE_ADDRESS_SANITIZER
  mebibytes += 400;
#endif
  EXPECT_LT(server.PeakMebibytes() - before, mebibytes);
}

TEST(Memory, CompressedRequestsWorkAndStopAtTheLimit) {
  const TestServer server({ToyModelFlag(), "--max-request-bytes=1000000"});
  for (const int blanks : {1000, 500'000}) {
    const v1::TranslateRequest request = TranslateOf({kToySource + std::string(blanks, ' ')});
    for (const char* compression : {"gzip", "deflate"}) {
      EXPECT_TRUE(Contains(
          CallRaw(server.address(), kTranslatePath, request.SerializeAsString(), {compression})
              .bytes,
          kToyTarget));
    }
  }
  const double before = server.PeakMebibytes();
  for (const char* method :
       {kTranslatePath, "/weft.v1.WeftService/StreamTranslate", "/grpc.health.v1.Health/Check"}) {
    RawReply reply = CallRaw(server.address(), method, std::string(50 << 20, 'a'), {"gzip"});
    EXPECT_TRUE(absl::IsResourceExhausted(reply.status)) << reply.status;
  }
  ExpectGrowthBelow(server, before, 20);
}

// The server takes a message that starts with this field's tag, 0x78, for a compressed one.
TEST(Compression, NoRequestCanStartAsZlibDoes) {
  const google::protobuf::ServiceDescriptor& service = *v1::Link::descriptor()->file()->service(0);
  for (int i = 0; i < service.method_count(); ++i) {
    EXPECT_EQ(service.method(i)->input_type()->FindFieldByNumber(15), nullptr);
  }
}

TEST(Memory, ACallWithoutATokenIsNotRead) {
  const TempDir folder;
  const TestServer server({ToyModelFlag(), "--token-file", folder.Write("tokens", "key\n")});
  const double before = server.PeakMebibytes();
  EXPECT_TRUE(absl::IsUnauthenticated(
      CallRaw(server.address(), kTranslatePath, std::string(60 << 20, 'a')).status));
  ExpectGrowthBelow(server, before, 20);
  EXPECT_FALSE(
      CallRaw(server.address(), "/grpc.health.v1.Health/Check", std::string(300 << 20, 'a'))
          .status.ok());
  ExpectGrowthBelow(server, before, 250);
  EXPECT_EQ(CheckHealth(server.address()), "SERVING");
}

TEST(Memory, GlossariesAndHintsAreWeighedBeforeTheyAreDecoded) {
  const TestServer server({ToyModelFlag(), "--max-queue-bytes=20000000"});
  const double before = server.PeakMebibytes();
  for (const char tag : {'\x3a', '\x6a'}) {  // An empty term, and an empty list of hints.
    std::string bytes(4 << 20, '\0');
    for (size_t i = 0; i < bytes.size(); i += 2) bytes[i] = tag;
    RawReply reply = CallRaw(server.address(), kTranslatePath, bytes);
    EXPECT_TRUE(FailsWith(reply.status, {"the memory for the request", "max-queue-bytes"}));
    EXPECT_EQ(reply.trailers["grpc-retry-pushback-ms"], "-1");
  }
  v1::TranslateRequest long_term = TranslateOf({kToySource});
  long_term.add_glossary()->set_target("b");
  for (int i = 0; i < 20'000; ++i) *long_term.mutable_glossary(0)->mutable_source() += "a ";
  EXPECT_OK(server.Connect().Translate(long_term));
  for (int i = 0; i < 200'000; ++i) *long_term.mutable_glossary(0)->mutable_source() += "a ";
  EXPECT_TRUE(FailsWith(server.Connect().Translate(long_term), {"max-queue-bytes"}));
  ExpectGrowthBelow(server, before, 50);
}

TEST(Memory, AWaitingRequestHoldsItsShare) {
  const TestServer server({ToyModelFlag(), kSlowFlag, "--threads=1", "--max-queue-bytes=3000000"});
  const Client client = server.Connect();
  v1::TranslateRequest request = TranslateOf({kToySource});
  for (int i = 0; i < 2500; ++i) {
    request.add_glossary()->set_source(absl::StrCat("term", i));
    request.mutable_glossary(i)->set_target("mot");
  }
  SlowCall running(client);
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  SlowCall waiting(client, request);
  ASSERT_TRUE(AwaitMetric(server, "weft_queue_depth", 1));
  EXPECT_TRUE(FailsWith(client.Translate(request), {"overloaded", "max-queue-bytes"}));
  running.Cancel();
  EXPECT_OK(waiting.Await());
  EXPECT_TRUE(AwaitMetric(server, "weft_queue_bytes", 0));
}

// One call runs, and one fills the queue.
class Overload : public testing::Test {
 protected:
  void SetUp() override {
    calls_.emplace_back(client_);
    ASSERT_TRUE(AwaitMetric(server_, "weft_busy_workers", 1));
    calls_.emplace_back(client_);
    ASSERT_TRUE(AwaitMetric(server_, "weft_queue_depth", 1));
  }

  void EndAfterRefusals(int count) {
    EXPECT_TRUE(
        Eventually([&] { return server_.Metric("weft_calls_total", "EXHAUSTED") >= count; }));
    calls_.clear();
  }

  Client Patient() const {
    ClientOptions options;
    options.addresses = {server_.address()};
    options.retry_for = absl::Milliseconds(1);
    return Must(Client::Create(options));
  }

  const TestServer server_{{ToyModelFlag(), kSlowFlag, "--threads=1", "--max-queue=1"}};
  const Client client_ = server_.Connect();
  std::list<SlowCall> calls_;
};

TEST_F(Overload, AnEmptyFirstRequestDoesNotLetAStreamIn) {
  const auto stream = client_.StreamTranslate();
  v1::TranslateResponse response;
  ASSERT_TRUE(stream->Write({}) && stream->Read(&response));
  EXPECT_FALSE(stream->Write(TranslateOf({kToySource})) && stream->Read(&response));
  EXPECT_TRUE(FailsWith(stream->status(), {"overloaded"}));
}

TEST_F(Overload, TheCommandWaitsItOut) {
  Process weft(
      {ProgramPath("weft"), "translate", "--retry-for=0.001", "--server", server_.address()},
      kToySource);
  EndAfterRefusals(4);
  EXPECT_EQ(weft.Wait().out, absl::StrCat(kToyTarget, "\n"));
}

TEST_F(Overload, AUnaryCallWaitsItOut) {
  auto call =
      std::async(std::launch::async, [&] { return Patient().Translate(TranslateOf({"a"})); });
  EndAfterRefusals(4);
  EXPECT_OK(call.get());
}

TEST_F(Overload, GrpcsOwnRetryPolicyWaitsItOut) {
  const std::string request = TranslateOf({kToySource}).SerializeAsString();
  RawOptions options = {"", {{"x-request-id", "1"}}};
  RawReply refused = CallRaw(server_.address(), kTranslatePath, request, options);
  EXPECT_TRUE(absl::IsResourceExhausted(refused.status));
  EXPECT_TRUE(Contains(refused.trailers["grpc-status-details-bin"], "google.rpc.RetryInfo"));
  options.service_config = R"({"methodConfig": [{"name": [{"service": "weft.v1.WeftService"}],
      "retryPolicy": {"maxAttempts": 5, "initialBackoff": "0.001s", "maxBackoff": "0.001s",
                      "backoffMultiplier": 1, "retryableStatusCodes": ["RESOURCE_EXHAUSTED"]}}]})";
  auto call = std::async(std::launch::async, [&] {
    return CallRaw(server_.address(), kTranslatePath, request, options);
  });
  EndAfterRefusals(2);
  EXPECT_OK(call.get().status);
}

TEST(Canceller, StopsAUnaryCallAndItsWork) {
  const TestServer server({ToyModelFlag(), kSlowFlag});
  const Canceller canceller;
  const Client plain = server.Connect();
  const Client client = plain.WithCanceller(canceller);
  auto call = std::async(std::launch::async, [&] { return client.Translate(SlowRequest()); });
  ASSERT_TRUE(AwaitMetric(server, "weft_busy_workers", 1));
  canceller.Cancel();
  EXPECT_TRUE(absl::IsCancelled(call.get().status()));
  EXPECT_TRUE(AwaitMetric(server, "weft_busy_workers", 0));
  EXPECT_TRUE(absl::IsCancelled(client.ListModels().status()));
  EXPECT_OK(plain.ListModels());
}

}  // namespace

}  // namespace weft
