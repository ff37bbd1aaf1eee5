#include "client/cli/pipeline.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <future>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/utf8.h"

namespace weft {

absl::Status RunBothWays(const std::function<absl::Status()>& send,
                         const std::function<absl::Status()>& receive) {
  std::future<absl::Status> sent = std::async(std::launch::async, send);
  absl::Status received = receive();
  if (received.ok()) return sent.get();
  if (sent.wait_for(std::chrono::milliseconds(200)) == std::future_status::ready) return received;
  // A read cannot be interrupted, and whoever writes our input may be waiting for our output.
  std::fprintf(stderr, "weft: %s\n", EscapeControls(received.message()).c_str());
  std::_Exit(1);
}

void ItemFailures::Report(uint64_t line_number, const absl::Status& cause) {
  ++count_;
  // The fault of a line that does not decode starts with its place already.
  const std::string place = absl::StrCat(file_, ":", line_number, ": ");
  Log(Severity::kError, absl::StrCat(place, absl::StripPrefix(cause.message(), place)));
}

absl::Status ItemFailures::Summary() const {
  if (count_ == 0) return absl::OkStatus();
  return absl::AbortedError(
      absl::StrCat(file_, ": ", count_, count_ == 1 ? " item" : " items", " failed"));
}

}  // namespace weft
