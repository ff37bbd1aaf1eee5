#include "server/http_listener.h"

#include <poll.h>

#include <algorithm>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <set>
#include <thread>
#include <tuple>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "server/contained.h"
#include "server/http_parser.h"
#include "server/tls_stream.h"

namespace weft {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds kHeadersTimeout(10);
constexpr std::chrono::seconds kBodyTimeout(60);
constexpr std::chrono::seconds kWriteTimeout(10);  // Without any progress.
constexpr std::chrono::seconds kLingerTimeout(2);
// A request may be on its way just as the announced idle timeout ends.
constexpr std::chrono::milliseconds kIdleGrace(500);
constexpr std::chrono::milliseconds kPollInterval(20);
constexpr size_t kReadBytes = 4 << 10;
constexpr size_t kMostSurplusConnections = 128;

class Connection;

// What a listener's connections have in common.
struct ListenerState {
  const HttpListener::Options options;
  HttpRoutes& routes;
  // Shared, because a worker may post a cancelled call's response after the listener has gone.
  const std::shared_ptr<asio::io_context> io = std::make_shared<asio::io_context>(1);
  std::set<Connection*> connections = {};
  size_t surplus = 0;  // The number of connections that are past the limit.
};

// One client. Each step starts an asynchronous operation that names the next step, and the
// connection ends when no operation is left.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(tcp::socket socket, ListenerState* listener)
      : listener_(*listener),
        room_(listener_.options.connections.CheckLoad(
            "the number of HTTP connections",
            listener_.connections.size() - listener_.surplus + 1)),
        socket_(std::move(socket)),
        timer_(*listener_.io) {
    socket_.set_option(tcp::no_delay(true), ignored_);
    listener_.connections.insert(this);
    if (!room_.ok()) ++listener_.surplus;
  }

  ~Connection() {
    listener_.connections.erase(this);
    if (!room_.ok()) --listener_.surplus;
  }

  void Start() {
    CloseAfter(listener_.options.idle_timeout + kIdleGrace);
    AwaitRequest();
  }

  void Close() { socket_.close(ignored_); }
  void StopReading() { socket_.shutdown(tcp::socket::shutdown_receive, ignored_); }

  bool CanBeEvicted() const { return socket_.is_open() && !waiting_; }

  // The lowest goes first: surplus connections, and then the one that has been quiet longest.
  auto EvictionRank() const { return std::tuple(!CanBeEvicted(), room_.ok(), since_); }

 private:
  using Message = http::response<http::string_body>;

  // The completion handler of every operation, so that Asio's templates are compiled once.
  struct Step {
    void operator()(error_code error, size_t bytes = 0) const {
      self->error_ = error;
      self->transferred_ = bytes;
      if (!error || on_errors_too) (*self.*next)();
    }

    std::shared_ptr<Connection> self;
    void (Connection::*next)();
    bool on_errors_too;
  };

  Step Then(void (Connection::*next)()) { return {shared_from_this(), next, false}; }
  Step Finally(void (Connection::*next)()) { return {shared_from_this(), next, true}; }

  void CloseAfter(Clock::duration timeout) {
    since_ = Clock::now();
    timer_.expires_at(since_ + timeout);
    timer_.async_wait([weak = weak_from_this()](error_code error) {
      const std::shared_ptr<Connection> self = weak.lock();
      // The timer may have been set again since it fired.
      if (!error && self && !self->waiting_ && self->timer_.expiry() <= Clock::now()) self->Close();
    });
  }

  void AwaitRequest() {
    // RFC 9112 lets empty lines come before a request.
    const absl::string_view unread(static_cast<char*>(input_.data().data()), input_.size());
    input_.consume(unread.find_first_not_of("\r\n"));
    if (input_.size() > 0) return ReadHeaders();
    input_.shrink_to_fit();
    stream_.async_read_some(input_.prepare(kReadBytes), Then(&Connection::OnFirstBytes));
  }

  void OnFirstBytes() {
    input_.commit(transferred_);
    AwaitRequest();
  }

  void ReadHeaders() {
    CloseAfter(kHeadersTimeout);
    parser_.emplace();
    http::async_read_header(stream_, input_, *parser_, Finally(&Connection::OnHeaders));
  }

