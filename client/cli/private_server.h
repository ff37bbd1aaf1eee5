#ifndef WEFT_CLIENT_CLI_PRIVATE_SERVER_H_
#define WEFT_CLIENT_CLI_PRIVATE_SERVER_H_

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace weft {

// A weft-server for this process alone, at the other end of a Unix socket pair. It dies with this
// object, or with the thread that started it however that ends, and it leaves no file.
class PrivateServer {
 public:
  // Runs the weft-server beside this program, or else the one on PATH.
  static absl::StatusOr<std::unique_ptr<PrivateServer>> Start(std::vector<std::string> flags);
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;
  ~PrivateServer();

  // For one Client, which takes over the socket.
  std::string address() const;

  // Copies what the server has logged so far to standard error.
  void ShowLog() const;

  // Once the connection has broken: waits for the server to end, and says why it did.
  absl::Status CauseOfDeath();

 private:
  PrivateServer() = default;
  std::string ReadLog() const;

  pid_t pid_ = -1;
  int socket_ = -1;
  int log_ = -1;
  absl::Status death_;
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_PRIVATE_SERVER_H_
