// The flags that `eval` and `tune` share.

#ifndef WEFT_TRAINER_LIST_FLAGS_H_
#define WEFT_TRAINER_LIST_FLAGS_H_

#include <string>
#include <vector>

#include "cli/command.h"
#include "metrics/tokenizer.h"

namespace weft {

inline Flag AddPerSentenceFlag(Command command, int* lines) {
  return command
      .Add("--per-sentence", lines, "The lines for each sentence, in a list without sentence ids")
      .Shown("N")
      .Range(1, 1e9);
}

inline Flag AddTokenizeFlag(Command command, std::string* name, const std::string& help) {
  std::vector<std::string> names;
  for (const auto& entry : MetricTokenizersByName()) names.push_back(entry.first);
  return command.Add("--tokenize", name, help).OneOf(names);
}

}  // namespace weft

#endif  // WEFT_TRAINER_LIST_FLAGS_H_
