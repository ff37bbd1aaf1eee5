#ifndef WEFT_METRICS_TOKENIZER_H_
#define WEFT_METRICS_TOKENIZER_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Text handling for the metrics. It follows sacreBLEU, not Weft's own tokeniser, so that scores
// can be compared with published ones.

namespace weft {

enum class MetricTokenizer {
  kNone,  // Split at white space.
  k13a,   // Also split off punctuation, as WMT's mteval-v13a does.
};

// White space is all that Python's str.split() takes for it, the no-break space too.
std::vector<std::string> MetricWords(absl::string_view text, MetricTokenizer tokenizer);

// By Unicode's full mappings, whatever the locale.
std::string MetricLowercase(absl::string_view text);

}  // namespace weft

#endif  // WEFT_METRICS_TOKENIZER_H_
