#ifndef WEFT_TESTS_E2E_SERVICE_MOCK_UPSTREAM_H_
#define WEFT_TESTS_E2E_SERVICE_MOCK_UPSTREAM_H_

#include <httplib.h>
#include <rapidjson/document.h>
#include <rapidjson/pointer.h>

#include <csignal>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "cli/json.h"
#include "tests/e2e/service/service_support.h"

namespace weft {

// A call that a MockUpstream has received.
struct MockCall {
  // The string at a JSON pointer in the body, or "" if there is none.
  std::string At(const std::string& pointer) const {
    rapidjson::Document document;
    document.Parse(body.c_str());
    const rapidjson::Value* value = rapidjson::Pointer(pointer.c_str()).Get(document);
    return value != nullptr && value->IsString() ? value->GetString() : "";
  }

  // LibreTranslate's `q`.
  std::vector<std::string> Sentences() const {
    std::vector<std::string> all;
    for (std::string next; !(next = At(absl::StrCat("/q/", all.size()))).empty();)
      all.push_back(next);
    return all;
  }

  size_t number = 0;  // From 0.
  std::string path;
  std::string authorization;
  std::string body;
};

struct MockReply {
  std::string body;
  int status = 200;
  httplib::Headers headers = {};
};

using MockHandler = std::function<MockReply(const MockCall&)>;

// A LibreTranslate that translates each sentence with this function.
inline MockHandler Translating(std::function<std::string(const std::string&)> translate) {
  return [translate = std::move(translate)](const MockCall& call) -> MockReply {
    std::vector<std::string> texts = call.Sentences();
    for (std::string& text : texts) text = JsonString(translate(text));
    return {absl::StrCat(R"({"translatedText":[)", absl::StrJoin(texts, ","), "]}")};
  };
}

// An HTTP server on a free loopback port, or with a certificate an HTTPS one.
class MockUpstream {
 public:
  explicit MockUpstream(MockHandler handler, const std::string& certificate = "",
                        const std::string& key = "")
      : server_(certificate.empty()
                    ? std::make_unique<httplib::Server>()
                    : std::make_unique<httplib::SSLServer>(certificate.c_str(), key.c_str())) {
    std::signal(SIGPIPE, SIG_IGN);
    server_->set_keep_alive_max_count(1);
    server_->Post(".*", [this, handler = std::move(handler)](const httplib::Request& request,
                                                             httplib::Response& response) {
      std::unique_lock lock(mutex_);
      const MockCall call = calls_.emplace_back(MockCall{
          calls_.size(), request.path, request.get_header_value("Authorization"), request.body});
      const std::shared_future<void> released = released_;
      lock.unlock();
      if (released.valid()) released.wait();
      const MockReply reply = handler(call);
      response.status = reply.status;
      response.headers = reply.headers;
      response.set_content(reply.body, "application/json");
    });
    url_ = absl::StrCat(certificate.empty() ? "http" : "https",
                        "://127.0.0.1:", server_->bind_to_any_port("127.0.0.1"));
    thread_ = std::thread([this] { server_->listen_after_bind(); });
    EXPECT_TRUE(Eventually([&] { return server_->is_running(); }));
  }

  ~MockUpstream() {
    Release();
    server_->stop();
    thread_.join();
  }

  const std::string& url() const { return url_; }

  std::vector<MockCall> calls() const {
    const std::lock_guard lock(mutex_);
    return calls_;
  }

  // Calls get no answer from now until Release().
  void Hold() {
    const std::lock_guard lock(mutex_);
    released_ = release_.get_future();
  }
  void Release() { release_ = {}; }

 private:
  const std::unique_ptr<httplib::Server> server_;
  std::string url_;
  mutable std::mutex mutex_;
  std::vector<MockCall> calls_;
  std::promise<void> release_;
  std::shared_future<void> released_;
  std::thread thread_;
};

}  // namespace weft

#endif  // WEFT_TESTS_E2E_SERVICE_MOCK_UPSTREAM_H_
