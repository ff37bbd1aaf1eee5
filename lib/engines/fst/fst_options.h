#ifndef WEFT_ENGINES_FST_FST_OPTIONS_H_
#define WEFT_ENGINES_FST_FST_OPTIONS_H_

#include <optional>
#include <string>

namespace weft {

// The fst engine's. What is unset takes its default, or is chosen on the dev set.
struct TransducerBuildOptions {
  std::optional<int> order;
  std::optional<int> choices;
  std::string reordering = "auto";  // Or none, output or source.
  std::optional<int> window;
};

}  // namespace weft

#endif  // WEFT_ENGINES_FST_FST_OPTIONS_H_
