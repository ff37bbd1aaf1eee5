#include "client/cli/score_input.h"

#include <algorithm>
#include <filesystem>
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

  const std::string& name() const { return lines_.name(); }
  uint64_t read() const { return read_; }
  uint64_t read_to_last_text() const { return read_to_last_text_; }

 private:
  bool Advance() {
    if (!lines_.Next()) return false;
    ++read_;
    if (!absl::StripAsciiWhitespace(lines_.line()).empty()) read_to_last_text_ = read_;
    return true;
  }

  LineReader lines_;
  std::string path_;
  InputOptions options_;
  std::vector<std::string> all_;
  uint64_t read_ = 0;
  uint64_t read_to_last_text_ = 0;
};

class ListInput final : public ScoreInput {
 public:
  ListInput(NBestReader reader, std::unique_ptr<SourceLines> sources, bool join, bool must_cover)
      : reader_(std::move(reader)),
        sources_(std::move(sources)),
        join_(join),
        must_cover_(must_cover) {}

  absl::StatusOr<bool> Next(NBestEntry& entry) override {
    WEFT_ASSIGN_OR_RETURN(const bool more, reader_.Next(entry));
    if (!more) {
      WEFT_RETURN_IF_ERROR(CheckEnd());
      return false;
    }
    if (id_ != entry.id) WEFT_RETURN_IF_ERROR(FindSource(entry));
    if (const absl::Status status = AlignToWords(source_, entry); !status.ok()) {
      return reader_.Error(
          entry.line_number,
          absl::StrCat(status.message(), "; is the source the one that was decoded?"));
    }
    return true;
  }

  const std::string& source() const override { return source_.text; }
  bool Ready() override { return reader_.Ready(); }
  std::string name() const override { return reader_.name(); }
  uint64_t sentences() const override { return sources_ ? sources_->read() : listed_; }
  std::string trailer() const override { return reader_.trailer(); }

 private:
  absl::Status FindSource(const NBestEntry& entry) {
    std::optional<absl::string_view> text = entry.source;
    if (sources_) {
      WEFT_ASSIGN_OR_RETURN(text, sources_->Line(entry.id));
    }
    if (!text) {
      return reader_.Error(
          entry.line_number,
          sources_ ? absl::StrCat("id ", entry.id, " needs ", entry.id + 1, " source lines, but ",
                                  sources_->name(), " has ", sources_->read(), " (ids start at 0)")
                   : "the list does not hold this sentence's source; give --source");
    }
    source_ = JoinSubwords(*text, join_);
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
    if (must_cover_ || listed_ == 0) return absl::InvalidArgumentError(message);
    LogWarning(message);
    return absl::OkStatus();
  }

  NBestReader reader_;
  std::unique_ptr<SourceLines> sources_;  // May be null.
  bool join_;
  bool must_cover_;
  std::optional<uint64_t> id_;
  JoinedText source_;
  uint64_t listed_ = 0;  // One more than the highest id.
};

class PairInput final : public ScoreInput {
 public:
  PairInput(LineReader sources, LineReader targets, bool join)
      : sources_(std::move(sources)), targets_(std::move(targets)), join_(join) {}

  absl::StatusOr<bool> Next(NBestEntry& entry) override {
    const bool has_source = sources_.Next();
    const bool has_target = targets_.Next();
    WEFT_RETURN_IF_ERROR(sources_.status());
    WEFT_RETURN_IF_ERROR(targets_.status());
    if (has_source != has_target) return LengthMismatch(has_source);
    if (!has_source) return false;
    entry = {};
    entry.id = pairs_++;
    entry.line_number = pairs_;
    entry.target = JoinSubwords(targets_.line(), join_);
    source_ = JoinSubwords(sources_.line(), join_).text;
    return true;
  }

  const std::string& source() const override { return source_; }
  bool Ready() override { return sources_.Ready() && targets_.Ready(); }
  std::string name() const override { return targets_.name(); }
  uint64_t sentences() const override { return pairs_; }

 private:
  absl::Status LengthMismatch(bool source_is_longer) {
    LineReader& longer = source_is_longer ? sources_ : targets_;
    uint64_t count = pairs_ + 1;
    while (longer.Next()) ++count;
    WEFT_RETURN_IF_ERROR(longer.status());
    return absl::InvalidArgumentError(absl::StrCat(longer.name(), " has ", count, " lines, but ",
                                                   (source_is_longer ? targets_ : sources_).name(),
                                                   " has ", pairs_));
  }

  LineReader sources_;
  LineReader targets_;
  bool join_;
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
  return std::make_unique<ListInput>(std::move(reader), std::move(sources), options.join_subwords,
                                     must_cover);
}

absl::StatusOr<std::unique_ptr<ScoreInput>> ScoreInput::OpenPairs(const std::string& source_path,
                                                                  const std::string& target_path,
                                                                  const NBestOptions& options) {
  const InputOptions input = ScoreInputOptions(options);
  WEFT_ASSIGN_OR_RETURN(LineReader sources, LineReader::Open(source_path, input));
  WEFT_ASSIGN_OR_RETURN(LineReader targets, LineReader::Open(target_path, input));
  return std::make_unique<PairInput>(std::move(sources), std::move(targets), options.join_subwords);
}

}  // namespace weft
