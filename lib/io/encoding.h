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

  // A character may be split between calls. On an error, `out` has all the text before it.
  absl::Status Append(absl::string_view bytes, bool last, std::string& out);

 private:
  Transcoder(std::string encoding, UConverter* converter);

  std::string encoding_;
  std::unique_ptr<UConverter, void (*)(UConverter*)> converter_;
};

// The encoding of a file that begins with `start`, or "" for UTF-8. A byte-order mark decides,
// then bytes that are plainly UTF-16 or UTF-8, and only then `named`: one --encoding serves all
// the files of a command, and editors re-encode a file without changing what it declares.
std::string DetectEncoding(absl::string_view start, const std::string& named);

// Whether `start` may be the first bytes of a byte-order mark or of a UTF-16 character.
bool NeedsMoreToDetectEncoding(absl::string_view start);

}  // namespace weft

#endif  // WEFT_IO_ENCODING_H_
