#include "server/http_connection.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

namespace weft {
namespace {

bool PollSocket(int socket, short events, std::chrono::milliseconds patience) {
  pollfd entry = {socket, events, 0};
  return poll(&entry, 1, static_cast<int>(patience.count())) > 0;
}

}  // namespace

HttpConnection::HttpConnection(int socket) : socket_(socket) {
  const timeval patience = {10, 0};
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
}

HttpConnection::~HttpConnection() {
  if (ssl_ != nullptr && SSL_is_init_finished(ssl_.get()) != 0) SSL_shutdown(ssl_.get());
  shutdown(socket_, SHUT_WR);
  // Closing with input unread resets the connection, which would lose the refusal just sent.
  Allow(0, std::chrono::seconds(2));
  while (out_of_step && is_readable() && recv(socket_, buffer_.data(), buffer_.size(), 0) > 0) {
    begin_ = end_;
  }
  close(socket_);
}

bool HttpConnection::Handshake(const TlsIdentity& tls) {
  if (!tls.enabled()) return true;
  ssl_.reset(SSL_new(tls.context.get()));
  return ssl_ != nullptr && SSL_set_fd(ssl_.get(), socket_) == 1 && SSL_accept(ssl_.get()) == 1;
}

bool HttpConnection::AwaitInput(std::chrono::milliseconds patience) const {
  return begin_ < end_ || PollSocket(socket_, POLLIN, patience);
}

void HttpConnection::Allow(size_t bytes, std::chrono::seconds time) {
  allowed_bytes_ = bytes;
  deadline_ = std::chrono::steady_clock::now() + time;
}

bool HttpConnection::ClientHasGone() const { return PollSocket(socket_, POLLRDHUP, {}); }

bool HttpConnection::is_readable() const {
  const auto left = std::chrono::duration_cast<std::chrono::milliseconds>(
      deadline_ - std::chrono::steady_clock::now());
  return left.count() > 0 && AwaitInput(left);
}

ssize_t HttpConnection::read(char* bytes, size_t size) {
  if (allowed_bytes_ == 0 || (begin_ == end_ && !is_readable())) {
    out_of_step = true;
    return -1;
  }
  if (begin_ == end_) {
    const ssize_t got = ssl_ != nullptr
                            ? SSL_read(ssl_.get(), buffer_.data(), static_cast<int>(buffer_.size()))
                            : recv(socket_, buffer_.data(), buffer_.size(), 0);
    if (got <= 0) return got;
    begin_ = 0;
    end_ = got;
  }
  size = std::min({size, end_ - begin_, allowed_bytes_});
  std::memcpy(bytes, buffer_.data() + begin_, size);
  begin_ += size;
  allowed_bytes_ -= size;
  return static_cast<ssize_t>(size);
}

ssize_t HttpConnection::write(const char* bytes, size_t size) {
  if (ssl_ == nullptr) return send(socket_, bytes, size, MSG_NOSIGNAL);
  const int sent = SSL_write(ssl_.get(), bytes, static_cast<int>(std::min<size_t>(size, 1 << 20)));
  return sent > 0 ? sent : -1;
}

}  // namespace weft
