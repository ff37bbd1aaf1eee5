#ifndef WEFT_LM_ARPA_LINES_H_
#define WEFT_LM_ARPA_LINES_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/byte_stream.h"
#include "io/encoding.h"

namespace weft {

// The lines of an ARPA file. To other toolkits a word is any bytes, so unlike LineReader this gives
// a line that is not UTF-8 as it is. It takes the same compression and encodings. Not thread-safe.
class ArpaLines {
 public:
  // "-" is standard input. `encoding` is as in InputOptions.
  static absl::StatusOr<std::unique_ptr<ArpaLines>> Open(const std::filesystem::path& path,
                                                         const std::string& encoding);

  // The first bytes, decompressed but not decoded.
  absl::string_view start() const { return start_; }

  // False at the end or on an error: check status().
  bool Next();

  // Valid until Next(). It may end in a carriage return.
  absl::string_view line() const { return line_; }
  uint64_t line_number() const { return line_number_; }
  const std::string& name() const { return name_; }
  const absl::Status& status() const { return status_; }

  // INVALID_ARGUMENT: "name:line: cause".
  absl::Status Error(absl::string_view cause) const;

 private:
  ArpaLines(std::string name, int descriptor) : name_(std::move(name)), stream_(descriptor) {}

  absl::Status Start(const std::string& encoding);
  absl::Status Fill();

  std::string name_;
  ByteStream stream_;
  std::optional<Transcoder> transcoder_;
  absl::Status deferred_;  // Of the stream; reported once the lines before it have been given.
  absl::Status status_;
  std::string start_;
  std::string text_;
  size_t begin_ = 0;  // What is before it in `text_` has been given.
  char newline_ = '\n';
  absl::string_view line_;
  uint64_t line_number_ = 0;
};

}  // namespace weft

#endif  // WEFT_LM_ARPA_LINES_H_
