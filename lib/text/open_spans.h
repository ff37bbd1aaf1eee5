#ifndef WEFT_TEXT_OPEN_SPANS_H_
#define WEFT_TEXT_OPEN_SPANS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// The text with each protected span replaced by the runs of letters and digits in it. A span
// without two letters in a row, such as "%s" or "{0}", stays.
std::string WithSpansOpened(const Analyzer& analyzer, absl::string_view text);

}  // namespace weft

#endif  // WEFT_TEXT_OPEN_SPANS_H_
