#ifndef WEFT_TEXT_ALIGNMENT_H_
#define WEFT_TEXT_ALIGNMENT_H_

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace weft {

// A source token and a target token that translate each other, by position from 0.
struct Link {
  int32_t source = 0;
  int32_t target = 0;

  friend bool operator==(Link a, Link b) { return a.source == b.source && a.target == b.target; }
  friend bool operator<(Link a, Link b) {
    return std::tie(a.source, a.target) < std::tie(b.source, b.target);
  }
};
using Links = std::vector<Link>;

// One phrase pair of a translation. The ranges are half-open.
struct Segment {
  int32_t source_begin = 0;
  int32_t source_end = 0;
  int32_t target_begin = 0;
  int32_t target_end = 0;

  friend bool operator==(const Segment& a, const Segment& b) {
    return std::tie(a.source_begin, a.source_end, a.target_begin, a.target_end) ==
           std::tie(b.source_begin, b.source_end, b.target_begin, b.target_end);
  }
};

// In target order.
using Segmentation = std::vector<Segment>;

class Inflection;

// Source tokens [begin, end) that must be translated as `target`.
struct ForcedSpan {
  // Whether `token` may stand for target[i].
  bool Accepts(size_t i, absl::string_view token) const;

  int32_t begin = 0;
  int32_t end = 0;
  std::vector<std::string> target;
  const Inflection* inflection = nullptr;  // If set, other forms of its words will do too.
};

// Pharaoh links, "0-0 2-1", in the order given.
absl::StatusOr<Links> ParseLinks(absl::string_view text);
std::string FormatLinks(absl::Span<const Link> links);

// Moses' segmentation, "0-1=0 2=1-2": inclusive ranges, source then target.
absl::StatusOr<Segmentation> ParseSegmentation(absl::string_view text);

// That notation has no empty range, so a segment with an empty side is left out.
std::string FormatSegmentation(absl::Span<const Segment> segmentation);

// INVALID_ARGUMENT, naming the link or segment, if it points outside the sentence pair.
absl::Status CheckLinks(absl::Span<const Link> links, size_t source_size, size_t target_size);
absl::Status CheckSegmentation(absl::Span<const Segment> segmentation, size_t source_size,
                               size_t target_size);

}  // namespace weft

#endif  // WEFT_TEXT_ALIGNMENT_H_
