#ifndef WEFT_SERVER_HTTP_MESSAGE_H_
#define WEFT_SERVER_HTTP_MESSAGE_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace weft {

using HttpHeaders = std::vector<std::pair<std::string, std::string>>;

// All of a request but its body.
struct HttpRequest {
  // The first value of a header, or empty.
  absl::string_view Header(absl::string_view name) const;

  // Sets `path` and `query`. The authority of an absolute target comes before any Host header.
  void SetTarget(absl::string_view target);

  std::string method;
  std::string path;   // Percent-decoded.
  std::string query;  // As it was sent.
  HttpHeaders headers;
  uint64_t content_length = 0;  // 0 for a chunked body.
};

struct HttpResponse {
  int status = 200;
  HttpHeaders headers;
  std::string body;
};

// Ends the body with a newline.
HttpResponse JsonResponse(std::string json, int status = 200);

// A failure as the calls under /v1 report it.
HttpResponse ErrorResponse(const absl::Status& status);

// A failure as LibreTranslate reports it: the error is a string, and a wrong key gets 403.
HttpResponse LibreErrorResponse(const absl::Status& status);

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_MESSAGE_H_
