#ifndef WEFT_UPSTREAM_UPSTREAM_H_
#define WEFT_UPSTREAM_UPSTREAM_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/stop_token.h"
#include "upstream/answer.h"
#include "upstream/options.h"

namespace weft {

// Asks another system to translate sentences. One thread of its own makes all the calls. It puts
// waiting sentences into batches, asks once for a sentence that several callers want, caches the
// answers, tries failed calls again, and drops a call that nobody waits for. Thread-safe.
class Upstream {
 public:
  using Done = std::function<void(std::vector<UpstreamAnswer> answers)>;

  struct Counts {
    uint64_t calls = 0;
    uint64_t failed_calls = 0;
    uint64_t dropped_calls = 0;
    uint64_t cached_sentences = 0;   // Those that the cache answered.
    uint64_t waiting_sentences = 0;  // Now.
  };

  // Makes no call yet.
  static absl::StatusOr<std::unique_ptr<Upstream>> Start(const UpstreamOptions& options);
  ~Upstream();

  // Returns at once. Calls `done` with an answer for each sentence when all have one, when the
  // options' timeout has passed, or soon after `stop` fails. `done` must be quick, as it may run
  // on the thread that makes the calls.
  void Ask(LanguagePair languages, std::vector<std::string> sentences, StopToken stop, Done done);

  // Ends every question now, and each later one as it is asked.
  void Stop();

  // The scheme, the host and the port, which are safe to log.
  const std::string& origin() const;
  Counts counts() const;

 private:
  class Loop;

  explicit Upstream(std::unique_ptr<Loop> loop);

  const std::unique_ptr<Loop> loop_;
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_UPSTREAM_H_
