#include "server/http_loop.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

#include "base/log.h"
#include "base/status.h"

namespace weft {
namespace {

constexpr size_t kMostCallThreads = 128;
constexpr size_t kMostSurplusConnections = 128;
constexpr std::chrono::milliseconds kLoopTick(100);
constexpr std::chrono::seconds kCallThreadPatience(1);

bool WatchSocket(int epoll, int operation, int socket, uint32_t events) {
  epoll_event event = {events, {}};
  event.data.fd = socket;
  return epoll_ctl(epoll, operation, socket, &event) == 0;
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpLoop>> HttpLoop::Start(int listener, Options options) {
  std::unique_ptr<HttpLoop> loop(new HttpLoop(listener, std::move(options)));
  if (fcntl(listener, F_SETFL, O_NONBLOCK) != 0 ||
      !WatchSocket(loop->epoll_, EPOLL_CTL_ADD, listener, EPOLLIN) ||
      !WatchSocket(loop->epoll_, EPOLL_CTL_ADD, loop->wake_loop_, EPOLLIN)) {
    return ErrnoError(errno, "cannot serve HTTP");
  }
  loop->loop_ = std::thread(&HttpLoop::Run, loop.get());
  return loop;
}

HttpLoop::HttpLoop(int listener, Options options)
    : listener_(listener),
      epoll_(epoll_create1(EPOLL_CLOEXEC)),
      wake_loop_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)),
      options_(std::move(options)) {}

HttpLoop::~HttpLoop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_callers_.notify_all();
  eventfd_write(wake_loop_, 1);
  if (loop_.joinable()) loop_.join();
  for (const auto& [socket, peer] : peers_) shutdown(socket, SHUT_RD);
  for (std::thread& thread : call_threads_) thread.join();
  for (const int descriptor : {listener_, epoll_, wake_loop_}) close(descriptor);
}

void HttpLoop::Run() {
  std::array<epoll_event, 64> events;
  for (Clock::time_point next_tick;;) {
    const int count = epoll_wait(epoll_, events.data(), events.size(), kLoopTick.count());
    for (int i = 0; i < count; ++i) {
      const int socket = events[i].data.fd;
      eventfd_t ignored = 0;
      if (socket == wake_loop_) eventfd_read(wake_loop_, &ignored);
      if (socket == listener_) Accept();
      // An earlier event may have closed it.
      const auto found = peers_.find(socket);
      if (found != peers_.end() && found->second.phase != Phase::kCalling) Advance(found->second);
    }
    std::vector<Peer*> answered;
    {
      const std::lock_guard lock(mutex_);
      if (stopping_) return;
      answered.swap(answered_);
    }
    for (Peer* peer : answered) {
      peer->phase = Phase::kWriting;
      peer->since = Clock::now();
      Advance(*peer);
    }
    if (Clock::now() < next_tick) continue;
    Expire();
    next_tick = Clock::now() + kLoopTick;
  }
}

void HttpLoop::Accept() {
  for (int turn = 0; turn < 64; ++turn) {
    const int socket = accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket < 0) {
      if (errno == EMFILE || errno == ENFILE) MakeRoom();
      return;
    }
    if (surplus_ >= kMostSurplusConnections) MakeRoom();
    const absl::Status room = options_.connections.CheckLoad("the number of HTTP connections",
                                                             peers_.size() - surplus_ + 1);
    Peer& peer = peers_.try_emplace(socket, socket, options_.tls).first->second;
    peer.connection.overload = room;
    peer.connection.last = peer.surplus = !room.ok();
    if (peer.surplus) ++surplus_;
    Advance(peer);
  }
}

// Closes the connection that has waited longest, a surplus one if there is any.
void HttpLoop::MakeRoom() {
  Peer* oldest = nullptr;
  const auto rank = [](const Peer& peer) { return std::pair(!peer.surplus, peer.since); };
  for (auto& [socket, peer] : peers_) {
    if (peer.phase != Phase::kCalling && (oldest == nullptr || rank(peer) < rank(*oldest))) {
      oldest = &peer;
    }
  }
  oldest != nullptr ? Close(*oldest) : std::this_thread::sleep_for(kLoopTick / 10);
}

void HttpLoop::Advance(Peer& peer) {
  using Io = HttpConnection::Io;
  // A client that never pauses gets its next turn when its socket is writable, which is at once.
  for (int steps = 0; steps < 16; ++steps) {
    const Io io = Step(peer);
    if (io == Io::kFailed) return Close(peer);
    if (peer.phase == Phase::kCalling) return QueueCall(peer);
    if (io != Io::kDone) return Watch(peer, io == Io::kWantsRead ? EPOLLIN : EPOLLOUT);
  }
  Watch(peer, EPOLLOUT);
}

