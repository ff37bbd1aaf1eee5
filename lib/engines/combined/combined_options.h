#ifndef WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
#define WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

namespace weft {

struct CombinedOptions {
  int max_phrase_length = 5;  // Of the source side; the target may be two words longer.
  // The same for a pair that was seen once. Its target may be one word longer, and its source must
  // be one shorter if a word at any of its edges has no link. Unset: all are kept.
  std::optional<int> rare_phrase_length;
  std::vector<std::string> search_lms = {"word", "fullibm"};
  int table_limit = 20;
  std::optional<int> distortion_limit;  // Unset: chosen from the data.
  bool quantize = false;                // Scores and weights are stored in 8 bits.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
