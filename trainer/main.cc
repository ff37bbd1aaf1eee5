#include "base/parallel/threads.h"
#include "io/line_reader.h"
#include "trainer/commands.h"

namespace weft {

void AddThreadsFlag(Command command, int* threads) {
  *threads = AvailableCores();
  command.Add("--threads", threads, "Threads to use").Shown("N").Range(1, 1024);
}

void AddEncodingFlag(Command command, InputOptions* input) {
  command.Add("--encoding", &input->encoding, "Code page of the input, if not UTF-8 or UTF-16")
      .Shown("NAME");
}

}  // namespace weft

int main(int argc, char** argv) {
  return weft::RunProgram("weft-train", "Makes, tunes and evaluates Weft's models.", argc, argv,
                          [](weft::Command program) {
                            weft::AddBuildCommand(program);
                            weft::AddClassesCommand(program);
                            weft::AddAlignCommand(program);
                            weft::AddLmCommand(program);
                            weft::AddMixCommand(program);
                            weft::AddTuneCommand(program);
                            weft::AddEvalCommand(program);
                            weft::AddExportCommand(program);
                          });
}
