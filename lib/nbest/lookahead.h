#ifndef WEFT_NBEST_LOOKAHEAD_H_
#define WEFT_NBEST_LOOKAHEAD_H_

#include <cstdint>
#include <deque>
#include <string>
#include <utility>

#include "absl/strings/string_view.h"
#include "io/line_reader.h"

namespace weft {

// A LineReader that can show the lines to come, even of a pipe. Not thread-safe.
class LookaheadLines {
 public:
  explicit LookaheadLines(LineReader lines) : lines_(std::move(lines)) {}

  bool Next() {
    held_ = !ahead_.empty();
    if (!held_ && !ReadLine()) return false;
    ++line_number_;
    if (!held_) return true;
    current_ = std::move(ahead_.front());
    ahead_.pop_front();
    return true;
  }

  // The line that `skipped` + 1 calls of Next() would give, or null. It ends the life of line().
  const std::string* Peek(size_t skipped) {
    while (ahead_.size() <= skipped && ReadLine()) ahead_.emplace_back(lines_.line());
    return skipped < ahead_.size() ? &ahead_[skipped] : nullptr;
  }

  // Whether Peek(skipped) would not wait for a pipe.
  bool Ready(size_t skipped = 0) { return skipped < ahead_.size() || lines_.Ready(); }

  // The fault of the first bad line up to line `last` that has not been taken yet, or OK.
  absl::Status TakeFault(uint64_t last) {
    absl::Status first;
    for (; !faults_.empty() && faults_.front().first <= last; faults_.pop_front()) {
      first.Update(faults_.front().second);
    }
    return first;
  }

  absl::string_view line() const { return held_ ? current_ : lines_.line(); }
  uint64_t line_number() const { return line_number_; }
  const std::string& name() const { return lines_.name(); }
  const absl::Status& status() const { return lines_.status(); }

 private:
  bool ReadLine() {
    if (!lines_.Next()) return false;
    if (absl::Status fault = lines_.TakeFault(); !fault.ok()) {
      faults_.emplace_back(lines_.line_number(), std::move(fault));
    }
    return true;
  }

  LineReader lines_;
  std::deque<std::pair<uint64_t, absl::Status>> faults_;  // With their line numbers.
  std::deque<std::string> ahead_;
  std::string current_;
  bool held_ = false;  // The current line is `current_`.
  uint64_t line_number_ = 0;
};

}  // namespace weft

#endif  // WEFT_NBEST_LOOKAHEAD_H_
