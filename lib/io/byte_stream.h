#ifndef WEFT_IO_BYTE_STREAM_H_
#define WEFT_IO_BYTE_STREAM_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace weft {

// A source of bytes that are read a block at a time, and whose start can be looked at first. An
// error ends the stream. Not thread-safe.
class ByteStream {
 public:
  static constexpr size_t kBlockBytes = 64 << 10;

  explicit ByteStream(std::string name) : name_(std::move(name)) {}
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  virtual ~ByteStream() = default;

  // Appends a block of bytes, perhaps an empty one.
  void Read(std::string& out);

  // Whether Read() would not wait for a pipe.
  bool Ready() { return !ahead_.empty() || ended_ || CanProduce(); }

  // The next `bytes` bytes, or all that are left. Read() will still give them.
  absl::string_view Peek(size_t bytes);

  // Reads ahead until start() is long enough to tell a format by. It never waits beyond the first
  // newline, so a line on a pipe is not held up. Without `wait`, false if it would have to wait.
  bool ReadStart(bool wait = true);
  absl::string_view start() const { return ahead_; }

  // The size of the file as it is stored, before any decompression. Of a pipe, what has come so
  // far.
  virtual uint64_t stored_size() const = 0;

  bool ended() const { return ended_ && ahead_.empty(); }
  const absl::Status& status() const { return status_; }
  const std::string& name() const { return name_; }

 protected:
  // Appends a block to `out`, and says whether more may follow.
  virtual absl::StatusOr<bool> Produce(std::string& out) = 0;
  // Whether Produce() would not wait for a pipe.
  virtual bool CanProduce() { return true; }

 private:
  void Pull(std::string& out);

  const std::string name_;
  std::string ahead_;  // Produced, but not yet given by Read().
  bool ended_ = false;
  absl::Status status_;
};

// The bytes of a file or pipe, decompressed. "-" is standard input.
absl::StatusOr<std::unique_ptr<ByteStream>> OpenBytes(const std::filesystem::path& path);

// Bytes in memory, as they are.
std::unique_ptr<ByteStream> BytesOf(std::string name, std::string bytes);

}  // namespace weft

#endif  // WEFT_IO_BYTE_STREAM_H_
