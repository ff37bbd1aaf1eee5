#ifndef WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
#define WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_

#include <optional>
#include <string>
#include <vector>

namespace weft {

struct CombinedOptions {
  int max_phrase_length = 5;  // The most source words of a pair. The target may have two more.
  // The most source words of a pair that was seen once, or one fewer if a word at any of its edges
  // has no link. The target may have one more. If unset, all such pairs are kept.
  std::optional<int> rare_phrase_length;
  std::vector<std::string> search_lms = {"word", "fullibm"};
  int table_limit = 20;
  std::optional<int> distortion_limit;  // Unset: chosen from the data.
  bool quantize = false;                // Scores and weights are stored in 8 bits.
  bool logs_counts = true;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_COMBINED_OPTIONS_H_
