#ifndef WEFT_CLIENT_CLI_SCORE_ENCODING_H_
#define WEFT_CLIENT_CLI_SCORE_ENCODING_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"
#include "nbest/entry.h"

namespace weft {
namespace v1 {
class ScoreNBestRequest;
}  // namespace v1

// Writes an NBestList in wire format. Building a message for every hypothesis and link would take
// longer than reading the list does.
class ListEncoder {
 public:
  void SetSource(absl::string_view source);

  // Adds the entry's text. If `aligned`, also its links, or else its segmentation: no feature reads
  // a segmentation where there are links.
  void AddHypothesis(const NBestEntry& entry, bool aligned);

  // Adds the list, if one was begun, to `request`, and starts the next. The server reads it like
  // any other, but request.lists() does not show it.
  void MoveTo(v1::ScoreNBestRequest& request);

 private:
  // Where to write up to `bytes` more.
  char* Room(size_t bytes);

  std::string buffer_;
  size_t size_ = 0;  // Of the part in use.
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_SCORE_ENCODING_H_
