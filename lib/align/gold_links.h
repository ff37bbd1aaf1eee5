#ifndef WEFT_ALIGN_GOLD_LINKS_H_
#define WEFT_ALIGN_GOLD_LINKS_H_

#include <filesystem>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "io/line_reader.h"
#include "text/alignment.h"

namespace weft {

// The reference alignment of one pair. Both are sorted, and `possible` holds `sure`.
struct GoldLinks {
  Links sure;
  Links possible;
};

// A line for each of the first pairs of `corpus`: "0-0" is a sure link, and "1?2" or "1p2" a
// possible one. Or a line for each link, "pair source target S" or "P". Positions may count from 1,
// which a note reports. Fails, naming the line, if a link lies outside its pair.
absl::StatusOr<std::vector<GoldLinks>> ReadGoldLinks(const std::filesystem::path& path,
                                                     const ParallelCorpus& corpus,
                                                     const InputOptions& options = {});

// As Och and Ney define them, from 0 to 1.
struct AlignmentQuality {
  double precision = 0;
  double recall = 0;
  double error_rate = 0;
};

// Of the first gold.size() of `links`.
AlignmentQuality CompareWithGold(const CorpusLinks& links, absl::Span<const GoldLinks> gold);

}  // namespace weft

#endif  // WEFT_ALIGN_GOLD_LINKS_H_
