#ifndef WEFT_SERVER_HTTP_CONNECTION_H_
#define WEFT_SERVER_HTTP_CONNECTION_H_

#include <httplib.h>

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "server/tls.h"

namespace weft {

// One client's socket, perhaps with TLS, and its buffers. It stands in for cpp-httplib's own, which
// takes a header of any length at any pace, and needs a thread while it waits. Only read() ever
// waits, and only as long as WaitUntil() allows. One thread at a time may use it.
class HttpConnection final : public httplib::Stream {
 public:
  enum class Io { kDone, kWantsRead, kWantsWrite, kFailed };

  // For a request's head. A body that also fits is awaited with it.
  static constexpr size_t kMostBufferedBytes = 32 << 10;

  // Takes over the socket, which must not block.
  HttpConnection(int socket, const TlsIdentity& tls);
  ~HttpConnection() override;

  // Adds some input to the buffer.
  Io Receive();
  // Sends what was written, and then lets go of `held`.
  Io Flush();
  // Says that no more will be sent.
  void EndOutput();
  // Drops some input. False at its end.
  bool Discard();

  // These look at the request that is next in the buffer.
  bool HasInput() const { return begin_ < input_.size(); }
  bool HasHead() const;
  bool HasRequest();  // Its head, and its body if that is small. Or more than a head may take.

  // These are for the request that HasRequest() found.
  bool IsPost() const;
  bool has_whole_body() const { return has_whole_body_; }
  // As it was sent: cpp-httplib takes a "%" in a value for an escape. Empty if absent.
  absl::string_view Header(absl::string_view name) const;

  // Reading fails after this many more bytes, or when it would wait past the time.
  void Allow(size_t bytes) { allowed_bytes_ = bytes; }
  void WaitUntil(std::chrono::steady_clock::time_point time) { deadline_ = time; }

  bool ClientHasGone() const;
  size_t unsent_bytes() const { return output_.size() - sent_; }

  bool out_of_step = false;  // The request is not wholly read, so the next cannot be found.
  bool last = false;         // Close after this response.
  absl::Status overload;     // Why a call must be refused, if it must.
  std::vector<std::shared_ptr<void>> held;

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* bytes, size_t size) override;
  ssize_t write(const char* bytes, size_t size) override;
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  size_t HeadSize() const;
  Io Failure(ssize_t result, Io wanted) const;
  bool Await(Io wanted) const;

  const int socket_;
  const bool uses_tls_;
  std::unique_ptr<SSL, void (*)(SSL*)> ssl_{nullptr, SSL_free};
  std::string input_;
  size_t begin_ = 0;
  std::string head_;
  bool has_whole_body_ = false;
  std::string output_;
  size_t sent_ = 0;
  size_t allowed_bytes_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_CONNECTION_H_
