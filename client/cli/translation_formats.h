#ifndef WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_
#define WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"
#include "decode/weights.h"
#include "weft/v1/weft.pb.h"

namespace weft {

// A line of a Moses n-best list. Its links count the space-separated words of `source` and of the
// text, as a reader will; the segmentation is given only where those words are the tokens.
std::string FormatNBestLine(uint64_t id, absl::string_view source,
                            const v1::Translation& translation);

// For --explain: which source words gave which target words, and what each feature added.
std::string ExplainTranslation(const v1::Translation& translation, const Weights& weights);

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_
