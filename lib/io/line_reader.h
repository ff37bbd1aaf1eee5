#ifndef WEFT_IO_LINE_READER_H_
#define WEFT_IO_LINE_READER_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace weft {

struct InputOptions {
  // A legacy code page, by any name that ICU knows. Empty: UTF-8, or UTF-16 if it looks so.
  std::string encoding;
  // A longer line is an error.
  size_t max_line_bytes = 16 << 20;
  // Composes accents (NFC). Off for a reader that gives its lines back as they came.
  bool normalize = true;
};

// The one way to read users' text. Takes gzip, xz and zstd; UTF-8 with or without a byte-order
// mark; UTF-16; CRLF; and a missing last newline. Gives valid UTF-8. Not thread-safe.
class LineReader {
 public:
  // "-" is standard input. On a pipe, a line is given as soon as it has arrived.
  static absl::StatusOr<LineReader> Open(const std::filesystem::path& path,
                                         const InputOptions& options = {});

  // Reads bytes in memory as if they were a file called `name`.
  static LineReader FromBytes(std::string name, std::string bytes,
                              const InputOptions& options = {});

  LineReader(LineReader&&) noexcept;
  LineReader& operator=(LineReader&&) noexcept;
  ~LineReader();

  // Moves to the next line. False at the end or on an error: check status() after the loop.
  bool Next();

  // Without its line ending. Valid until Next().
  absl::string_view line() const;
  const absl::Status& status() const;

  // Whether Next() can answer without waiting for a pipe or a terminal.
  bool Ready();

  // The first bytes, decompressed but not decoded, to recognise a format by. Call before Next().
  absl::string_view Peek(size_t bytes);

  // The same decoded, with any invalid bytes left in. Call before Next().
  std::string PeekText(size_t bytes);

  // The encoding that the file itself names. `InputOptions::encoding` wins. Call before Next().
  void DeclareEncoding(const std::string& encoding);

  // In place of Next(), for a format without lines, such as XML: line() is then a line with its
  // ending, or a part of a long one, and is not normalised.
  bool NextPiece();

  const std::string& name() const;
  uint64_t line_number() const;

  // INVALID_ARGUMENT: "name:line: cause".
  absl::Status Error(absl::string_view cause) const;

 private:
  class Impl;
  explicit LineReader(std::unique_ptr<Impl> impl);
  std::unique_ptr<Impl> impl_;
};

absl::StatusOr<std::vector<std::string>> ReadLines(const std::filesystem::path& path,
                                                   const InputOptions& options = {});

// Fails, saying what the file is, if it is a language model and not text. Call before Next().
absl::Status RefuseLanguageModel(LineReader& reader);

}  // namespace weft

#endif  // WEFT_IO_LINE_READER_H_
