#include "client/cli/score_input.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"

namespace weft {
namespace {

InputOptions ScoreInputOptions(const NBestOptions& options) {
  InputOptions input;
  input.encoding = options.encoding;
  input.normalize = false;  // The model does, but an LM may list a word as it is written.
  input.bad_lines = BadLines::kReport;
  return input;
}

// The lines of the source by number. They are streamed, unless the list goes back to one.
class SourceLines {
 public:
  SourceLines(LineReader lines, std::string path, InputOptions options)
      : lines_(std::move(lines)), path_(std::move(path)), options_(std::move(options)) {}

  // Unset past the end. Valid until the next call.
  absl::StatusOr<std::optional<absl::string_view>> Line(uint64_t id) {
    if (id + 1 < read_ && all_.empty()) {
      if (std::error_code error; !std::filesystem::is_regular_file(path_, error)) {
        return absl::InvalidArgumentError(
            "the list's ids are out of order, so the source must be a file and not a pipe");
      }
      WEFT_RETURN_IF_ERROR(ReadToEnd());  // So that every bad line is known.
      WEFT_ASSIGN_OR_RETURN(all_, ReadLines(path_, options_));
    }
    if (id < all_.size()) return all_[id];
    while (read_ <= id && Advance()) {
    }
    WEFT_RETURN_IF_ERROR(lines_.status());
    if (read_ <= id) return std::nullopt;
    return lines_.line();
  }

  absl::Status ReadToEnd() {
    while (Advance()) {
    }
    return lines_.status();
  }

  // After Line(id): why that line does not decode, or OK.
  absl::Status Fault(uint64_t id) const {
    const auto fault = faults_.find(id);
    return fault == faults_.end() ? absl::OkStatus() : fault->second;
  }

  const std::string& name() const { return lines_.name(); }
  uint64_t read() const { return read_; }
  uint64_t read_to_last_text() const { return read_to_last_text_; }

 private:
  bool Advance() {
    if (!lines_.Next()) return false;
    if (absl::Status fault = lines_.TakeFault(); !fault.ok()) faults_[read_] = std::move(fault);
    ++read_;
    if (!absl::StripAsciiWhitespace(lines_.line()).empty()) read_to_last_text_ = read_;
    return true;
  }

  LineReader lines_;
  std::string path_;
  InputOptions options_;
  std::vector<std::string> all_;  // Every line, once the list has gone back to one.
  std::map<uint64_t, absl::Status> faults_;
  uint64_t read_ = 0;
  uint64_t read_to_last_text_ = 0;
};

class ListInput final : public ScoreInput {
 public:
  ListInput(NBestReader reader, std::unique_ptr<SourceLines> sources, NBestOptions options,
            bool must_cover)
      : reader_(std::move(reader)),
        sources_(std::move(sources)),
        options_(std::move(options)),
        must_cover_(must_cover) {}

  absl::StatusOr<bool> Next(NBestEntry& entry) override {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader_.Next(entry));
    if (!more) {
      WEFT_RETURN_IF_ERROR(CheckEnd());
      return false;
    }
    if (id_ != entry.id) WEFT_RETURN_IF_ERROR(FindSource(entry));
    if (sources_) entry.fault.Update(sources_->Fault(entry.id));
    WEFT_RETURN_IF_ERROR(Align(entry));
    return true;
  }

  const std::string* source() const override { return has_source_ ? &source_.text : nullptr; }
  bool Ready() override { return reader_.Ready(); }
  std::string name() const override { return reader_.name(); }
  uint64_t sentences() const override { return sources_ ? sources_->read() : listed_; }
  std::string trailer() const override { return reader_.trailer(); }

 private:
  absl::Status Align(NBestEntry& entry) {
    if (links_count_pieces_ && entry.attention_links) entry.links.clear();
    const absl::Status status = AlignToWords(source_, entry);
    if (status.ok()) return absl::OkStatus();
    const auto fault = [&](absl::string_view advice) {
      return reader_.Error(entry.line_number, absl::StrCat(status.message(), advice));
    };
    if (!entry.attention_links || entry.links.empty() || !entry.segmentation.empty()) {
      return fault(
          "; is the source the one that was decoded? If the positions count subwords, give "
          "--no-links");
    }
    LogWarning(fault("; the links seem to count subwords that the text does not show, and are not "
                     "used from here on")
                   .message());
    links_count_pieces_ = true;
    entry.links.clear();
    return absl::OkStatus();
  }

