#ifndef WEFT_SUPPORT_PROCESS_H_
#define WEFT_SUPPORT_PROCESS_H_

#include <sys/types.h>

#include <string>
#include <vector>

#include "tests/support/support.h"

namespace weft {

struct Outcome {
  int status = -1;  // The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
};

// A child process whose output goes to files. It is killed with this object or with the test.
// A sanitizer's report from it, or from any process that it starts, fails the test.
class Process {
 public:
  // arguments[0] is a path, or a name to look for on PATH.
  explicit Process(const std::vector<std::string>& arguments, const std::string& input = "");
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t pid() const { return pid_; }
  void Signal(int signal) const;
  Outcome Wait();

  // What it has written so far.
  std::string out() const { return ReadBytes(folder_.Path("out")); }
  std::string err() const { return ReadBytes(folder_.Path("err")); }

  // Waits, for up to a minute, until standard error holds `text`.
  testing::AssertionResult AwaitError(const std::string& text) const;

 private:
  TempDir folder_;
  pid_t pid_ = -1;
};

// Runs one of this build's programs to its end: RunWeft({"weft-train", "eval", ...}, input).
Outcome RunWeft(std::vector<std::string> arguments, const std::string& input = "");

}  // namespace weft

#endif  // WEFT_SUPPORT_PROCESS_H_
