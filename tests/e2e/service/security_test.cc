#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

class SecurityTest : public testing::Test {
 protected:
  // Makes NAME.key and NAME.pem, signed by `authority` or else by itself.
  void MakeCertificate(const std::string& name, const std::string& authority = "") const {
    std::vector<std::string> command = {"openssl",
                                        "req",
                                        "-x509",
                                        "-newkey",
                                        "ec",
                                        "-pkeyopt",
                                        "ec_paramgen_curve:P-256",
                                        "-nodes",
                                        "-days",
                                        "2",
                                        "-subj",
                                        "/CN=" + name,
                                        "-keyout",
                                        Key(name),
                                        "-out",
                                        Pem(name)};
    if (!authority.empty()) {
      command.insert(command.end(), {"-CA", Pem(authority), "-CAkey", Key(authority), "-addext",
                                     "subjectAltName=IP:127.0.0.1,DNS:weft.test"});
    }
    const Outcome outcome = Process(command).Wait();
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }

  void MakeCertificates() const {
    MakeCertificate("ca");
    MakeCertificate("other-ca");
    MakeCertificate("server", "ca");
    MakeCertificate("client", "ca");
    MakeCertificate("stranger", "other-ca");
  }

  std::string Pem(const std::string& name) const { return folder_.Path(name + ".pem"); }
  std::string Key(const std::string& name) const { return folder_.Path(name + ".key"); }

  // Whether `weft lm` gets its answer. If not, it must say so in one line.
  static bool GetsIn(const TestServer& server, std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"weft", "lm", "--retry-for=0", "--server", server.address()});
    const Outcome outcome = RunWeft(flags, "a b\n");
    EXPECT_EQ(outcome.out, outcome.status == 0 ? "-1.500000\n" : "");
    EXPECT_TRUE(outcome.status == 0 || (outcome.status == 1 && SplitLines(outcome.err).size() == 1))
        << outcome.err;
    return outcome.status == 0;
  }

  const TempDir folder_;
  const std::string model_ = "--model=lm=" + folder_.Write("lm", TinyArpa());
};

TEST_F(SecurityTest, AWrongTokenIsRefusedOnEveryPath) {
  const TestServer server({model_, "--token-file", folder_.Write("tokens", "first\nsecond\n")});
  EXPECT_TRUE(GetsIn(server, {"--token-file", folder_.Write("mine", "second\n")}));
  EXPECT_FALSE(GetsIn(server, {"--token-file", folder_.Write("mine", "third\n")}));
  EXPECT_FALSE(GetsIn(server, {}));
  for (const std::string token : {"", "firs", "first"}) {
    ClientOptions options;
    options.token = token;
    const bool right = token == "first";
    EXPECT_EQ(server.Connect(options).ListModels().status().code(),
              right ? absl::StatusCode::kOk : absl::StatusCode::kUnauthenticated);
    HttpOptions http;
    http.token = token;
    EXPECT_EQ(server.Post("/v1/query-lm", "{}", http).status, right ? 200 : 401);
    EXPECT_EQ(server.Get("/v1/models", http).status, right ? 200 : 401);
    EXPECT_EQ(server.Get("/metrics", http).status, right ? 200 : 401);
  }
  // Probes carry no token.
  EXPECT_EQ(server.Get("/readyz").status, 200);
  EXPECT_EQ(CheckHealth(server.address()), "SERVING");
}

TEST_F(SecurityTest, ARevokedTokenEndsItsStreams) {
  TestServer server({model_, "--token-file", folder_.Write("tokens", "old\n")});
  ClientOptions options;
  options.token = "old";
  const auto stream = server.Connect(options).StreamQueryLm();
  v1::QueryLmResponse response;
  EXPECT_TRUE(stream->Write(QueryLmOf({"a"})) && stream->Read(&response));
  folder_.Write("tokens", "newer\n");
  ASSERT_TRUE(server.process().AwaitError("reload 1 succeeded"));
  EXPECT_FALSE(stream->Write(QueryLmOf({"a"})) && stream->Read(&response));
  EXPECT_TRUE(absl::IsUnauthenticated(stream->status()));
  options.token = "newer";
  EXPECT_OK(server.Connect(options).ListModels());
  options.token = "two\nlines";
  EXPECT_TRUE(FailsWith(Client::Create(options), {"printable ASCII"}));
}

