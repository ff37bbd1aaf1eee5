#ifndef WEFT_NBEST_LIST_FORMAT_H_
#define WEFT_NBEST_LIST_FORMAT_H_

#include "absl/status/statusor.h"
#include "nbest/lookahead.h"
#include "nbest/options.h"

namespace weft {

enum class ListFormat {
  kMoses,  // Also Marian's, cdec's and Joshua's.
  kFairseq,
  kSockeye,
  kKaldi,
  // The rest have no ids.
  kScoreBarsText,
  kTextTabScore,
  kScoreTabText,
  kCostTabText,
  kText,
};

inline bool HasIds(ListFormat format) { return format < ListFormat::kScoreBarsText; }

// The shape of its lines, for a message.
absl::string_view DescribeFormat(ListFormat format);

// Tells the format from the first lines, and uses none up. It waits for a second line of a pipe
// only if the first leaves doubt.
absl::StatusOr<ListFormat> RecognizeList(LookaheadLines& lines, const NBestOptions& options);

// "H-12<TAB>rest".
struct FairseqLine {
  char kind = 0;
  uint64_t id = 0;
  absl::string_view rest;
};
std::optional<FairseqLine> SplitFairseqLine(absl::string_view line);

}  // namespace weft

#endif  // WEFT_NBEST_LIST_FORMAT_H_