HttpConnection::Io HttpLoop::Step(Peer& peer) {
  using Io = HttpConnection::Io;
  HttpConnection& connection = peer.connection;
  const auto enter = [&](Phase phase) {
    peer.phase = phase;
    peer.since = Clock::now();
    return Io::kDone;
  };
  if (peer.phase == Phase::kLingering) return connection.Discard() ? Io::kWantsRead : Io::kFailed;
  if (peer.phase == Phase::kWriting) {
    const size_t before = connection.unsent_bytes();
    const Io io = connection.Flush();
    if (connection.unsent_bytes() < before) peer.since = Clock::now();
    if (io != Io::kDone) return io;
    if (!connection.last) return enter(Phase::kIdle);
    connection.EndOutput();
    return connection.out_of_step ? enter(Phase::kLingering) : Io::kFailed;
  }
  if (peer.phase == Phase::kIdle && connection.HasInput()) enter(Phase::kReading);
  if (!connection.HasRequest()) return connection.Receive();
  if (connection.IsPost() && connection.overload.ok()) return enter(Phase::kCalling);
  Answer(peer);
  return enter(Phase::kWriting);
}

void HttpLoop::Watch(Peer& peer, uint32_t events) {
  if (events == peer.events) return;
  const int operation = events == 0        ? EPOLL_CTL_DEL
                        : peer.events == 0 ? EPOLL_CTL_ADD
                                           : EPOLL_CTL_MOD;
  if (WatchSocket(epoll_, operation, peer.connection.socket(), events)) peer.events = events;
}

void HttpLoop::Close(Peer& peer) {
  if (peer.surplus) --surplus_;
  peers_.erase(peer.connection.socket());
}

HttpLoop::Clock::duration HttpLoop::Patience(const Peer& peer) const {
  using std::chrono::seconds;
  switch (peer.phase) {
    case Phase::kIdle:
      // A request may be on its way just as the announced time ends.
      return options_.idle_timeout + std::chrono::milliseconds(500);
    case Phase::kReading:
      return seconds(peer.connection.HasHead() ? 60 : 10);
    case Phase::kWriting:
      return seconds(10);
    case Phase::kLingering:
      return seconds(2);
    default:
      return Clock::duration::max();
  }
}

void HttpLoop::Expire() {
  const Clock::time_point now = Clock::now();
  std::vector<Peer*> late;
  for (auto& [socket, peer] : peers_) {
    if (now - peer.since > Patience(peer)) late.push_back(&peer);
  }
  for (Peer* peer : late) Close(*peer);
  late.clear();
  {
    const std::lock_guard lock(mutex_);
    while (waiting_.size() > free_threads_ && now - waiting_.front()->since > kCallThreadPatience) {
      late.push_back(waiting_.front());
      waiting_.pop_front();
    }
  }
  for (Peer* peer : late) {
    peer->connection.overload = absl::ResourceExhaustedError(
        absl::StrCat(kOverloaded, "it takes ", kMostCallThreads, " HTTP calls at a time"));
    peer->connection.last = true;
    peer->phase = Phase::kReading;
    Advance(*peer);
  }
}

void HttpLoop::Answer(Peer& peer) const {
  try {
    options_.answer(peer.connection);
  } catch (const std::exception&) {
    LogWarning("an HTTP request failed with an exception");
    peer.connection.last = true;
  }
}

void HttpLoop::QueueCall(Peer& peer) {
  Watch(peer, 0);
  const std::lock_guard lock(mutex_);
  waiting_.push_back(&peer);
  wake_callers_.notify_one();
  if (waiting_.size() <= free_threads_ || call_threads_.size() == kMostCallThreads) return;
  try {
    call_threads_.emplace_back(&HttpLoop::MakeCalls, this);
    ++free_threads_;
  } catch (const std::system_error& error) {  // The call waits for one of the others.
    LogWarning(absl::StrCat("cannot start a thread for HTTP calls: ", error.what()));
  }
}

void HttpLoop::MakeCalls() {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_callers_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    if (stopping_) return;
    Peer* peer = waiting_.front();
    waiting_.pop_front();
    --free_threads_;
    lock.unlock();
    Answer(*peer);
    peer->connection.Flush();  // The loop sends any rest, and meets any failure again.
    lock.lock();
    ++free_threads_;
    answered_.push_back(peer);
    eventfd_write(wake_loop_, 1);
  }
}

}  // namespace weft