TEST_F(SecurityTest, TheClientChecksTheServersCertificate) {
  MakeCertificates();
  const TestServer server({model_, "--tls-cert", Pem("server"), "--tls-key", Key("server")});
  EXPECT_TRUE(GetsIn(server, {"--tls-ca", Pem("ca")}));
  EXPECT_TRUE(GetsIn(server, {"--tls-ca", Pem("ca"), "--tls-server-name=weft.test"}));
  EXPECT_FALSE(GetsIn(server, {"--tls-ca", Pem("ca"), "--tls-server-name=other.test"}));
  EXPECT_FALSE(GetsIn(server, {"--tls-ca", Pem("other-ca")}));
  EXPECT_FALSE(GetsIn(server, {"--tls"}));
  EXPECT_FALSE(GetsIn(server, {}));
  EXPECT_EQ(server.Get("/v1/models", {"", Pem("ca"), "", ""}).status, 200);
  EXPECT_EQ(server.Get("/v1/models").status, 0);
}

TEST_F(SecurityTest, LargeBodiesPassBothWaysOverTls) {
  MakeCertificates();
  const TestServer server({model_, "--tls-cert", Pem("server"), "--tls-key", Key("server")});
  const HttpOptions tls = {"", Pem("ca"), "", ""};
  std::string body = R"({"queries": [{})";
  for (int i = 0; i < 8000; ++i) body += R"(, {"text": ")" + std::string(1000, 'x') + "\"}";
  const HttpReply reply = server.Post("/v1/query-lm", body + "]}", tls);
  EXPECT_GT(reply.body.size(), body.size());
  EXPECT_TRUE(reply.body == TestServer({model_}).Post("/v1/query-lm", body + "]}").body);
}

TEST_F(SecurityTest, MutualTlsRefusesAWrongOrMissingCertificate) {
  MakeCertificates();
  const TestServer server({model_, "--tls-cert", Pem("server"), "--tls-key", Key("server"),
                           "--tls-client-ca", Pem("ca")});
  for (const std::string name : {"stranger", "client"}) {
    EXPECT_EQ(
        GetsIn(server, {"--tls-ca", Pem("ca"), "--tls-cert", Pem(name), "--tls-key", Key(name)}),
        name == "client");
    EXPECT_EQ(server.Post("/v1/query-lm", "{}", {"", Pem("ca"), Pem(name), Key(name)}).status,
              name == "client" ? 200 : 0);
  }
  EXPECT_FALSE(GetsIn(server, {"--tls-ca", Pem("ca")}));
  EXPECT_EQ(server.Get("/v1/models", {"", Pem("ca"), "", ""}).status, 0);
}

TEST_F(SecurityTest, BadSecurityFilesStopTheServerFromStarting) {
  MakeCertificate("one");
  MakeCertificate("two");
  const auto refusal = [&](std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"weft-server", "--listen=:0", model_});
    const Outcome outcome = RunWeft(flags);
    EXPECT_NE(outcome.status, 0);
    return outcome.err;
  };
  EXPECT_TRUE(
      Contains(refusal({"--tls-cert", Pem("one"), "--tls-key", Key("two")}), "two.key: is not"));
  EXPECT_TRUE(
      Contains(refusal({"--tls-cert", Key("one"), "--tls-key", Key("one")}), "PEM certificate"));
  EXPECT_TRUE(Contains(refusal({"--tls-client-ca", Pem("one")}), "--tls-cert"));
  EXPECT_TRUE(Contains(refusal({"--token-file", folder_.Write("empty", "\n")}), "holds no token"));
  // As from a shell variable that was never set.
  EXPECT_TRUE(Contains(refusal({"--token-file", ""}), "--token-file"));
}

}  // namespace
}  // namespace weft
