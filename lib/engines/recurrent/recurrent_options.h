#ifndef WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_
#define WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <string>

namespace weft {

struct RecurrentOptions {
  std::string quality = "standard";  // Only "best" trains the models.
  int embedding = 128;               // Like `state`, a multiple of 64.
  int state = 192;
  // How many words each model reads in training, counting the mean of a pair's two sides. Unset:
  // chosen so that the time is bounded.
  std::optional<int> words;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_RECURRENT_OPTIONS_H_
