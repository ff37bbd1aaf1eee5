#ifndef WEFT_CLI_INPUT_FLAGS_H_
#define WEFT_CLI_INPUT_FLAGS_H_

#include "cli/command.h"
#include "io/line_reader.h"

namespace weft {

inline void AddEncodingFlag(Command command, InputOptions* input) {
  command.Add("--encoding", &input->encoding, "Encoding of every file without a byte-order mark")
      .Shown("NAME");
}

// For a command that reads a corpus or a glossary.
inline void AddColumnsFlag(Command command, InputOptions* input) {
  command
      .Add("--columns", &input->columns,
           "A table's source and target columns, from 1 or by heading")
      .Shown("S,T");
}

}  // namespace weft

#endif  // WEFT_CLI_INPUT_FLAGS_H_
