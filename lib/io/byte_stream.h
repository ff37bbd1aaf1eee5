#ifndef WEFT_IO_BYTE_STREAM_H_
#define WEFT_IO_BYTE_STREAM_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "io/decompressor.h"

namespace weft {

// The bytes of a file, pipe or string, decompressed if they are gzip, xz or zstd.
class ByteStream {
 public:
  // Takes the descriptor, and closes it.
  explicit ByteStream(int descriptor) : descriptor_(descriptor) {}
  explicit ByteStream(std::string bytes) : input_(std::move(bytes)), input_ended_(true) {}
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  ~ByteStream();

  // Appends a block of bytes, perhaps an empty one. Waits for a pipe once at most.
  absl::Status Read(std::string& out);

  // Whether Read() would not wait.
  bool Ready() const;
  bool ended() const { return ended_; }

 private:
  bool NeedsInput() const;
  absl::Status ReadDescriptor(std::string& out);
  absl::Status Decompress(std::string& out);

  int descriptor_ = -1;
  std::string input_;  // Read from the descriptor; the first `used_` bytes are done with.
  size_t used_ = 0;
  bool input_ended_ = false;
  bool recognized_ = false;
  bool output_pending_ = false;  // The decompressor may hold more without being fed.
  bool ended_ = false;
  std::unique_ptr<Decompressor> decompressor_;
};

}  // namespace weft

#endif  // WEFT_IO_BYTE_STREAM_H_
