#ifndef WEFT_IO_LINE_READER_H_
#define WEFT_IO_LINE_READER_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/byte_stream.h"

namespace weft {

// What a LineReader does with a bad line: one that does not decode, or that holds a NUL byte.
enum class BadLines {
  kFail,  // Reading ends with an error.
  // The line is given with U+FFFD for each bad byte, and TakeFault() says what was wrong with it.
  kReport,
  // The same, for a caller that skips such lines. At the end they are counted in a warning, or in
  // an error if they are more than one in a hundred.
  kSkipFew,
  kKeepBytes,  // Unless the file is converted from another encoding, no line is checked.
};

// What stands for a bad byte in a line.
inline constexpr absl::string_view kReplacementCharacter = "\uFFFD";

struct InputOptions {
  InputOptions With(BadLines policy) const {
    InputOptions options = *this;
    options.bad_lines = policy;
    return options;
  }

  // Any name that ICU knows. Only a byte-order mark overrides it. If it is empty, the encoding is
  // the one that the file declares, or else UTF-8.
  std::string encoding;
  // A longer line is an error.
  size_t max_line_bytes = 16 << 20;
  // Composes accents (NFC). Off for a reader that gives its lines back as they came.
  bool normalize = true;
  BadLines bad_lines = BadLines::kFail;
  // "S,T": the source and target columns of a corpus that is a table, from 1 or by heading.
  std::string columns = {};
};

// The one way to read users' text. It decodes the bytes, takes LF, CRLF and a missing last newline,
// and gives lines of valid UTF-8. Not thread-safe.
class LineReader {
 public:
  // Decompresses the file. "-" is standard input. On a pipe, a line is given as soon as it has
  // arrived.
  static absl::StatusOr<LineReader> Open(const std::filesystem::path& path,
                                         const InputOptions& options = {});

  // Reads bytes in memory as if they were an uncompressed file called `name`.
  static LineReader FromBytes(std::string name, std::string bytes,
                              const InputOptions& options = {});

  LineReader(std::unique_ptr<ByteStream> bytes, const InputOptions& options);
  LineReader(LineReader&&) noexcept;
  LineReader& operator=(LineReader&&) noexcept;
  ~LineReader();

  // Moves to the next line. False at the end or on an error: check status() after the loop.
  bool Next();

  // Without its line ending. Valid until Next().
  absl::string_view line() const;
  const absl::Status& status() const;

  // "name:line: cause" of the first bad line since the last call, or OK. See BadLines.
  absl::Status TakeFault();
  bool has_bad_lines() const;

  // Whether Next() can answer without waiting for a pipe or a terminal.
  bool Ready();

  // The first bytes, decompressed but not decoded, to recognise a format by. Call before Next().
  absl::string_view Peek(size_t bytes);

  // The same decoded, with any invalid bytes left in. Call before Next().
  std::string PeekText(size_t bytes);

  // Gives the encoding that the file names in its ASCII header, or "". Call before Next().
  absl::Status DeclareEncoding(const std::string& encoding);

  // In place of Next(), for a format without lines, such as XML: line() is then a line with its
  // ending, or a part of a long one, and is not normalised.
  bool NextPiece();

  const std::string& name() const;
  uint64_t line_number() const;

  // INVALID_ARGUMENT: "name:line: cause".
  absl::Status Error(absl::string_view cause) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

absl::StatusOr<std::vector<std::string>> ReadLines(const std::filesystem::path& path,
                                                   const InputOptions& options = {});

// Fails, saying what the file is, if it is a language model and not text. Call before Next().
absl::Status RefuseLanguageModel(LineReader& reader);

}  // namespace weft

#endif  // WEFT_IO_LINE_READER_H_
