#ifndef WEFT_SERVER_CORE_BEARER_TOKENS_H_
#define WEFT_SERVER_CORE_BEARER_TOKENS_H_

#include <mutex>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace weft {

// The tokens that let a caller in. Until some are read, everyone is let in. Thread-safe.
class BearerTokens {
 public:
  // Replaces the tokens with a file's; see ReadTokenFile(). A failure keeps the old ones.
  // The first file must hold a token. A later one without any locks everyone out.
  absl::Status Load(const std::string& path);

  // `authorization` is the header's value, "Bearer TOKEN", or empty.
  absl::Status Check(absl::string_view authorization) const;

 private:
  mutable std::mutex mutex_;
  bool required_ = false;  // Changed only by Load(), which one thread calls at a time.
  std::vector<std::string> tokens_;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_BEARER_TOKENS_H_
