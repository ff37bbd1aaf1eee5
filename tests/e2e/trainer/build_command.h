#ifndef WEFT_E2E_TRAINER_BUILD_COMMAND_H_
#define WEFT_E2E_TRAINER_BUILD_COMMAND_H_

#include <sys/wait.h>

#include <string>
#include <vector>

#include "tests/support/process.h"
#include "tests/support/toy_language.h"

namespace weft {

// The call under one of the settings of faults/kill_after_rename.cc.
inline std::vector<std::string> WithFault(const std::string& setting,
                                          std::vector<std::string> call) {
  call.insert(call.begin(), {"env", "LD_PRELOAD=" WEFT_KILL_AFTER_RENAME_LIBRARY,
                             "ASAN_OPTIONS=verify_asan_link_order=0", setting});
  return call;
}

// Waits until the process stops or ends, and says whether it has stopped.
inline bool AwaitStop(const Process& process) {
  siginfo_t info = {};
  return waitid(P_PID, process.pid(), &info, WSTOPPED | WEXITED | WNOWAIT) == 0 &&
         info.si_code == CLD_STOPPED;
}

// Runs `weft-train build` on the toy language.
class BuildCommand : public testing::Test {
 protected:
  void WriteCorpus(size_t pairs) {
    text_ = MakeToyText(pairs, 1);
    folder_.Write("en", JoinLines(text_.source));
    folder_.Write("fr", JoinLines(text_.target));
  }

  std::vector<std::string> BuildOfCorpus() const {
    return {"build",           "--source",         folder_.Path("en"),
            "--target",        folder_.Path("fr"), "--source-lang=en",
            "--target-lang=fr"};
  }

  std::vector<std::string> Call(const std::string& out,
                                const std::vector<std::string>& more = {}) const {
    std::vector<std::string> call = BuildOfCorpus();
    call.insert(call.begin(), ProgramPath("weft-train"));
    call.insert(call.end(), {"--tokenized", "--classes", "12", "--out", folder_.Path(out)});
    call.insert(call.end(), more.begin(), more.end());
    return call;
  }

  Outcome Build(const std::string& out, const std::vector<std::string>& more = {}) const {
    return Process(Call(out, more)).Wait();
  }

  // The same, but the build is killed once it has written a new file that matches the shell
  // pattern.
  Outcome BuildUntil(const std::string& pattern, const std::string& out,
                     const std::vector<std::string>& more = {}) const {
    return Process(WithFault("WEFT_KILL_AFTER=" + pattern, Call(out, more))).Wait();
  }

  static std::vector<std::string> WithSmallNetworks(std::vector<std::string> flags) {
    flags.insert(flags.end(), {"--quality=best", "--recurrent-words=20000",
                               "--recurrent-embedding=64", "--recurrent-state=64"});
    return flags;
  }

  // It holds every part's checksum.
  std::string ManifestOf(const std::string& out) const {
    return ReadBytes(folder_.Path(out + "/manifest.pb"));
  }

  TempDir folder_;
  ToyText text_;
};

}  // namespace weft

#endif  // WEFT_E2E_TRAINER_BUILD_COMMAND_H_
