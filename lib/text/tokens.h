#ifndef WEFT_TEXT_TOKENS_H_
#define WEFT_TEXT_TOKENS_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// Splits text that is already tokenised, at ASCII white space, U+0085, U+2028 and U+2029, and
// appends the tokens. They point into `text`.
void AppendTokens(absl::string_view text, std::vector<absl::string_view>& tokens);

size_t CountTokens(absl::string_view text);

std::vector<std::string> SplitTokens(absl::string_view text);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENS_H_