  void OnHeaders() {
    // The headers are not kept, since a slow body or call would hold their memory for long.
    const HttpRequest request = std::move(parser_->request);
    common_headers_ = listener_.routes.CommonHeaders(request);
    omit_body_ = request.method == "HEAD";
    if (error_) return RefuseHeaders();
    HttpRoutes::Route route = listener_.routes.Find(request, room_);
    if (auto* response = std::get_if<HttpResponse>(&route)) return Respond(std::move(*response));
    parser_->call = std::get<std::shared_ptr<HttpCall>>(std::move(route));
    if (parser_->is_done()) return StartCall();
    CloseAfter(kBodyTimeout);
    const bool expects = absl::EqualsIgnoreCase(request.Header("Expect"), "100-continue");
    if (!expects || parser_->version < 11) return ReadBody();
    static constexpr absl::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";
    asio::async_write(stream_, asio::buffer(kContinue.data(), kContinue.size()),
                      Then(&Connection::ReadBody));
  }

  void RefuseHeaders() {
    const bool too_large =
        error_ == http::error::header_limit || error_ == http::error::buffer_overflow;
    HttpResponse response = ErrorResponse(absl::InvalidArgumentError(
        too_large ? absl::StrCat("the headers pass ", HttpParser::kMostHeaderBytes, " bytes")
                  : "the request is not valid HTTP: " + error_.message()));
    if (too_large) response.status = 431;
    reusable_ = false;
    Respond(std::move(response));
  }

  void ReadBody() {
    input_.shrink_to_fit();
    input_.reserve(kReadBytes);  // Beast reads as much at a time as the buffer has room for.
    http::async_read(stream_, input_, *parser_, Finally(&Connection::OnBody));
  }

  void OnBody() {
    if (!error_) return StartCall();
    absl::Status status = parser_->body_status;
    status.Update(absl::InvalidArgumentError("the request's body is cut short or damaged"));
    Respond(parser_->call->Refuse(status));
  }

  void StartCall() {
    waiting_ = true;
    const auto respond = [weak = weak_from_this(), number = ++calls_](HttpResponse response) {
      // The call may have ended by its deadline, and the next one begun.
      const std::shared_ptr<Connection> self = weak.lock();
      if (self && self->waiting_ && self->calls_ == number) self->Respond(std::move(response));
    };
    parser_->call->Start([io = listener_.io, respond](HttpResponse response) {
      asio::post(*io, [respond, response = std::move(response)]() mutable {
        respond(std::move(response));
      });
    });
    SchedulePoll();
  }

  void SchedulePoll() {
    timer_.expires_after(kPollInterval);
    timer_.async_wait(Then(&Connection::PollCall));
  }

  // Asio reports a hang-up only to a read, and the client may have sent its next request first.
  void PollCall() {
    if (!waiting_) return;
    pollfd hang_up = {socket_.native_handle(), POLLRDHUP, 0};
    std::optional<HttpResponse> response = parser_->call->Poll(poll(&hang_up, 1, 0) > 0);
    response ? Respond(*std::move(response)) : SchedulePoll();
  }

  void Respond(HttpResponse response) {
    waiting_ = false;
    Message& message = message_.emplace();
    message.version(parser_->version);
    message.result(response.status);
    for (const auto& [name, value] : response.headers) message.insert(name, value);
    for (const auto& [name, value] : std::exchange(common_headers_, {}))
      message.insert(name, value);
    message.keep_alive(reusable_ && parser_->is_done() && parser_->keep_alive());
    if (message.keep_alive()) {
      message.set("Keep-Alive", absl::StrCat("timeout=", listener_.options.idle_timeout.count()));
    }
    if (response.status != 204) message.content_length(response.body.size());
    if (!omit_body_) message.body() = std::move(response.body);
    serializer_.emplace(message);
    Write();
  }

  void Write() {
    if (serializer_->is_done()) return OnSent();
    CloseAfter(kWriteTimeout);
    http::async_write_some(stream_, *serializer_, Then(&Connection::Write));
  }

