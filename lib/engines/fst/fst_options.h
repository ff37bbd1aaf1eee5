#ifndef WEFT_ENGINES_FST_FST_OPTIONS_H_
#define WEFT_ENGINES_FST_FST_OPTIONS_H_

#include <optional>
#include <string>

namespace weft {

struct FstOptions {
  int order = 3;
  int choices = 20;  // Per source word, at most PairTable::kMostChoices.
  // The engine's defaults. What is "auto" or unset is chosen on the dev set.
  std::string reordering = "auto";  // Or none, output or source.
  std::optional<int> window = std::nullopt;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_FST_OPTIONS_H_
