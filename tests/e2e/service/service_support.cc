#include "tests/e2e/service/service_support.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <httplib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <ctime>
#include <fstream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/storage/file.h"
#include "server/core/reloader.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

// ctest runs each test in a process of its own, so the model is kept in the build folder.
std::string TrainToyModelOnce() {
  const std::string trainer = ProgramPath("weft-train");
  const auto folder = std::filesystem::path(trainer).parent_path() / "../tests/toy-model";
  std::filesystem::create_directories(folder);
  const int lock = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  const absl::Cleanup unlock = [lock] { close(lock); };
  flock(lock, LOCK_EX);
  const std::string stamp = FileStamp(trainer);
  if (std::filesystem::exists(folder / "stamp") && ReadBytes(folder / "stamp") == stamp) {
    return folder / "model";
  }
  const TempDir corpus;
  const ToyText text = MakeToyText(300, 1);
  const Outcome built = RunWeft(
      {"weft-train", "build", "--source", corpus.Write("en", JoinLines(text.source)), "--target",
       corpus.Write("fr", JoinLines(text.target)), "--source-lang", "en", "--target-lang", "fr",
       "--tokenized", "--engines", "all", "--out", folder / "model"});
  if (built.status != 0) throw std::runtime_error(built.err);
  EXPECT_OK(WriteFile(folder / "stamp", stamp));
  return folder / "model";
}

std::vector<std::string> ServerCommand(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {ProgramPath("weft-server"), "--listen=:0", "--http=:0"});
  return flags;
}

int PortAfter(const std::string& log, const std::string& lead) {
  return std::stoi(log.substr(log.find(lead) + lead.size()));
}

HttpReply Fetch(int port, const std::string& path, const std::string* body,
                const HttpOptions& options) {
  std::signal(SIGPIPE, SIG_IGN);
  httplib::Client client(absl::StrCat(options.ca.empty() ? "http" : "https", "://127.0.0.1:", port),
                         options.certificate, options.key);
  client.set_read_timeout(60);
  if (!options.ca.empty()) client.set_ca_cert_path(options.ca);
  if (!options.token.empty()) client.set_bearer_token_auth(options.token);
  // The type that `curl -d` sends.
  const httplib::Result result = body != nullptr
                                     ? client.Post(path, *body, "application/x-www-form-urlencoded")
                                     : client.Get(path);
  return result ? HttpReply{result->status, result->body} : HttpReply{};
}

}  // namespace

const std::string& ToyModel() {
  static const std::string path = TrainToyModelOnce();
  return path;
}

std::string ToyModelFlag() { return "--model=toy=" + ToyModel(); }

std::string TrainSmallModel(const TempDir& folder, const std::string& name,
                            const std::string& pairs, const std::vector<std::string>& flags,
                            const std::string& source, const std::string& target) {
  std::vector<std::string> command = {"weft-train",
                                      "build",
                                      "--threads=1",
                                      "--engines=frequent",
                                      "--corpus=" + folder.Write(name + ".tsv", pairs),
                                      "--source-lang=" + source,
                                      "--target-lang=" + target,
                                      "--out=" + folder.Path(name)};
  command.insert(command.end(), flags.begin(), flags.end());
  const Outcome built = RunWeft(command);
  if (built.status != 0) throw std::runtime_error(built.err);
  return folder.Path(name);
}

std::string TinyArpa(double b_after_a) {
  return absl::StrCat(
      "\\data\\\nngram 1=5\nngram 2=3\n\n\\1-grams:\n-2\t<unk>\t0\n0\t<s>\t-0.5\n-1\t</s>\n"
      "-0.5\ta\t-0.25\n-0.625\tb\t-0.125\n\n\\2-grams:\n-0.25\t<s> a\n",
      b_after_a, "\ta b\n-0.75\tb </s>\n\n\\end\\\n");
}

std::vector<std::string> SplitLines(const std::string& text) {
  std::vector<std::string> lines = absl::StrSplit(text, '\n');
  lines.pop_back();
  return lines;
}

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    usleep(3000);
  }
  return true;
}

v1::TranslateRequest TranslateOf(const std::vector<std::string>& texts) {
  v1::TranslateRequest request;
  for (const std::string& text : texts) request.add_texts(text);
  return request;
}

v1::QueryLmRequest QueryLmOf(const std::vector<std::string>& texts) {
  v1::QueryLmRequest request;
  for (const std::string& text : texts) request.add_queries()->set_text(text);
  return request;
}

