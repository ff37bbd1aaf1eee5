#ifndef WEFT_UPSTREAM_HTTP_CLIENT_H_
#define WEFT_UPSTREAM_HTTP_CLIENT_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "upstream/protocol.h"

namespace weft {

// Posts JSON to one address, many calls at a time, on libcurl's multi interface. It verifies TLS
// and follows no redirect. Only Wake() is thread-safe.
class HttpClient {
 public:
  struct Reply {
    uint64_t call = 0;
    int status = 0;  // 0 if no whole response came.
    bool too_large = false;
    bool may_pass = false;  // The failure is of a kind that is worth another try.
    std::chrono::seconds retry_after = {};
    std::string body;
    std::string problem;  // For the log. It holds nothing that the service sent.
  };

  // Fails unless the URL is of http or https. No error shows the URL, which may hold a secret.
  static absl::StatusOr<std::unique_ptr<HttpClient>> Create(const UpstreamOptions& options,
                                                            const Protocol& protocol);
  ~HttpClient();

  // The scheme, the host and the port.
  const std::string& origin() const { return origin_; }

  // `call` is the caller's name for it.
  void Post(uint64_t call, const std::string& body);
  void Drop(uint64_t call);

  // Works until a call ends, Wake() is called, or at most `longest` has passed.
  std::vector<Reply> Wait(std::chrono::milliseconds longest);
  void Wake() const;

 private:
  struct Transfer;
  struct Shared;

  HttpClient();

  const std::unique_ptr<Shared> shared_;
  std::string url_;
  std::string origin_;
  std::string ca_file_;
  bool is_loopback_ = false;
  std::map<uint64_t, std::unique_ptr<Transfer>> transfers_;
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_HTTP_CLIENT_H_
