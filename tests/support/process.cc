#include "tests/support/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace weft {
namespace {

constexpr char kSanitizerLog[] = "sanitizer";

// This process's environment, in which sanitizers write their reports to `log`.PID.
std::vector<std::string> ChildEnvironment(const std::string& log) {
  std::map<std::string, std::string> values;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    values.insert(
        std::pair<std::string, std::string>(absl::StrSplit(*entry, absl::MaxSplits('=', 1))));
  }
  for (const char* name : {"ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"}) {
    absl::StrAppend(&values[name], ":log_path='", log, "'");
  }
  std::vector<std::string> entries;
  entries.reserve(values.size());
  for (const auto& [name, value] : values) entries.push_back(absl::StrCat(name, "=", value));
  return entries;
}

std::vector<char*> NullTerminated(const std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  for (size_t i = 0; i < texts.size(); ++i) pointers[i] = const_cast<char*>(texts[i].c_str());
  return pointers;
}

}  // namespace

Process::Process(const std::vector<std::string>& arguments, const std::string& input) {
  const std::string streams[] = {folder_.Write("in", input), folder_.Write("out", ""),
                                 folder_.Write("err", "")};
  const std::vector<std::string> environment = ChildEnvironment(folder_.Path(kSanitizerLog));
  const std::vector<char*> argv = NullTerminated(arguments);
  const std::vector<char*> envp = NullTerminated(environment);
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot start " + arguments[0]);
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int i = 0; i < 3; ++i) {
    dup2(open(streams[i].c_str(), O_CLOEXEC | (i == 0 ? O_RDONLY : O_WRONLY)), i);
  }
  execvpe(argv[0], argv.data(), envp.data());
  _exit(127);
}

Process::~Process() {
  if (pid_ > 0) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  // The test may have expected a failure, or never have asked how the process ended.
  for (const auto& file : std::filesystem::directory_iterator(folder_.Path())) {
    if (file.path().stem() != kSanitizerLog) continue;
    ADD_FAILURE() << "a sanitizer reported in a child process:\n" << ReadBytes(file.path());
  }
}

void Process::Signal(int signal) const {
  if (pid_ > 0) kill(pid_, signal);
}

Outcome Process::Wait() {
  int status = 0;
  if (pid_ < 0 || waitpid(std::exchange(pid_, -1), &status, 0) < 0) return {};
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out(), err()};
}

testing::AssertionResult Process::AwaitError(const std::string& text) const {
  for (int tries = 0; tries < 6000 && !Contains(err(), text); ++tries) usleep(10'000);
  return Contains(err(), text);
}

Outcome RunWeft(std::vector<std::string> arguments, const std::string& input) {
  arguments[0] = ProgramPath(arguments[0]);
  return Process(arguments, input).Wait();
}

}  // namespace weft