v1::TranslateRequest SlowRequest() {
  std::string text;
  for (const std::string& sentence : MakeToyText(400, 2).source) text += sentence + " ";
  v1::TranslateRequest request = TranslateOf({text});
  request.mutable_search()->set_beam(5000);
  request.mutable_search()->set_window(20);
  return request;
}

TestServer::TestServer(std::vector<std::string> flags) : process_(ServerCommand(std::move(flags))) {
  std::string log;
  Eventually([&] {
    log = process_.err();
    return absl::StrContains(log, "ready, with") || absl::StrContains(log, "weft-server: ");
  });
  if (!absl::StrContains(log, "ready, with")) throw std::runtime_error(log);
  address_ = absl::StrCat("127.0.0.1:", PortAfter(log, "gRPC on 127.0.0.1:"));
  http_port_ = PortAfter(log, "HTTP on 127.0.0.1:");
}

Client TestServer::Connect(ClientOptions options) const {
  options.addresses = {address_};
  options.retry_for = absl::ZeroDuration();
  return Must(Client::Create(options));
}

HttpReply TestServer::Get(const std::string& path, const HttpOptions& options) const {
  return Fetch(http_port_, path, nullptr, options);
}

HttpReply TestServer::Post(const std::string& path, const std::string& body,
                           const HttpOptions& options) const {
  return Fetch(http_port_, path, &body, options);
}

double TestServer::Metric(const std::string& name, const std::string& label) const {
  const HttpReply reply = Get("/metrics");
  if (reply.status != 200) throw std::runtime_error("no metrics: " + process_.err());
  double sum = 0;
  for (const std::string& line : SplitLines(reply.body)) {
    if (line.substr(0, line.find_first_of("{ ")) == name && absl::StrContains(line, label)) {
      sum += std::stod(line.substr(line.rfind(' ')));
    }
  }
  return sum;
}

bool TestServer::Reload() {
  const std::string event = absl::StrCat("reload ", ++reloads_, " ");
  process_.Signal(SIGHUP);
  EXPECT_TRUE(process_.AwaitError(event));
  return absl::StrContains(process_.err(), event + "succeeded");
}

double TestServer::CpuSeconds() const {
  clockid_t clock = 0;
  timespec used = {};
  if (clock_getcpuclockid(process_.pid(), &clock) != 0 || clock_gettime(clock, &used) != 0) {
    throw std::runtime_error("the server has gone: " + process_.err());
  }
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
}

double TestServer::StatusMebibytes(const std::string& label) const {
  std::ifstream status(absl::StrCat("/proc/", process_.pid(), "/status"));
  for (std::string word; status >> word && word != label;) continue;
  double kibibytes = 0;
  if (!(status >> kibibytes)) throw std::runtime_error("the server has gone: " + process_.err());
  return kibibytes / 1024;
}

bool AwaitMetric(const TestServer& server, const std::string& name, double value,
                 const std::string& label) {
  return Eventually([&] { return server.Metric(name, label) == value; });
}

RawSocket::RawSocket(const TestServer& server, const std::string& bytes)
    : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval patience = {60, 0};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_port = htons(server.http_port());
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  EXPECT_EQ(connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  Send(bytes);
}

RawSocket::~RawSocket() { close(socket_); }

void RawSocket::Send(const std::string& bytes) const {
  send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

std::string RawSocket::ReadUntil(const std::string& mark) const {
  std::string all;
  char buffer[4096];
  for (ssize_t got = 0; (mark.empty() || !absl::StrContains(all, mark)) &&
                        (got = recv(socket_, buffer, sizeof buffer, 0)) > 0;) {
    all.append(buffer, got);
  }
  return all;
}

std::string HttpPost(const std::string& path, const std::string& body, const std::string& headers) {
  return absl::StrCat("POST ", path, " HTTP/1.1\r\n", headers, "Content-Length: ", body.size(),
                      "\r\n\r\n", body);
}

OpenPipe::OpenPipe() { EXPECT_EQ(mkfifo(path().c_str(), 0600), 0); }

void OpenPipe::Write(const std::string& text) {
  if (descriptor_ < 0) descriptor_ = open(path().c_str(), O_WRONLY | O_CLOEXEC);
  EXPECT_EQ(write(descriptor_, text.data(), text.size()), static_cast<ssize_t>(text.size()));
}

void OpenPipe::Close() {
  if (descriptor_ >= 0) close(std::exchange(descriptor_, -1));
}

}  // namespace weft
