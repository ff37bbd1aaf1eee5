#ifndef WEFT_NBEST_READER_H_
#define WEFT_NBEST_READER_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/line_reader.h"
#include "nbest/entry.h"

namespace weft {

struct NBestOptions {
  std::string encoding;  // As in InputOptions.
  bool join_subwords = true;
  bool read_alignments = true;  // Links and segmentations take most of the time to read.
  bool keep_features = true;    // False: after the first hypothesis they may be only checked.
};

// Reads the n-best lists of Moses, old Moses, Marian, cdec, Joshua and fairseq, told apart by
// content, a hypothesis at a time. Ids may come in any order. Not thread-safe.
class NBestReader {
 public:
  // "-" is standard input.
  static absl::StatusOr<NBestReader> Open(const std::filesystem::path& path,
                                          const NBestOptions& options = {});
  NBestReader(LineReader lines, NBestOptions options)
      : lines_(std::move(lines)), options_(std::move(options)) {}

  // Replaces `entry` with the next hypothesis; false at the end. An error names the line.
  absl::StatusOr<bool> Next(NBestEntry& entry);

  // Whether the next line is there without waiting for a pipe.
  bool Ready() { return held_ || lines_.Ready(); }

  // At the end: the lines after the last hypothesis that belong to none.
  const std::string& trailer() const { return passed_; }

  const std::string& name() const { return lines_.name(); }

  // INVALID_ARGUMENT: "name:line: cause". Thread-safe.
  absl::Status Error(uint64_t line_number, absl::string_view cause) const;

 private:
  enum class Format { kUnknown, kMoses, kFairseq };

  bool NextLine();
  absl::Status Recognize(absl::string_view line);
  absl::Status ReadMoses(NBestEntry& entry);
  absl::StatusOr<bool> ReadFairseq(NBestEntry& entry);

  LineReader lines_;
  NBestOptions options_;
  Format format_ = Format::kUnknown;
  bool held_ = false;  // The current line has been looked at, but not used.
  std::string passed_;
  absl::Status unrecognized_;  // For the first line, should it not turn out to be fairseq's log.

  std::optional<bool> has_totals_;
  std::optional<uint64_t> id_;  // The sentence that these two belong to.
  double first_total_ = 0;
  std::string source_;
};

}  // namespace weft

#endif  // WEFT_NBEST_READER_H_
