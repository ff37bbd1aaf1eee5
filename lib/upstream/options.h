#ifndef WEFT_UPSTREAM_OPTIONS_H_
#define WEFT_UPSTREAM_OPTIONS_H_

#include <string>

namespace weft {

enum class UpstreamProtocol { kLibreTranslate, kOpenAi };

// Another translation system, and how to call it.
struct UpstreamOptions {
  std::string url;  // The service's root, or the whole address of its call.
  UpstreamProtocol protocol = UpstreamProtocol::kLibreTranslate;
  std::string model;    // What a chat service calls the model. May be empty.
  std::string key;      // May be empty.
  std::string ca_file;  // The authorities to trust. Empty means the system's.
  // The longest that a question waits for its answers, with its time in the queue and its retries.
  double timeout_seconds = 10;
  int max_calls = 64;    // At the same time.
  int alternatives = 3;  // Asked of LibreTranslate, beside its best translation.
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_OPTIONS_H_
