#ifndef WEFT_IO_DECOMPRESSOR_H_
#define WEFT_IO_DECOMPRESSOR_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace weft {

// Streams gzip, xz or zstd. Several compressed streams end to end read as one.
class Decompressor {
 public:
  // For data that starts with `start`; null if it is not compressed. Fails, saying what to do,
  // for an archive or a kind of compression that is recognised but not read.
  static absl::StatusOr<std::unique_ptr<Decompressor>> For(absl::string_view start);

  // Whether `start` is too short for For() to tell.
  static bool NeedsMoreToTell(absl::string_view start);

  Decompressor() = default;
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  virtual ~Decompressor() = default;

  // Removes what it used from `input`, and returns the number of bytes written.
  virtual absl::StatusOr<size_t> Run(absl::string_view& input, absl::Span<char> output) = 0;

  // Whether the data may end here.
  bool AtBoundary() const { return at_boundary_; }

 protected:
  bool at_boundary_ = true;
};

}  // namespace weft

#endif  // WEFT_IO_DECOMPRESSOR_H_
