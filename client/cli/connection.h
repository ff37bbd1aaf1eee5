#ifndef WEFT_CLIENT_CLI_CONNECTION_H_
#define WEFT_CLIENT_CLI_CONNECTION_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/command.h"
#include "client/cli/private_server.h"
#include "weft/client.h"

namespace weft {

// What every subcommand takes to find its model.
struct ConnectionFlags {
  std::vector<std::string> servers;
  std::string model;
  std::string model_version;
  std::string load;
  std::optional<int> threads;
  std::vector<std::string> server_flags;
  double timeout_seconds = absl::ToDoubleSeconds(ClientOptions().timeout);
  double retry_seconds = absl::ToDoubleSeconds(ClientOptions().retry_for);
  std::string token_file;
  bool tls = false;
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
};

void AddConnectionFlags(Command command, ConnectionFlags* flags);

// A client, and with --load the server behind it, which ends with this object.
class Connection {
 public:
  // Call it on the main thread. With --load, it returns once the model is ready.
  static absl::StatusOr<Connection> Open(const ConnectionFlags& flags);

  const Client& client() const { return client_; }

  // For each request's `model` and `model_version`.
  const std::string& model() const { return model_; }
  const std::string& model_version() const { return model_version_; }

  // The model's engines, LMs and features.
  absl::StatusOr<v1::ModelDescription> Describe() const;

  // A failed call's status, or if the private server has died, why it did.
  absl::Status Explain(const absl::Status& status) const;

 private:
  Connection(std::unique_ptr<PrivateServer> server, Client client, const ConnectionFlags& flags);

  std::unique_ptr<PrivateServer> server_;
  Client client_;
  std::string model_;
  std::string model_version_;
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_CONNECTION_H_
