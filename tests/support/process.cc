#include "tests/support/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace weft {

Process::Process(const std::vector<std::string>& arguments, const std::string& input) {
  const std::string streams[] = {folder_.Write("in", input), folder_.Write("out", ""),
                                 folder_.Write("err", "")};
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot start " + arguments[0]);
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int i = 0; i < 3; ++i) {
    dup2(open(streams[i].c_str(), O_CLOEXEC | (i == 0 ? O_RDONLY : O_WRONLY)), i);
  }
  execvp(argv[0], argv.data());
  _exit(127);
}

Process::~Process() {
  if (pid_ < 0) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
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
