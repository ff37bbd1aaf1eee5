#ifndef WEFT_NBEST_ENTRY_H_
#define WEFT_NBEST_ENTRY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "nbest/named_values.h"
#include "nbest/subwords.h"
#include "text/alignment.h"

namespace weft {

// Where in an entry's lines new things go.
struct EntryLayout {
  size_t features_end = 0;
  absl::string_view features_lead = " ";  // What comes before the first new feature.
  LabelStyle style = LabelStyle::kMoses;
  size_t total_begin = 0;  // Equal to total_end if the total is not to be replaced.
  size_t total_end = 0;
};

// One hypothesis of an n-best list.
struct NBestEntry {
  uint64_t id = 0;
  uint64_t line_number = 0;
  absl::Status fault;  // Set if one of its lines does not decode; see NBestOptions.
  JoinedText target;   // Without phrase markers.
  std::vector<NamedValues> features;
  std::optional<double> total;
  std::optional<std::string> source;  // Only fairseq and Sockeye give it.

  // Positions count the tokens as written, until AlignToWords().
  Links links;
  Segmentation segmentation;
  // The links are a neural decoder's. They may reach the sentence's end, or count pieces that the
  // text does not show.
  bool attention_links = false;

  // Moses subtracts 100 from the total for each unknown word, and lists no feature for it. This is
  // that penalty, less the one of the sentence's first hypothesis; unset for other decoders.
  std::optional<double> hidden_penalty;

  // As they came, with newlines: the lines before it that belong to no hypothesis, then its own.
  // Of a list that has no place for features, `lines` is the hypothesis in Moses' format.
  std::string preamble;
  std::string lines;
  EntryLayout layout;
};

// Features that a weights file can name although no list has them.
inline constexpr absl::string_view kTotalFeature = "Total";
inline constexpr absl::string_view kUnknownWordFeature = "UnknownWordPenalty0";

// Those two, where the entry has a value for them and lists nothing of the same name.
std::vector<NamedValues> ImpliedFeatures(const NBestEntry& entry);

// Whether `weights` were made for a list like this entry's, with the features `added`. Fails if one
// is for a dense feature that is absent, and warns of dense features that have no weight.
absl::Status CheckWeightsFit(const NBestEntry& entry, absl::Span<const std::string> added,
                             absl::Span<const NamedValues> weights);

// Makes the links and the segmentation count whole words. Fails if one points outside the pair.
absl::Status AlignToWords(const JoinedText& source, NBestEntry& entry);

}  // namespace weft

#endif  // WEFT_NBEST_ENTRY_H_
