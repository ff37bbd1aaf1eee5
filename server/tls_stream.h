#ifndef WEFT_SERVER_TLS_STREAM_H_
#define WEFT_SERVER_TLS_STREAM_H_

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/beast/core/buffer_traits.hpp>
#include <boost/beast/core/buffers_prefix.hpp>
#include <memory>
#include <new>
#include <string>
#include <utility>

#include "server/tls.h"

namespace weft {

// A socket as Beast reads and writes it, through TLS if the identity is enabled. The first read
// does the handshake. Asio's own ssl::stream keeps 68 KiB of buffers even while it is idle, which
// for all the connections together would break the server's bound on memory.
class TlsStream {
 public:
  using Socket = boost::asio::ip::tcp::socket;
  using executor_type = Socket::executor_type;

  TlsStream(Socket* socket, const TlsIdentity& tls) : socket_(*socket) {
    if (!tls.enabled()) return;
    socket_.non_blocking(true);
    ssl_.reset(SSL_new(tls.context.get()));
    if (!ssl_ || SSL_set_fd(ssl_.get(), socket_.native_handle()) != 1) throw std::bad_alloc();
    SSL_set_accept_state(ssl_.get());
    SSL_set_mode(ssl_.get(), SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER | SSL_MODE_RELEASE_BUFFERS);
  }

  executor_type get_executor() { return socket_.get_executor(); }

  template <typename Buffers, typename Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    if (!ssl_) return socket_.async_read_some(buffers, std::forward<Handler>(handler));
    const auto read = [room = boost::beast::buffers_front(buffers)](SSL* ssl, size_t* bytes) {
      return SSL_read_ex(ssl, room.data(), room.size(), bytes);
    };
    Attempt(read, std::forward<Handler>(handler));
  }

  template <typename Buffers, typename Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    if (!ssl_) return socket_.async_write_some(buffers, std::forward<Handler>(handler));
    std::string record(
        std::min<size_t>(boost::beast::buffer_bytes(buffers), SSL3_RT_MAX_PLAIN_LENGTH), '\0');
    boost::asio::buffer_copy(boost::asio::buffer(record), buffers);
    auto write = [record = std::move(record)](SSL* ssl, size_t* bytes) {
      return SSL_write_ex(ssl, record.data(), record.size(), bytes);
    };
    Attempt(std::move(write), std::forward<Handler>(handler));
  }

  // Tells the client that no more will be sent.
  void EndOutput() {
    if (ssl_ && socket_.is_open()) SSL_shutdown(ssl_.get());
    boost::system::error_code ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
  }

 private:
  // Repeats an OpenSSL call, each time that the socket is ready, until it succeeds or fails.
  template <typename Call, typename Handler>
  void Attempt(Call call, Handler handler) {
    size_t bytes = 0;
    ERR_clear_error();
    // A closed socket's descriptor may belong to another connection by now.
    const int result =
        socket_.is_open() ? SSL_get_error(ssl_.get(), call(ssl_.get(), &bytes)) : SSL_ERROR_SYSCALL;
    if (result == SSL_ERROR_WANT_READ || result == SSL_ERROR_WANT_WRITE) {
      return socket_.async_wait(
          result == SSL_ERROR_WANT_READ ? Socket::wait_read : Socket::wait_write,
          [this, call = std::move(call),
           handler = std::move(handler)](boost::system::error_code error) mutable {
            error ? handler(error, 0) : Attempt(std::move(call), std::move(handler));
          });
    }
    boost::system::error_code error;
    if (result != SSL_ERROR_NONE) error = boost::asio::error::connection_aborted;
    boost::asio::post(get_executor(), [handler = std::move(handler), error, bytes]() mutable {
      handler(error, bytes);
    });
  }

  Socket& socket_;
  std::unique_ptr<SSL, void (*)(SSL*)> ssl_{nullptr, SSL_free};
};

}  // namespace weft

#endif  // WEFT_SERVER_TLS_STREAM_H_
