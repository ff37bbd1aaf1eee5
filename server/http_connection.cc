#include "server/http_connection.h"

#include <openssl/err.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace weft {
namespace {

// Holds a whole TLS record, so OpenSSL keeps none back.
using RecordBuffer = std::array<char, 16384>;

bool PollSocket(int socket, short events, std::chrono::milliseconds patience) {
  pollfd entry = {socket, events, 0};
  return poll(&entry, 1, static_cast<int>(patience.count())) > 0;
}

}  // namespace

HttpConnection::HttpConnection(int socket, const TlsIdentity& tls)
    : socket_(socket), uses_tls_(tls.enabled()) {
  if (uses_tls_) ssl_.reset(SSL_new(tls.context.get()));
  if (ssl_ == nullptr) return;
  SSL_set_fd(ssl_.get(), socket_);
  SSL_set_accept_state(ssl_.get());
  SSL_set_mode(ssl_.get(), SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                               SSL_MODE_RELEASE_BUFFERS);
}

HttpConnection::~HttpConnection() { close(socket_); }

HttpConnection::Io HttpConnection::Failure(ssize_t result, Io wanted) const {
  if (!uses_tls_) return result < 0 && (errno == EAGAIN || errno == EINTR) ? wanted : Io::kFailed;
  const int error = SSL_get_error(ssl_.get(), static_cast<int>(result));
  ERR_clear_error();
  if (error == SSL_ERROR_WANT_READ) return Io::kWantsRead;
  return error == SSL_ERROR_WANT_WRITE ? Io::kWantsWrite : Io::kFailed;
}

HttpConnection::Io HttpConnection::Receive() {
  if (uses_tls_ && ssl_ == nullptr) return Io::kFailed;
  if (begin_ > 0) input_ = input_.substr(std::exchange(begin_, 0));
  RecordBuffer buffer;
  const ssize_t got = uses_tls_ ? SSL_read(ssl_.get(), buffer.data(), buffer.size())
                                : recv(socket_, buffer.data(), buffer.size(), 0);
  if (got <= 0) return Failure(got, Io::kWantsRead);
  input_.append(buffer.data(), got);
  return Io::kDone;
}

HttpConnection::Io HttpConnection::Flush() {
  while (unsent_bytes() > 0) {
    const int size = static_cast<int>(std::min<size_t>(unsent_bytes(), 1 << 20));
    const ssize_t sent = uses_tls_ ? SSL_write(ssl_.get(), &output_[sent_], size)
                                   : send(socket_, &output_[sent_], size, MSG_NOSIGNAL);
    if (sent <= 0) return Failure(sent, Io::kWantsWrite);
    sent_ += sent;
  }
  std::string().swap(output_);
  sent_ = 0;
  held.clear();
  return Io::kDone;
}

void HttpConnection::EndOutput() {
  if (ssl_ != nullptr && SSL_is_init_finished(ssl_.get()) != 0) SSL_shutdown(ssl_.get());
  ERR_clear_error();
  shutdown(socket_, SHUT_WR);
}

bool HttpConnection::Discard() {
  const ssize_t got = recv(socket_, nullptr, 1 << 20, MSG_TRUNC);
  return got > 0 || (got < 0 && errno == EAGAIN);
}

// 0 until the blank line has come.
size_t HttpConnection::HeadSize() const {
  const size_t proper = input_.find("\n\r\n", begin_);
  if (proper != input_.npos) return proper + 3 - begin_;
  const size_t bare = input_.find("\n\n", begin_);
  return bare != input_.npos ? bare + 2 - begin_ : 0;
}

bool HttpConnection::HasHead() const { return HeadSize() > 0; }

bool HttpConnection::HasRequest() {
  const size_t buffered = input_.size() - begin_;
  head_ = input_.substr(begin_, HeadSize());
  has_whole_body_ = false;
  if (head_.empty()) return buffered >= kMostBufferedBytes;
  uint32_t body = 0;
  if (!absl::SimpleAtoi(Header("Content-Length"), &body) || !Header("Transfer-Encoding").empty()) {
    return true;
  }
  has_whole_body_ = buffered >= head_.size() + body;
  return has_whole_body_ || head_.size() + body > kMostBufferedBytes || !Header("Expect").empty();
}

bool HttpConnection::IsPost() const { return absl::StartsWith(head_, "POST "); }

absl::string_view HttpConnection::Header(absl::string_view name) const {
  for (const absl::string_view line : absl::StrSplit(head_, '\n')) {
    if (line.size() > name.size() && line[name.size()] == ':' &&
        absl::StartsWithIgnoreCase(line, name)) {
      return absl::StripAsciiWhitespace(line.substr(name.size() + 1));
    }
  }
  return "";
}

bool HttpConnection::ClientHasGone() const { return PollSocket(socket_, POLLRDHUP, {}); }

bool HttpConnection::Await(Io wanted) const {
  const auto left = std::chrono::duration_cast<std::chrono::milliseconds>(
      deadline_ - std::chrono::steady_clock::now());
  return wanted != Io::kFailed && left.count() > 0 &&
         PollSocket(socket_, wanted == Io::kWantsRead ? POLLIN : POLLOUT, left);
}

ssize_t HttpConnection::read(char* bytes, size_t size) {
  while (allowed_bytes_ > 0 && !HasInput()) {
    // The client may be waiting for "100 Continue".
    Io io = unsent_bytes() > 0 ? Flush() : Io::kDone;
    if (io == Io::kDone) io = Receive();
    if (io != Io::kDone && !Await(io)) allowed_bytes_ = 0;
  }
  if (allowed_bytes_ == 0) {
    out_of_step = true;
    return -1;
  }
  size = std::min({size, input_.size() - begin_, allowed_bytes_});
  std::memcpy(bytes, input_.data() + begin_, size);
  begin_ += size;
  allowed_bytes_ -= size;
  return static_cast<ssize_t>(size);
}

ssize_t HttpConnection::write(const char* bytes, size_t size) {
  output_.append(bytes, size);
  return static_cast<ssize_t>(size);
}

}  // namespace weft
