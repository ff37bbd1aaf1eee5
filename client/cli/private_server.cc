#include "client/cli/private_server.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"

namespace weft {
namespace {

constexpr char kServerProgram[] = "weft-server";
constexpr int kCannotRun = 127;

std::string FindServerProgram() {
  std::error_code error;
  const std::string beside =
      std::filesystem::read_symlink("/proc/self/exe", error).parent_path() / kServerProgram;
  return !error && access(beside.c_str(), X_OK) == 0 ? beside : kServerProgram;
}

// In the child. Other descriptors stay open, because the model's path may be /dev/fd/N.
[[noreturn]] void BecomeServer(char* const* argv, pid_t parent, int socket, int log) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  fcntl(socket, F_SETFD, 0);
  dup2(log, STDOUT_FILENO);
  dup2(log, STDERR_FILENO);
  execvp(argv[0], argv);
  _exit(kCannotRun);
}

}  // namespace

absl::StatusOr<std::unique_ptr<PrivateServer>> PrivateServer::Start(
    std::vector<std::string> flags) {
  std::unique_ptr<PrivateServer> server(new PrivateServer);
  int sockets[2];
  server->log_ = memfd_create("weft-server log", MFD_CLOEXEC);
  if (server->log_ < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0) {
    return ErrnoError(errno, "cannot start weft-server");
  }
  server->socket_ = sockets[0];
  flags.insert(flags.begin(), {FindServerProgram(), absl::StrCat("--listen=fd:", sockets[1]),
                               "--log-format=plain", "--quiet"});
  std::vector<char*> argv(flags.size() + 1);
  for (size_t i = 0; i < flags.size(); ++i) argv[i] = flags[i].data();
  const pid_t parent = getpid();
  server->pid_ = fork();
  if (server->pid_ == 0) BecomeServer(argv.data(), parent, sockets[1], server->log_);
  const int fork_error = errno;
  close(sockets[1]);
  if (server->pid_ < 0) return ErrnoError(fork_error, "cannot start weft-server");
  return server;
}

PrivateServer::~PrivateServer() {
  if (pid_ > 0) {
    kill(pid_, SIGKILL);  // It has nothing to save.
    waitpid(pid_, nullptr, 0);
  }
  if (log_ >= 0) close(log_);
}

std::string PrivateServer::address() const { return absl::StrCat("fd:", socket_); }

std::string PrivateServer::ReadLog() const {
  std::string log;
  char buffer[4096];
  for (ssize_t got = 0; (got = pread(log_, buffer, sizeof buffer, log.size())) > 0;) {
    log.append(buffer, got);
  }
  return log;
}

void PrivateServer::ShowLog() const { std::fputs(ReadLog().c_str(), stderr); }

absl::Status PrivateServer::CauseOfDeath() {
  if (pid_ < 0) return death_;
  int status = 0;
  // Its socket closes a moment before it can be waited for.
  for (int tries = 0; waitpid(pid_, &status, WNOHANG) == 0; ++tries) {
    if (tries == 5000) return absl::UnavailableError("the connection to weft-server broke");
    usleep(1000);
  }
  pid_ = -1;
  const std::string log = ReadLog();
  absl::string_view last_line = absl::StripAsciiWhitespace(log);
  last_line.remove_prefix(last_line.rfind('\n') + 1);
  if (WIFSIGNALED(status)) {
    death_ = absl::InternalError(absl::StrCat("weft-server died: ", strsignal(WTERMSIG(status))));
  } else if (WEXITSTATUS(status) == kCannotRun && last_line.empty()) {
    death_ = absl::NotFoundError("--load needs weft-server, beside this program or on PATH");
  } else if (last_line.empty()) {
    death_ = absl::UnavailableError("weft-server stopped");
  } else {
    death_ = absl::FailedPreconditionError(absl::StripPrefix(last_line, "weft-server: "));
  }
  return death_;
}

}  // namespace weft
