#ifndef WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
#define WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_

#include <optional>

namespace weft {

struct CombinedOptions {
  int max_phrase_length = 5;  // Of the source side; the target may be two words longer.
  int table_limit = 30;
  std::optional<int> distortion_limit;  // Unset: chosen from the data.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