  void OnSent() {
    const bool keep_alive = message_->keep_alive();
    serializer_.reset();
    message_.reset();
    parser_.reset();
    CloseAfter(keep_alive ? listener_.options.idle_timeout + kIdleGrace : kLingerTimeout);
    if (keep_alive) return AwaitRequest();
    stream_.EndOutput();
    input_.clear();
    DiscardInput();
  }

  // Closing with input unread would reset the connection, and the client could lose the response.
  void DiscardInput() {
    socket_.async_read_some(input_.prepare(input_.max_size()), Then(&Connection::DiscardInput));
  }

  ListenerState& listener_;
  const absl::Status room_;     // An overload if this connection is past the limit.
  bool reusable_ = room_.ok();  // False if the next response must be the last.
  tcp::socket socket_;
  TlsStream stream_{&socket_, listener_.options.tls};
  asio::steady_timer timer_;
  Clock::time_point since_;  // When the current timeout began.
  boost::beast::flat_buffer input_{HttpParser::kMostHeaderBytes};
  std::optional<HttpParser> parser_;
  HttpHeaders common_headers_;
  bool omit_body_ = false;
  std::optional<Message> message_;
  std::optional<http::response_serializer<http::string_body>> serializer_;
  uint64_t calls_ = 0;
  bool waiting_ = false;  // For a call's response.
  // The outcome of the last operation.
  error_code error_;
  size_t transferred_ = 0;
  error_code ignored_;
};

class BeastListener final : public HttpListener {
 public:
  BeastListener(Options options, HttpRoutes* routes) : state_{std::move(options), *routes} {}

  ~BeastListener() override {
    if (!thread_.joinable()) return;
    asio::post(*state_.io, [this] {
      acceptor_.close();
      for (Connection* connection : state_.connections) connection->StopReading();
    });
    thread_.join();
  }

  absl::Status Listen(const Endpoint& endpoint) {
    error_code error;
    const auto addresses =
        tcp::resolver(*state_.io).resolve(endpoint.host, absl::StrCat(endpoint.number), error);
    int cause = EADDRNOTAVAIL;  // For a name that does not resolve.
    for (const auto& address : addresses) {
      try {
        acceptor_ = tcp::acceptor(*state_.io, address.endpoint());
      } catch (const boost::system::system_error& failure) {
        cause = failure.code().value();
        continue;
      }
      port_ = acceptor_.local_endpoint().port();
      Accept();
      thread_ = std::thread([this] { Run(); });
      return absl::OkStatus();
    }
    return ErrnoError(cause, "cannot listen on " + endpoint.ToString());
  }

  int port() const override { return port_; }

 private:
  // An exception ends only the connection whose step threw it.
  void Run() {
    const auto run = [this] {
      state_.io->run();
      return absl::OkStatus();
    };
    while (!Contained(run).ok()) continue;
  }

  void Accept() {
    if (!acceptor_.is_open()) return;
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (!acceptor_.is_open()) return;
      if (error) {  // The process is out of descriptors or memory.
        retry_.expires_after(Evict() ? Clock::duration() : kPollInterval);
        return retry_.async_wait([this](error_code /*error*/) { Accept(); });
      }
      if (state_.surplus >= kMostSurplusConnections) Evict();
      Accept();
      std::make_shared<Connection>(std::move(socket), &state_)->Start();
    });
  }

  // Closes one connection, unless each is waiting for a call's response.
  bool Evict() {
    const auto first = std::min_element(state_.connections.begin(), state_.connections.end(),
                                        [](const Connection* a, const Connection* b) {
                                          return a->EvictionRank() < b->EvictionRank();
                                        });
    if (first == state_.connections.end() || !(*first)->CanBeEvicted()) return false;
    (*first)->Close();
    return true;
  }

  ListenerState state_;
  tcp::acceptor acceptor_{*state_.io};
  asio::steady_timer retry_{*state_.io};
  int port_ = 0;
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpListener>> HttpListener::Start(const Endpoint& endpoint,
                                                                  Options options,
                                                                  HttpRoutes* routes) {
  auto listener = std::make_unique<BeastListener>(std::move(options), routes);
  WEFT_RETURN_IF_ERROR(listener->Listen(endpoint));
  return listener;
}

}  // namespace weft
