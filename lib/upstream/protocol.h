#ifndef WEFT_UPSTREAM_PROTOCOL_H_
#define WEFT_UPSTREAM_PROTOCOL_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "upstream/answer.h"
#include "upstream/options.h"

namespace weft {

// How one kind of service is asked, and how its answers are read.
class Protocol {
 public:
  static std::unique_ptr<const Protocol> For(const UpstreamOptions& options);

  virtual ~Protocol() = default;

  // The path of the call, given the path in the operator's URL without a final slash.
  virtual std::string Path(absl::string_view given) const = 0;

  // Beside the content type.
  virtual std::vector<std::string> Headers() const { return {}; }

  // The most sentences in a call.
  virtual size_t batch_size() const = 0;

  // The JSON of a call. With `plain` it leaves out the parameters that some services reject.
  virtual std::string Write(const LanguagePair& languages, absl::Span<const std::string> sentences,
                            bool plain) const = 0;

  // An answer for each sentence, whatever `body` holds.
  virtual std::vector<UpstreamAnswer> Read(absl::string_view body,
                                           absl::Span<const std::string> sentences) const = 0;
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_PROTOCOL_H_
