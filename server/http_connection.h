#ifndef WEFT_SERVER_HTTP_CONNECTION_H_
#define WEFT_SERVER_HTTP_CONNECTION_H_

#include <httplib.h>

#include <array>
#include <chrono>
#include <cstddef>
#include <memory>
#include <string>

#include "server/tls.h"

namespace weft {

// One client's socket, perhaps with TLS. It stands in for cpp-httplib's own, which takes a header
// of any length at any pace, and cannot tell a handler that the client has gone.
class HttpConnection final : public httplib::Stream {
 public:
  // Takes over the socket.
  explicit HttpConnection(int socket);
  ~HttpConnection() override;

  bool Handshake(const TlsIdentity& tls);

  // Whether there is something to read, or the end, within `patience`.
  bool AwaitInput(std::chrono::milliseconds patience) const;

  // Reading fails after this many more bytes, or this much more time.
  void Allow(size_t bytes, std::chrono::seconds time);

  bool ClientHasGone() const;

  // Set while a request's body is unread, after which the next request cannot be found.
  bool out_of_step = false;

  bool is_readable() const override;
  bool is_writable() const override { return true; }
  ssize_t read(char* bytes, size_t size) override;
  ssize_t write(const char* bytes, size_t size) override;
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  const int socket_;
  std::unique_ptr<SSL, void (*)(SSL*)> ssl_{nullptr, SSL_free};
  std::array<char, 16384> buffer_;  // Holds a whole TLS record, so OpenSSL keeps none back.
  size_t begin_ = 0;
  size_t end_ = 0;
  size_t allowed_bytes_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_CONNECTION_H_
