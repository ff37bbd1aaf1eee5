#ifndef WEFT_SERVER_HTTP_LOOP_H_
#define WEFT_SERVER_HTTP_LOOP_H_

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <unordered_map>
#include <vector>

#include "absl/status/statusor.h"
#include "server/core/limits.h"
#include "server/http_connection.h"

namespace weft {

// Holds the HTTP connections. One thread waits on all of them, so a quiet or slow client costs no
// thread. It answers all but POST itself, since those never wait: probes get through however busy
// the rest is. A POST goes to one of the call threads, or is marked as overload if none comes free.
class HttpLoop {
 public:
  struct Options {
    TlsIdentity tls;
    std::chrono::milliseconds idle_timeout;
    Limit connections;  // Past it, a connection gets one answer, which for a call is a refusal.
    // Reads the buffered request and writes its response. It may wait only for a POST that is not
    // marked as overload.
    std::function<void(HttpConnection&)> answer;
  };

  // Takes over the listening socket.
  static absl::StatusOr<std::unique_ptr<HttpLoop>> Start(int listener, Options options);

  // To the calls that are left, it seems that their clients have gone.
  ~HttpLoop();

 private:
  using Clock = std::chrono::steady_clock;

  enum class Phase {
    kIdle,
    kReading,
    kCalling,  // With the call threads.
    kWriting,
    // Closing with input unread resets the connection, which would lose the refusal just sent.
    kLingering,
  };

  struct Peer {
    Peer(int socket, const TlsIdentity& tls) : connection(socket, tls) {}

    HttpConnection connection;
    Phase phase = Phase::kIdle;
    Clock::time_point since = Clock::now();  // The start of the phase, or the last write.
    uint32_t events = 0;                     // That epoll watches for.
    bool surplus = false;
  };

  HttpLoop(int listener, Options options);
  void Run();
  void Accept();
  void MakeRoom();
  void Advance(Peer& peer);
  HttpConnection::Io Step(Peer& peer);
  void Watch(Peer& peer, uint32_t events);
  void Close(Peer& peer);
  Clock::duration Patience(const Peer& peer) const;
  void Expire();
  void Answer(Peer& peer) const;
  void QueueCall(Peer& peer);
  void MakeCalls();

  const int listener_;
  const int epoll_;
  const int wake_loop_;
  const Options options_;
  std::unordered_map<int, Peer> peers_;  // By socket. These three are the loop's alone.
  size_t surplus_ = 0;
  std::vector<std::thread> call_threads_;

  std::mutex mutex_;
  std::condition_variable wake_callers_;
  std::deque<Peer*> waiting_;
  std::vector<Peer*> answered_;
  size_t free_threads_ = 0;
  bool stopping_ = false;
  std::thread loop_;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_LOOP_H_
