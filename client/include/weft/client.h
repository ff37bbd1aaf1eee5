#ifndef WEFT_CLIENT_H_
#define WEFT_CLIENT_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "weft/v1/weft.pb.h"

namespace weft {

struct ClientOptions {
  // Each is "HOST:PORT" or "unix:PATH". Calls go in turn to those that are up, and to every
  // address of a name. "fd:N", alone, takes over a socket that is already connected.
  std::vector<std::string> addresses = {"127.0.0.1:50051"};

  // For a call, its retries included; on a stream, for each response.
  absl::Duration timeout = absl::Minutes(10);
  // How long to keep trying, with backoff, while no server is available. An overloaded server is
  // tried until the timeout. Zero turns both off.
  absl::Duration retry_for = absl::Seconds(5);
  // Requests that a stream may have unanswered before Write() waits.
  int stream_window = 16;

  // Sent as a bearer token. Without TLS it crosses the network in the clear.
  std::string token;

  // Any of the settings after this one turns TLS on too.
  bool tls = false;
  std::string tls_ca;           // PEM text of the authorities to trust. Empty: the system's.
  std::string tls_certificate;  // PEM text, with `tls_key`, for mutual TLS.
  std::string tls_key;
  std::string tls_server_name;  // The name on the server's certificate. Empty: the first host.
};

// Cancels the unary calls of the clients that were given it: those under way, and all later ones.
// Thread-safe. Copies share their state.
class Canceller {
 public:
  Canceller();

  // The calls fail with CANCELLED, and the server stops its work on them.
  void Cancel() const;

  struct State;

 private:
  friend class Client;
  std::shared_ptr<State> state_;
};

// Requests and their responses, in order. If the connection breaks, the unanswered requests are
// sent again, perhaps to another server, so no response is lost or repeated.
//
// One thread may call Write() and Close() while another calls Read(). A single thread must read
// before it has more than `stream_window` requests unanswered. Destroying a stream cancels it.
template <typename Request, typename Response>
class Stream {
 public:
  virtual ~Stream() = default;

  // Waits while the window is full. False if the stream has failed or was closed.
  virtual bool Write(Request request) = 0;

  // Says that there are no more requests.
  virtual void Close() = 0;

  // Waits for the next response. False after the last one or on a failure: check status().
  virtual bool Read(Response* response) = 0;

  // Fails the stream with CANCELLED, and stops the server's work. From any thread.
  virtual void Cancel() = 0;

  virtual absl::Status status() const = 0;
};

using TranslateStream = Stream<v1::TranslateRequest, v1::TranslateResponse>;
using ScoreNBestStream = Stream<v1::ScoreNBestRequest, v1::ScoreNBestResponse>;
using QueryLmStream = Stream<v1::QueryLmRequest, v1::QueryLmResponse>;
using AlignStream = Stream<v1::AlignRequest, v1::AlignResponse>;
using CheckStream = Stream<v1::CheckRequest, v1::CheckResponse>;

// A connection to weft-server; weft/v1/weft.proto describes the calls. Thread-safe. Copies and
// streams share the connection, and keep it open.
class Client {
 public:
  // Checks the options. The first call connects.
  static absl::StatusOr<Client> Create(const ClientOptions& options = {});

  // An OK response may hold items that failed: see ItemStatus().
  absl::StatusOr<v1::TranslateResponse> Translate(const v1::TranslateRequest& request) const;
  absl::StatusOr<v1::ScoreNBestResponse> ScoreNBest(const v1::ScoreNBestRequest& request) const;
  absl::StatusOr<v1::QueryLmResponse> QueryLm(const v1::QueryLmRequest& request) const;
  absl::StatusOr<v1::PredictNextResponse> PredictNext(const v1::PredictNextRequest& request) const;
  absl::StatusOr<v1::AlignResponse> Align(const v1::AlignRequest& request) const;
  absl::StatusOr<v1::CheckResponse> Check(const v1::CheckRequest& request) const;
  absl::StatusOr<v1::ListModelsResponse> ListModels(
      const v1::ListModelsRequest& request = {}) const;

  std::unique_ptr<TranslateStream> StreamTranslate() const;
  std::unique_ptr<ScoreNBestStream> StreamScoreNBest() const;
  std::unique_ptr<QueryLmStream> StreamQueryLm() const;
  std::unique_ptr<AlignStream> StreamAlign() const;
  std::unique_ptr<CheckStream> StreamCheck() const;

  // The same connection with another timeout.
  Client WithTimeout(absl::Duration timeout) const;

  // The same connection, with unary calls that `canceller` can stop. Streams have Cancel().
  Client WithCanceller(const Canceller& canceller) const;

  // The same connection, with one more header on every call and stream, such as "x-request-id".
  // A key is letters, digits and "-_.", and a value printable ASCII unless its key ends in "-bin".
  absl::StatusOr<Client> WithMetadata(const std::string& key, const std::string& value) const;

  struct Channel;

  // What differs between the copies of a client.
  struct CallSettings {
    absl::Duration timeout;
    std::vector<std::pair<std::string, std::string>> metadata;
    std::shared_ptr<Canceller::State> cancellation;
  };

 private:
  Client(std::shared_ptr<const Channel> channel, absl::Duration timeout);

  std::shared_ptr<const Channel> channel_;
  CallSettings settings_;
};

// OK, or why this one of a response's results failed.
template <typename Result>
absl::Status ItemStatus(const Result& result) {
  return {static_cast<absl::StatusCode>(result.error().code()), result.error().message()};
}

}  // namespace weft

#endif  // WEFT_CLIENT_H_
