#include "client/cli/connection.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "cli/token_file.h"

namespace weft {
namespace {

absl::StatusOr<std::string> ReadPemFile(const std::string& path) {
  if (path.empty()) return "";
  WEFT_ASSIGN_OR_RETURN(const Array<char> bytes, MapFile(path));
  std::string pem(bytes.begin(), bytes.end());
  if (absl::StrContains(pem, "-----BEGIN ")) return pem;
  return absl::InvalidArgumentError(path + ": is not a PEM file");
}

absl::StatusOr<ClientOptions> ClientOptionsFrom(const ConnectionFlags& flags) {
  ClientOptions options;
  if (!flags.servers.empty()) options.addresses = flags.servers;
  options.timeout = absl::Seconds(flags.timeout_seconds);
  options.retry_for = absl::Seconds(flags.retry_seconds);
  if (!flags.token_file.empty()) {
    WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> tokens, ReadTokenFile(flags.token_file));
    options.token = tokens.front();
  }
  options.tls = flags.tls;
  WEFT_ASSIGN_OR_RETURN(options.tls_ca, ReadPemFile(flags.tls_ca));
  WEFT_ASSIGN_OR_RETURN(options.tls_certificate, ReadPemFile(flags.tls_cert));
  WEFT_ASSIGN_OR_RETURN(options.tls_key, ReadPemFile(flags.tls_key));
  options.tls_server_name = flags.tls_server_name;
  return options;
}

std::vector<std::string> PrivateServerFlags(const ConnectionFlags& flags) {
  std::vector<std::string> result = flags.server_flags;
  result.push_back(
      absl::StrCat("--model=", flags.model.empty() ? "default" : flags.model, "=", flags.load));
  if (flags.threads) result.push_back(absl::StrCat("--threads=", *flags.threads));
  return result;
}

}  // namespace

void AddConnectionFlags(Command command, ConnectionFlags* flags) {
  const auto add = [&](const char* name, auto* value, const char* help) {
    return command.Add(name, value, help).Group("Where the model is");
  };
  const Flag load =
      add("--load", &flags->load, "Serve this model folder or ARPA file for this call alone")
          .Shown("PATH");
  add("--threads", &flags->threads, "Workers for --load; all cores by default")
      .Shown("N")
      .Range(1, 1024)
      .Needs(load);
  add("--server-flag", &flags->server_flags, "For --load, as in --server-flag=--max-beam=9000")
      .Shown("FLAG")
      .OneValueEach()
      .Needs(load);
  add("--server", &flags->servers, "Servers, separated by commas; 127.0.0.1:50051 by default")
      .Shown("HOST:PORT")
      .CommaSeparated()
      .OneValueEach()
      .Excludes(load);
  add("--model", &flags->model, "Needless when the server has one model").Shown("NAME");
  add("--model-version", &flags->model_version, "Fail unless the model has this version")
      .Shown("HEX");
  add("--timeout", &flags->timeout_seconds, "How long to wait for each response")
      .Shown("SECONDS")
      .Range(0.001, 1e7);
  add("--retry-for", &flags->retry_seconds, "How long to keep trying while no server is up")
      .Shown("SECONDS")
      .Range(0, 1e7);

  const auto secure = [&](const char* name, auto* value, const char* help) {
    return command.Add(name, value, help).Group("Security").Excludes(load);
  };
  secure("--token-file", &flags->token_file, "Send this file's first bearer token").Shown("FILE");
  secure("--tls", &flags->tls, "Use TLS, trusting the system's authorities");
  secure("--tls-ca", &flags->tls_ca, "Use TLS, trusting this PEM authority").Shown("FILE");
  const Flag certificate =
      secure("--tls-cert", &flags->tls_cert, "A PEM certificate for mutual TLS").Shown("FILE");
  certificate.Needs(
      secure("--tls-key", &flags->tls_key, "Its private key").Shown("FILE").Needs(certificate));
  secure("--tls-server-name", &flags->tls_server_name, "The name on the server's certificate")
      .Shown("NAME");
}

absl::StatusOr<Connection> Connection::Open(const ConnectionFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(ClientOptions options, ClientOptionsFrom(flags));
  std::unique_ptr<PrivateServer> server;
  if (!flags.load.empty()) {
    WEFT_ASSIGN_OR_RETURN(server, PrivateServer::Start(PrivateServerFlags(flags)));
    options.addresses = {server->address()};
  }
  absl::StatusOr<Client> client = Client::Create(options);
  if (absl::IsInvalidArgument(client.status())) return UsageError(client.status().message());
  WEFT_RETURN_IF_ERROR(client.status());
  Connection connection(std::move(server), *std::move(client), flags);
  if (connection.server_ != nullptr) {
    // The server reads its socket only once the model is loaded, however long that takes.
    WEFT_RETURN_IF_ERROR(connection.Explain(
        connection.client_.WithTimeout(absl::InfiniteDuration()).ListModels().status()));
    connection.server_->ShowLog();
  }
  return connection;
}

Connection::Connection(std::unique_ptr<PrivateServer> server, Client client,
                       const ConnectionFlags& flags)
    : server_(std::move(server)),
      client_(std::move(client)),
      model_(flags.model),
      model_version_(flags.model_version) {}

absl::StatusOr<v1::ModelDescription> Connection::Describe() const {
  v1::ListModelsRequest request;
  request.set_model(model_);
  const absl::StatusOr<v1::ListModelsResponse> response = client_.ListModels(request);
  if (!response.ok()) return Explain(response.status());
  if (response->models_size() == 1) return response->models(0);
  std::string names;
  for (const v1::ModelDescription& model : response->models()) {
    absl::StrAppend(&names, names.empty() ? "" : ", ", model.name());
  }
  return absl::InvalidArgumentError("name a model; this server has " + names);
}

absl::Status Connection::Explain(const absl::Status& status) const {
  return server_ != nullptr && absl::IsUnavailable(status) ? server_->CauseOfDeath() : status;
}

}  // namespace weft
