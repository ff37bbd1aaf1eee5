#ifndef WEFT_METRICS_TOKENIZER_H_
#define WEFT_METRICS_TOKENIZER_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

// Text handling for the metrics. It follows sacreBLEU, not Weft's own tokeniser, so that scores
// can be compared with published ones.

namespace weft {

enum class MetricTokenizer {
  kNone,  // Split at white space.
  k13a,   // Also split off punctuation, as WMT's mteval-v13a does.
  kIntl,  // Split off all of Unicode's punctuation and symbols, as mteval-v14 does.
  kChar,  // Each character is a word.
  kZh,    // Each Chinese character is a word, and the rest is split much as by 13a.
};

// sacreBLEU's names.
std::map<std::string, MetricTokenizer> MetricTokenizersByName();
std::string MetricTokenizerName(MetricTokenizer tokenizer);

// White space is all that Python's str.split() takes for it, the no-break space too.
std::vector<std::string> MetricWords(absl::string_view text, MetricTokenizer tokenizer);

// If most of the texts is in a script that is written without spaces, and `tokenizer` leaves whole
// clauses of it as words: the tokeniser to use instead.
std::optional<MetricTokenizer> TokenizerForUnsegmented(absl::Span<const absl::string_view> texts,
                                                       MetricTokenizer tokenizer);

// By Unicode's full mappings, whatever the locale.
std::string MetricLowercase(absl::string_view text);

}  // namespace weft

#endif  // WEFT_METRICS_TOKENIZER_H_
