#ifndef WEFT_NBEST_READER_H_
#define WEFT_NBEST_READER_H_

#include <cstdint>
#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/line_reader.h"
#include "nbest/entry.h"
#include "nbest/list_format.h"
#include "nbest/lookahead.h"
#include "nbest/options.h"

namespace weft {

// Counts the lines of a file when asked. It gives nothing for a pipe, which that would use up.
SentenceCounter LineCounter(std::filesystem::path path, std::string encoding);

// Reads an n-best list of any ListFormat, told by content, a hypothesis at a time. Ids count from
// 0, whatever the list's own do, and may come in any order. Not thread-safe.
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
  bool Ready() { return held_ || !pending_.empty() || lines_.Ready(); }

  // After Next().
  ListFormat format() const { return format_.value_or(ListFormat::kMoses); }
  int per_sentence() const { return options_.per_sentence; }

  // At the end: the lines after the last hypothesis that belong to none.
  const std::string& trailer() const { return passed_; }

  const std::string& name() const { return lines_.name(); }

  // INVALID_ARGUMENT: "name:line: cause". Thread-safe.
  absl::Status Error(uint64_t line_number, absl::string_view cause) const;

 private:
  absl::Status Error(absl::string_view cause) const { return Error(lines_.line_number(), cause); }
  absl::Status WrongShape() const;

  absl::Status Start();
  absl::Status FindPerSentence();
  bool NextLine();
  bool OnlyPaddingIsLeft();

  // Each is false for a line that starts no hypothesis.
  absl::StatusOr<bool> ReadLine(NBestEntry& entry);
  absl::StatusOr<bool> ReadMoses(NBestEntry& entry);
  absl::StatusOr<bool> ReadFairseq(NBestEntry& entry);
  absl::StatusOr<bool> ReadSockeye(NBestEntry& entry);
  absl::StatusOr<bool> ReadKaldi(NBestEntry& entry);
  absl::StatusOr<bool> ReadWithoutId(NBestEntry& entry);
  bool TakePending(NBestEntry& entry);

  LookaheadLines lines_;
  NBestOptions options_;
  std::optional<ListFormat> format_;
  bool held_ = false;  // The current line has been looked at, but not used.
  std::string passed_;

  std::optional<bool> has_totals_;
  std::optional<uint64_t> id_;  // The sentence that `first_total_` and `source_` belong to.
  double first_total_ = 0;      // The total of its first hypothesis, in a Moses list.
  std::string source_;          // Its source, in a fairseq list.

  uint64_t records_ = 0;            // Lines read of a list without ids, or of Sockeye's.
  uint64_t first_id_ = 1;           // The id that Sockeye's list counts from.
  std::deque<NBestEntry> pending_;  // The rest of a line that holds a whole list.
  absl::flat_hash_map<std::string, uint64_t> utterances_;  // Kaldi's, with their ids.
};

}  // namespace weft

#endif  // WEFT_NBEST_READER_H_
