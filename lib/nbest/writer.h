#ifndef WEFT_NBEST_WRITER_H_
#define WEFT_NBEST_WRITER_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "nbest/entry.h"

namespace weft {

// "id ||| text ||| features ||| total", then the segmentation and the links if there are any,
// without a newline. In the text, line breaks become spaces, and bars that a reader would take for
// a field separator or a phrase marker become "&#124;".
std::string FormatMosesLine(uint64_t id, absl::string_view text,
                            absl::Span<const NamedValues> features, double total,
                            absl::Span<const Segment> segmentation = {},
                            absl::Span<const Link> links = {});

// Appends the entry's lines as they came, with `added` after its own features and in their style.
// `total` replaces its total, if it has a field for one. The preamble is left to the caller.
void AppendWithFeatures(const NBestEntry& entry, absl::Span<const NamedValues> added,
                        std::optional<double> total, std::string& out);

}  // namespace weft

#endif  // WEFT_NBEST_WRITER_H_
