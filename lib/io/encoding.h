#ifndef WEFT_IO_ENCODING_H_
#define WEFT_IO_ENCODING_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

struct UConverter;

namespace weft {

// Converts a stream of bytes to UTF-8. Not thread-safe.
class Transcoder {
 public:
  // Fails if ICU does not know the name.
  static absl::StatusOr<Transcoder> Open(const std::string& encoding);

  // A character may be split between calls. Bytes that do not decode become 0xFF, which is not
  // valid UTF-8, so that the caller finds the fault in the line where it is.
  void Append(absl::string_view bytes, bool last, std::string& out);

  bool from_utf8() const;

 private:
  explicit Transcoder(UConverter* converter);

  std::unique_ptr<UConverter, void (*)(UConverter*)> converter_;
};

// The encoding that the byte-order mark at `start` stands for, or "" if there is none.
std::string EncodingOfByteOrderMark(absl::string_view start);

}  // namespace weft

#endif  // WEFT_IO_ENCODING_H_
