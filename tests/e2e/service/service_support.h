#ifndef WEFT_TESTS_E2E_SERVICE_SERVICE_SUPPORT_H_
#define WEFT_TESTS_E2E_SERVICE_SERVICE_SUPPORT_H_

#include <functional>
#include <future>
#include <string>
#include <vector>

#include "tests/support/process.h"
#include "tests/support/support.h"
#include "weft/client.h"

namespace weft {

inline constexpr char kToySource[] = "the red cat sees a house .";
inline constexpr char kToyTarget[] = "le chat rouge voit une maison .";

// A tokenised model of the toy language, with every engine. It is trained once for each build of
// weft-train, and shared by all tests: do not change it.
const std::string& ToyModel();

// The --model value that serves it as "toy".
std::string ToyModelFlag();

// Trains a model of ordinary text on tab-separated pairs, and gives its path in `folder`.
std::string TrainSmallModel(const TempDir& folder, const std::string& name,
                            const std::string& pairs, const std::vector<std::string>& flags = {},
                            const std::string& source = "en", const std::string& target = "fr");

// A bigram ARPA file in which "a b" has log10 -0.25 + `b_after_a` - 0.75.
std::string TinyArpa(double b_after_a = -0.5);

// Lines without their newlines.
std::vector<std::string> SplitLines(const std::string& text);

// Waits, for up to a minute, until `condition` holds.
bool Eventually(const std::function<bool()>& condition);

v1::TranslateRequest TranslateOf(const std::vector<std::string>& texts);
v1::QueryLmRequest QueryLmOf(const std::vector<std::string>& texts);

// One sentence that keeps a worker of a server with kSlowFlag busy until it is cancelled.
v1::TranslateRequest SlowRequest();
inline constexpr char kSlowFlag[] = "--max-sentence-tokens=1000000";

struct HttpOptions {
  std::string token;
  std::string ca;  // A path. If set, the request uses TLS.
  std::string certificate;
  std::string key;
};

struct HttpReply {
  int status = 0;  // 0 if there was none.
  std::string body;
};

// A real weft-server on free loopback ports. Its constructor returns once it is ready.
class TestServer {
 public:
  explicit TestServer(std::vector<std::string> flags);

  Process& process() { return process_; }
  const std::string& address() const { return address_; }
  int http_port() const { return http_port_; }

  // It does not retry, so that a test sees every failure.
  Client Connect(ClientOptions options = {}) const;

  HttpReply Get(const std::string& path, const HttpOptions& options = {}) const;
  HttpReply Post(const std::string& path, const std::string& body,
                 const HttpOptions& options = {}) const;

  // The sum of the series whose lines start with `name` and hold `label`.
  double Metric(const std::string& name, const std::string& label = "") const;

  // Sends SIGHUP, and gives whether the reload succeeded.
  bool Reload();

  double CpuSeconds() const;
  // A size from /proc/PID/status, such as "VmData:".
  double StatusMebibytes(const std::string& label) const;
  double PeakMebibytes() const { return StatusMebibytes("VmHWM:"); }

 private:
  Process process_;
  std::string address_;
  int http_port_ = 0;
  int reloads_ = 0;
};

// A stream whose one request keeps a worker busy, or waits for one.
class SlowCall {
 public:
  explicit SlowCall(const Client& client, const v1::TranslateRequest& request = SlowRequest())
      : stream_(client.StreamTranslate()) {
    stream_->Write(request);
    ended_ = std::async(std::launch::async, [this] { return stream_->Read(&response_); });
  }
  ~SlowCall() { Cancel(); }

  void Cancel() { stream_->Cancel(); }
  absl::Status Await() {
    ended_.wait();
    return stream_->status();
  }

 private:
  std::unique_ptr<TranslateStream> stream_;
  v1::TranslateResponse response_;
  std::future<bool> ended_;
};

bool AwaitMetric(const TestServer& server, const std::string& name, double value,
                 const std::string& label = "");

// For what no HTTP library would send.
class RawSocket {
 public:
  RawSocket(const TestServer& server, const std::string& bytes);
  RawSocket(const RawSocket&) = delete;
  RawSocket& operator=(const RawSocket&) = delete;
  ~RawSocket();

  void Send(const std::string& bytes) const;

  // Stops once `mark` has come, or at the end.
  std::string ReadUntil(const std::string& mark) const;
  std::string ReadToEnd() const { return ReadUntil(""); }

 private:
  int socket_;
};

// A whole request. Each of `headers` ends in CRLF.
std::string HttpPost(const std::string& path, const std::string& body,
                     const std::string& headers = "");

// A named pipe that stays open, as a program that waits for its answers would keep it.
class OpenPipe {
 public:
  OpenPipe();
  ~OpenPipe() { Close(); }

  std::string path() const { return folder_.Path("pipe"); }

  // The first call waits for a reader.
  void Write(const std::string& text);
  void Close();

 private:
  TempDir folder_;
  int descriptor_ = -1;
};

}  // namespace weft

#endif  // WEFT_TESTS_E2E_SERVICE_SERVICE_SUPPORT_H_
