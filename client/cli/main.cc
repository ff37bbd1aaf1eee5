#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>

#include <cstdlib>

#include "client/cli/commands.h"

int main(int argc, char** argv) {
  // Both libraries log failures that also come back as a status, and a failure is one line.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) {
    gpr_set_log_function([](gpr_log_func_args*) {});
    google::protobuf::SetLogHandler(nullptr);
  }
  return weft::RunProgram("weft", "Translates, scores n-best lists and queries language models.",
                          argc, argv, [](weft::Command program) {
                            weft::AddTranslateCommand(program);
                            weft::AddScoreCommand(program);
                            weft::AddQueryLmCommand(program);
                            weft::AddPredictCommand(program);
                            weft::AddModelsCommand(program);
                          });
}
