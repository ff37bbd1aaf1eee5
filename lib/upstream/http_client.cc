#include "upstream/http_client.h"

#include <curl/curl.h>
#include <re2/re2.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {
namespace {

constexpr size_t kMostResponseBytes = 1 << 20;

template <typename T>
T* Allocated(T* pointer) {
  if (pointer == nullptr) throw std::bad_alloc();
  return pointer;
}

// Empty if the URL has no such part.
std::string UrlPart(CURLU* url, CURLUPart part, unsigned flags = 0) {
  char* text = nullptr;
  if (curl_url_get(url, part, &text, flags) != CURLUE_OK) return "";
  const std::unique_ptr<char, decltype(&curl_free)> owner(text, curl_free);
  return text;
}

bool MayPass(CURLcode code) {
  return code == CURLE_COULDNT_RESOLVE_HOST || code == CURLE_COULDNT_CONNECT ||
         code == CURLE_OPERATION_TIMEDOUT || code == CURLE_SEND_ERROR || code == CURLE_RECV_ERROR ||
         code == CURLE_GOT_NOTHING || code == CURLE_PARTIAL_FILE || code == CURLE_HTTP2 ||
         code == CURLE_HTTP2_STREAM;
}

}  // namespace

struct HttpClient::Shared {
  Shared() {
    curl_global_init(CURL_GLOBAL_DEFAULT);
    multi = Allocated(curl_multi_init());
  }
  ~Shared() {
    curl_multi_cleanup(multi);
    curl_slist_free_all(headers);
  }

  CURLM* multi = nullptr;
  curl_slist* headers = nullptr;
};

struct HttpClient::Transfer {
  explicit Transfer(CURLM* its_multi) : multi(its_multi) {}
  ~Transfer() {
    curl_multi_remove_handle(multi, easy);
    curl_easy_cleanup(easy);
  }

  static size_t Receive(char* bytes, size_t /*one*/, size_t size, void* self) {
    Reply& reply = static_cast<Transfer*>(self)->reply;
    reply.too_large = reply.body.size() + size > kMostResponseBytes;
    if (reply.too_large) return 0;
    reply.body.append(bytes, size);
    return size;
  }

  Reply Conclude(CURLcode code) {
    if (code != CURLE_OK) {
      reply.may_pass = MayPass(code);
      reply.problem = reply.too_large ? "its response is over 1 MiB" : curl_easy_strerror(code);
      return std::move(reply);
    }
    long status = 0;
    curl_off_t seconds = 0;
    curl_easy_getinfo(easy, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(easy, CURLINFO_RETRY_AFTER, &seconds);
    reply.status = static_cast<int>(status);
    reply.may_pass = status == 408 || status == 429 || status >= 500;
    reply.retry_after = std::chrono::seconds(std::clamp<curl_off_t>(seconds, 0, 86400));
    reply.problem = absl::StrCat("HTTP status ", status,
                                 status / 100 == 3 ? ", and redirects are not followed" : "");
    return std::move(reply);
  }

  CURLM* const multi;
  CURL* const easy = Allocated(curl_easy_init());
  Reply reply;
};

HttpClient::HttpClient() : shared_(std::make_unique<Shared>()) {}
HttpClient::~HttpClient() = default;

absl::StatusOr<std::unique_ptr<HttpClient>> HttpClient::Create(const UpstreamOptions& options,
                                                               const Protocol& protocol) {
  std::unique_ptr<HttpClient> client(new HttpClient);
  const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> owner(Allocated(curl_url()),
                                                                  curl_url_cleanup);
  CURLU* url = owner.get();
  const bool parsed = curl_url_set(url, CURLUPART_URL, options.url.c_str(), 0) == CURLUE_OK;
  const std::string scheme = UrlPart(url, CURLUPART_SCHEME);
  if (!parsed || (scheme != "http" && scheme != "https")) {
    return absl::InvalidArgumentError(
        "--upstream takes a URL that starts with http:// or https://");
  }
  if (!UrlPart(url, CURLUPART_USER).empty() || !UrlPart(url, CURLUPART_PASSWORD).empty()) {
    return absl::InvalidArgumentError(
        "--upstream takes no user or password in its URL; give --upstream-key-file");
  }
  if (!options.ca_file.empty() && access(options.ca_file.c_str(), R_OK) != 0) {
    return ErrnoError(errno, options.ca_file);
  }
  const std::string path = UrlPart(url, CURLUPART_PATH);
  curl_url_set(url, CURLUPART_PATH, protocol.Path(absl::StripSuffix(path, "/")).c_str(), 0);
  const std::string host = UrlPart(url, CURLUPART_HOST);
  client->url_ = UrlPart(url, CURLUPART_URL);
  client->origin_ =
      absl::StrCat(scheme, "://", host, ":", UrlPart(url, CURLUPART_PORT, CURLU_DEFAULT_PORT));
  client->ca_file_ = options.ca_file;
  client->is_loopback_ =
      RE2::FullMatch(host, R"((?i)(.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1\])");
  if (scheme == "http" && !client->is_loopback_ && !options.key.empty()) {
    LogWarning(absl::StrCat("the key reaches the upstream ", client->origin_, " unencrypted"));
  }
  std::vector<std::string> headers = protocol.Headers();
  headers.insert(headers.end(), {"Content-Type: application/json", "Expect:"});
  curl_slist*& list = client->shared_->headers;
  for (const std::string& header : headers)
    list = Allocated(curl_slist_append(list, header.c_str()));
  return client;
}

void HttpClient::Post(uint64_t call, const std::string& body) {
  auto transfer = std::make_unique<Transfer>(shared_->multi);
  transfer->reply.call = call;
  CURL* easy = transfer->easy;
  curl_easy_setopt(easy, CURLOPT_URL, url_.c_str());
  curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
  // Otherwise dropping a call would wait for its name lookup to end.
  curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);
  curl_easy_setopt(easy, CURLOPT_USERAGENT, "weft");
  curl_easy_setopt(easy, CURLOPT_HTTPHEADER, shared_->headers);
  curl_easy_setopt(easy, CURLOPT_COPYPOSTFIELDS, body.c_str());
  curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, &Transfer::Receive);
  curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer.get());
  curl_easy_setopt(easy, CURLOPT_PRIVATE, transfer.get());
  // Text for this machine must not leave it through the environment's proxy.
  if (is_loopback_) curl_easy_setopt(easy, CURLOPT_PROXY, "");
  if (!ca_file_.empty()) {
    curl_easy_setopt(easy, CURLOPT_CAINFO, ca_file_.c_str());
    curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr);
  }
  curl_multi_add_handle(shared_->multi, easy);
  transfers_[call] = std::move(transfer);
}

void HttpClient::Drop(uint64_t call) { transfers_.erase(call); }

std::vector<HttpClient::Reply> HttpClient::Wait(std::chrono::milliseconds longest) {
  int count = 0;
  curl_multi_poll(shared_->multi, nullptr, 0, static_cast<int>(longest.count()), nullptr);
  curl_multi_perform(shared_->multi, &count);
  std::vector<Reply> replies;
  while (const CURLMsg* message = curl_multi_info_read(shared_->multi, &count)) {
    void* transfer = nullptr;
    curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
    replies.push_back(static_cast<Transfer*>(transfer)->Conclude(message->data.result));
    Drop(replies.back().call);
  }
  return replies;
}

void HttpClient::Wake() const { curl_multi_wakeup(shared_->multi); }

}  // namespace weft
