#ifndef WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_
#define WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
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

// As "negation:4-7/-,number:9-11/12-14": each kind, with its characters in the source and in the
// translation.
std::string FormatProblems(const google::protobuf::RepeatedPtrField<v1::Problem>& problems);

// A line of the confidence, the problems and the text. The text is last, as it may hold tabs.
absl::StatusOr<std::string> FormatWithConfidence(const v1::Translation& translation);

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_TRANSLATION_FORMATS_H_
