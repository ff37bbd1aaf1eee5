#ifndef WEFT_TEXT_TOKENIZE_WORD_BREAKS_H_
#define WEFT_TEXT_TOKENIZE_WORD_BREAKS_H_

#include <cstddef>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// Cuts a run of unspaced letters into words by ICU's dictionaries. Gives their lengths in bytes.
std::vector<size_t> WordLengths(absl::string_view run);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_WORD_BREAKS_H_
