#include "nbest/hint_reader.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {

absl::StatusOr<HintReader> HintReader::Open(const std::filesystem::path& path,
                                            NBestOptions options) {
  options.plain_text = true;
  options.read_alignments = false;
  options.keep_features = false;
  const std::optional<uint64_t> sentences =
      options.count_sentences ? options.count_sentences() : std::nullopt;
  options.count_sentences = [sentences] { return sentences; };

  // A first pass finds a file's faults before anything is translated, and whether it can stream.
  bool in_order = true;
  if (std::error_code ignored; path != "-" && std::filesystem::is_regular_file(path, ignored)) {
    WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(path, options));
    HintReader survey(std::move(reader));
    WEFT_RETURN_IF_ERROR(survey.ReadToEnd(/*keep=*/false));
    if (sentences) WEFT_RETURN_IF_ERROR(survey.CheckLength(*sentences));
    in_order = survey.in_order_;
    options.per_sentence = survey.reader_.per_sentence();
    options.quiet = true;
  }
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(path, options));
  HintReader hints(std::move(reader));
  if (!in_order) WEFT_RETURN_IF_ERROR(hints.ReadToEnd(/*keep=*/true));
  return hints;
}

absl::Status HintReader::ReadHint() {
  NBestEntry entry;
  WEFT_ASSIGN_OR_RETURN(const bool more, reader_.Next(entry));
  ended_ = !more;
  if (ended_) return absl::OkStatus();
  if (entry.id < given_) {
    return reader_.Error(entry.line_number,
                         "the ids are out of order, so the hints must be a file and not a pipe");
  }
  const uint64_t count = std::max(entry.id, entry.id + 1);  // The highest id has no successor.
  in_order_ = in_order_ && count >= listed_;
  listed_ = std::max(listed_, count);
  ++read_;
  if (entry.target.text.empty()) return absl::OkStatus();
  with_text_ = std::max(with_text_, count);
  if (entry.total && !std::isfinite(*entry.total)) entry.total.reset();
  waiting_[entry.id].push_back({std::move(entry.target.text), entry.total, entry.fault});
  return absl::OkStatus();
}

absl::Status HintReader::ReadToEnd(bool keep) {
  while (!ended_) {
    WEFT_RETURN_IF_ERROR(ReadHint());
    if (!keep) waiting_.clear();
  }
  return absl::OkStatus();
}

bool HintReader::HasNextSentence() const {
  if (ended_ || read_ == 0 || reader_.format() == ListFormat::kFairseq) return ended_;
  return HasIds(reader_.format()) ? listed_ > given_ + 1 : read_ / reader_.per_sentence() > given_;
}

absl::StatusOr<std::vector<ListedHint>> HintReader::Next() {
  while (!HasNextSentence()) WEFT_RETURN_IF_ERROR(ReadHint());
  auto next = waiting_.extract(given_++);
  return next ? std::move(next.mapped()) : std::vector<ListedHint>();
}

absl::Status HintReader::CheckLength(uint64_t sentences) const {
  const bool has_ids = HasIds(reader_.format());
  if (with_text_ <= sentences && (listed_ >= sentences || has_ids)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      name(), " has hints for ", listed_, " sentences, but the source has ", sentences, " lines",
      has_ids || listed_ < sentences ? "" : "; if each has several, give --per-sentence N"));
}

absl::Status HintReader::Finish() {
  WEFT_RETURN_IF_ERROR(ReadToEnd(/*keep=*/false));
  WEFT_RETURN_IF_ERROR(CheckLength(given_));
  if (listed_ < given_) {
    LogWarning(absl::StrCat(name(), " has hints for only the first ", listed_, " of ", given_,
                            " sentences"));
  }
  return absl::OkStatus();
}

}  // namespace weft
