#ifndef WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_
#define WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_

#include <optional>
#include <string>

namespace weft {

// What is unset follows from the quality.
struct RecurrentOptions {
  std::string quality = "standard";
  std::optional<int> embedding;  // Like `state`, a multiple of 64.
  std::optional<int> state;
  // How many words each network reads in training, counting the mean of a pair's two sides. 0
  // leaves them out.
  std::optional<int> words;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_
