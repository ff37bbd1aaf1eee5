#ifndef WEFT_SERVER_REQUEST_LINKS_H_
#define WEFT_SERVER_REQUEST_LINKS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/alignment.h"

namespace weft {

// The links of a ScoreNBestRequest, read straight from its binary form. They are most of such a
// request, and Protocol Buffers would build a message for each.
class RequestLinks {
 public:
  // Gives `rest` the request without them, to be decoded as usual. Unset if the request is damaged
  // or is written in an unusual way: the whole of it is then for the usual decoder.
  static std::optional<RequestLinks> Take(absl::string_view request, std::string& rest);

  absl::Span<const Link> Of(size_t list, size_t hypothesis) const {
    const uint32_t* const starts = &starts_[first_hypotheses_[list] + hypothesis];
    return {links_.data() + starts[0], starts[1] - starts[0]};
  }

 private:
  enum Level { kRequest, kList, kHypothesis };

  template <Level kLevel>
  bool Copy(absl::string_view message, std::string& rest);
  bool AddLink(absl::string_view message);

  Links links_;
  std::vector<uint32_t> starts_;            // Of each hypothesis' links, and then their end.
  std::vector<uint32_t> first_hypotheses_;  // By list.
};

}  // namespace weft

#endif  // WEFT_SERVER_REQUEST_LINKS_H_