  absl::Status FindSource(const NBestEntry& entry) {
    std::optional<absl::string_view> text = entry.source;
    if (sources_) {
      WEFT_ASSIGN_OR_RETURN(text, sources_->Line(entry.id));
    }
    if (sources_ && !text) {
      return reader_.Error(
          entry.line_number,
          absl::StrCat(
              "id ", entry.id, " needs ", entry.id + 1, " source lines, but ", sources_->name(),
              " has ", sources_->read(),
              HasIds(reader_.format()) ? " (ids start at 0)" : "; is --per-sentence right?"));
    }
    has_source_ = text.has_value();
    // Without a source, any position in it will do.
    source_ = has_source_ ? options_.Join(*text) : JoinedText{"?", INT32_MAX, {}, false};
    id_ = entry.id;
    listed_ = std::max(listed_, entry.id + 1);
    return absl::OkStatus();
  }

  absl::Status CheckEnd() {
    if (!sources_) return absl::OkStatus();
    WEFT_RETURN_IF_ERROR(sources_->ReadToEnd());
    if (sources_->read_to_last_text() <= listed_) return absl::OkStatus();
    const std::string message =
        absl::StrCat(reader_.name(), " has lists for ", listed_, " sentences, but ",
                     sources_->name(), " has ", sources_->read(), " lines");
    // Without ids, nothing else would show that the hypotheses have gone to the wrong sentences.
    if (!HasIds(reader_.format()))
      return absl::InvalidArgumentError(message + "; is --per-sentence right?");
    if (must_cover_ || listed_ == 0) return absl::InvalidArgumentError(message);
    LogWarning(message);
    return absl::OkStatus();
  }

  NBestReader reader_;
  std::unique_ptr<SourceLines> sources_;  // May be null.
  NBestOptions options_;
  bool must_cover_;
  bool has_source_ = false;
  bool links_count_pieces_ = false;
  std::optional<uint64_t> id_;
  JoinedText source_;
  uint64_t listed_ = 0;  // One more than the highest id.
};

class PairInput final : public ScoreInput {
 public:
  PairInput(std::optional<LineReader> sources, LineReader targets, NBestOptions options)
      : sources_(std::move(sources)), targets_(std::move(targets)), options_(std::move(options)) {}

  absl::StatusOr<bool> Next(NBestEntry& entry) override {
    const bool has_target = targets_.Next();
    WEFT_RETURN_IF_ERROR(targets_.status());
    if (sources_) {
      const bool has_source = sources_->Next();
      WEFT_RETURN_IF_ERROR(sources_->status());
      if (has_source && !has_target) return LengthMismatch(*sources_, targets_);
      if (has_target && !has_source) return LengthMismatch(targets_, *sources_);
      if (has_source) source_ = options_.Join(sources_->line()).text;
    }
    if (!has_target) return false;
    entry = {};
    entry.id = pairs_++;
    entry.line_number = pairs_;
    entry.target = options_.Join(targets_.line());
    entry.fault = targets_.TakeFault();
    if (sources_) entry.fault.Update(sources_->TakeFault());
    return true;
  }

  const std::string* source() const override { return sources_ ? &source_ : nullptr; }
  bool Ready() override { return (!sources_ || sources_->Ready()) && targets_.Ready(); }
  std::string name() const override { return targets_.name(); }
  uint64_t sentences() const override { return pairs_; }

 private:
  absl::Status LengthMismatch(LineReader& longer, const LineReader& shorter) const {
    uint64_t count = pairs_ + 1;
    while (longer.Next()) ++count;
    WEFT_RETURN_IF_ERROR(longer.status());
    return absl::InvalidArgumentError(absl::StrCat(longer.name(), " has ", count, " lines, but ",
                                                   shorter.name(), " has ", pairs_));
  }

  std::optional<LineReader> sources_;
  LineReader targets_;
  NBestOptions options_;
  std::string source_;
  uint64_t pairs_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ScoreInput>> ScoreInput::OpenList(const std::string& source_path,
                                                                 const std::string& list_path,
                                                                 const NBestOptions& options,
                                                                 bool must_cover) {
  std::unique_ptr<SourceLines> sources;
  if (!source_path.empty()) {
    const InputOptions input = ScoreInputOptions(options);
    WEFT_ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(source_path, input));
    sources = std::make_unique<SourceLines>(std::move(lines), source_path, input);
  }
  WEFT_ASSIGN_OR_RETURN(NBestReader reader, NBestReader::Open(list_path, options));
  return std::make_unique<ListInput>(std::move(reader), std::move(sources), options, must_cover);
}

absl::StatusOr<std::unique_ptr<ScoreInput>> ScoreInput::OpenPairs(const std::string& source_path,
                                                                  const std::string& target_path,
                                                                  const NBestOptions& options) {
  const InputOptions input = ScoreInputOptions(options);
  std::optional<LineReader> sources;
  if (!source_path.empty()) {
    WEFT_ASSIGN_OR_RETURN(sources, LineReader::Open(source_path, input));
  }
  WEFT_ASSIGN_OR_RETURN(LineReader targets, LineReader::Open(target_path, input));
  return std::make_unique<PairInput>(std::move(sources), std::move(targets), options);
}

}  // namespace weft
