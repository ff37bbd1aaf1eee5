#include "base/progress.h"

#include <unistd.h>

#include <algorithm>

#include "absl/strings/str_format.h"
#include "base/log.h"

namespace weft {
namespace {

bool StderrIsTerminal() {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  return terminal;
}

}  // namespace

Progress::~Progress() {
  if (last_shown_ > 0 && StderrIsTerminal()) ShowTransientLine("");
}

void Progress::Advance(uint64_t amount) {
  const uint64_t done = std::min(done_ += amount, total_);
  const double now = stopwatch_.Seconds();
  double last = last_shown_;
  if (done == 0 || now - last < (StderrIsTerminal() ? 0.25 : 10.0)) return;
  if (!last_shown_.compare_exchange_strong(last, now)) return;
  const double share = static_cast<double>(done) / static_cast<double>(total_);
  const std::string line = absl::StrFormat("  %s: %.0f%%, %s left", task_, 100 * share,
                                           FormatSeconds(now / share - now));
  StderrIsTerminal() ? ShowTransientLine(line) : LogInfo(line);
}

std::string FormatSeconds(double seconds) {
  const auto whole = static_cast<int64_t>(seconds);
  if (whole < 60) return absl::StrFormat("%.1f s", seconds);
  if (whole < 3600) return absl::StrFormat("%d min %d s", whole / 60, whole % 60);
  return absl::StrFormat("%d h %d min", whole / 3600, whole / 60 % 60);
}

}  // namespace weft
