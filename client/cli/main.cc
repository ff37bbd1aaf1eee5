#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include <cstdlib>

#include "absl/base/config.h"
#include "absl/synchronization/mutex.h"
#include "client/cli/commands.h"

#ifdef ABSL_HAVE_ADDRESS_SANITIZER
// After a failed TLS handshake, gRPC's threads leave memory of OpenSSL's behind at exit. This
// program never calls OpenSSL itself.
extern "C" const char* __lsan_default_suppressions() { return "leak:libcrypto.so"; }
extern "C" const char* __lsan_default_options() { return "print_suppressions=0"; }
#endif

int main(int argc, char** argv) {
  // Debian's Abseil tracks the order of every lock that gRPC takes, which is slow.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // Both libraries log failures that also come back as a status, and a failure is one line.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) {
    gpr_set_log_function([](gpr_log_func_args*) {});
    google::protobuf::SetLogHandler(nullptr);
  }
  return weft::RunProgram("weft",
                          "Translates, checks translations, scores n-best lists, aligns words and "
                          "queries language models.",
                          argc, argv, [](weft::Command program) {
                            weft::AddTranslateCommand(program);
                            weft::AddCheckCommand(program);
                            weft::AddScoreCommand(program);
                            weft::AddQueryLmCommand(program);
                            weft::AddPredictCommand(program);
                            weft::AddAlignPairsCommand(program);
                            weft::AddModelsCommand(program);
                          });
}
