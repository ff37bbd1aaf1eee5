#include "io/line_reader.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"
#include "base/utf8.h"
#include "io/encoding.h"
#include "io/normalize.h"
#include "io/unpack.h"

namespace weft {
namespace {

constexpr absl::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr absl::string_view kOldOfficeMagic = "\xD0\xCF\x11\xE0";
constexpr size_t kPieceBytes = 1 << 20;
constexpr uint64_t kLinesPerSkippedLine = 100;

// The bytes before the first that is NUL or not UTF-8.
size_t SoundPrefix(absl::string_view text) {
  size_t at = 0;
  for (size_t length = 0; (length = Utf8Length(text.substr(at))) > 0 && text[at] != '\0';) {
    at += length;
  }
  return at;
}

std::string ReplaceBadBytes(absl::string_view text) {
  std::string replaced;
  for (size_t sound = 0; (sound = SoundPrefix(text)) < text.size(); text.remove_prefix(sound + 1)) {
    absl::StrAppend(&replaced, text.substr(0, sound), kReplacementCharacter);
  }
  return absl::StrCat(replaced, text);
}

}  // namespace

class LineReader::Impl {
 public:
  Impl(std::unique_ptr<ByteStream> bytes, InputOptions options)
      : stream(std::move(bytes)), options_(std::move(options)) {}

  bool Next() {
    while (!HasLine() && !Exhausted() && Unread() <= options_.max_line_bytes + 1) Fill();
    // A file without newlines may end its lines in CR, as Excel's "CSV (Macintosh)" does.
    if (line_number == 0 && !HasLine() && absl::StrContains(text_, '\r')) {
      newline_ = '\r';
      scanned_ = 0;
      HasLine();
    }
    if (!Take(scanned_)) return false;
    absl::ConsumeSuffix(&line, "\n");
    absl::ConsumeSuffix(&line, "\r");
    if (line.size() > options_.max_line_bytes) {
      status = Error(absl::StrCat("the line is longer than ", options_.max_line_bytes, " bytes"));
      return false;
    }
    while (absl::ConsumeSuffix(&line, "\r")) {
    }
    if (options_.bad_lines != BadLines::kKeepBytes || transcoder_) {
      if (!has_nul_ && IsPlainlyNormalized(line)) return true;
      if (!CheckLine()) return false;
    }
    // Files joined with `cat` have a mark wherever one began, and two after an empty one.
    while (absl::ConsumePrefix(&line, kUtf8Mark)) {
    }
    if (options_.normalize) line = Normalize(line, normalized_);
    return true;
  }

  bool NextPiece() {
    while (!HasLine() && !Exhausted() && Unread() < kPieceBytes) Fill();
    size_t end = scanned_;
    if (!HasLine() && !Exhausted()) {
      // Holds back the last character, which may be incomplete.
      for (int i = 0; i < 4 && (text_[--end] & 0xC0) == 0x80; ++i) {
      }
    }
    if (!Take(end)) return false;
    if ((has_nul_ || !IsPlainlyNormalized(line)) && !CheckLine()) return false;
    if (line_number == 1) absl::ConsumePrefix(&line, kUtf8Mark);
    return true;
  }

  bool Ready() {
    while (status.ok() && !HasLine() && !Exhausted() && Unread() <= options_.max_line_bytes + 1) {
      KeepLine();
      if (!(started_ ? stream->Ready() : stream->ReadStart(/*wait=*/false))) return false;
      Fill();
    }
    return true;
  }

  std::string PeekText(size_t bytes) {
    const absl::string_view start = stream->Peek(bytes);
    std::string text;
    absl::StatusOr<Transcoder> decoder = Transcoder::Open(Encoding());
    if (decoder.ok()) decoder->Append(start, /*last=*/false, text);  // Next() reports a failure.
    return std::string(absl::StripPrefix(text, kUtf8Mark));
  }

  absl::Status DeclareEncoding(const std::string& encoding) {
    if (!options_.encoding.empty() || !EncodingOfByteOrderMark(stream->start()).empty()) {
      return absl::OkStatus();
    }
    options_.encoding = encoding;
    WEFT_ASSIGN_OR_RETURN(Transcoder decoder, Transcoder::Open(Encoding()));
    // The declaration was read as ASCII, so it is false if that encoding would read it otherwise.
    std::string decoded;
    decoder.Append(encoding, /*last=*/true, decoded);
    if (decoded == encoding) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat("the file is not in ", encoding,
                     ", which it declares; name its encoding with --encoding, such as UTF-8"));
  }

  absl::Status Error(absl::string_view cause) const {
    return absl::InvalidArgumentError(absl::StrCat(stream->name(), ":", line_number, ": ", cause));
  }

  const std::unique_ptr<ByteStream> stream;
  absl::string_view line;
  uint64_t line_number = 0;
  absl::Status status;
  absl::Status fault;  // For TakeFault().
  uint64_t bad_lines = 0;

 private:
  size_t Unread() const { return text_.size() - begin_; }
  bool Exhausted() const { return started_ && (stream->ended() || !status.ok()); }

  // Call it while the stream still holds its start.
  std::string Encoding() const {
    const std::string marked = EncodingOfByteOrderMark(stream->start());
    return !marked.empty() ? marked : options_.encoding.empty() ? "UTF-8" : options_.encoding;
  }

  // Moves `scanned_` to the next newline, or else to the end of the text.
  bool HasLine() { return text_[scanned_] == '\n' || FindNewline(); }
  bool FindNewline() {
    scanned_ = std::min(
        newline_ == '\n' ? text_.find('\n', scanned_) : text_.find_first_of("\r\n", scanned_),
        text_.size());
    return scanned_ < text_.size();
  }

  // Makes `line` the text up to `end`, with the newline that is there.
  bool Take(size_t end) {
    if (!status.ok()) return false;
    const bool whole = end < text_.size() && (text_[end] == '\n' || text_[end] == newline_);
    line = absl::string_view(text_).substr(begin_, end - begin_ + (whole ? 1 : 0));
    if (!whole && !stream->status().ok()) {
      const bool inside = line_number > 0 || !line.empty();
      status =
          Annotate(stream->status(),
                   inside ? absl::StrCat(stream->name(), ":", line_number + 1) : stream->name());
      return false;
    }
    if (line.empty() || line == kUtf8Mark) {
      if (!std::exchange(finished_, true)) CountSkippedLines();
      return false;
    }
    scanned_ = begin_ += line.size();
    line_number += inside_line_ ? 0 : 1;
    inside_line_ = !whole;
    return true;
  }

  std::string DescribeBadByte(size_t at) const {
    if (line[at] == '\0') {
      return "the line holds a NUL byte; if the file is text, name its encoding with --encoding, "
             "such as UTF-16LE";
    }
    if (transcoder_) {
      return absl::StrCat("not valid ", encoding_, "; name the file's encoding with --encoding");
    }
    return absl::StrCat(
        "not valid UTF-8 at byte ", at + 1, " (", EscapeControls(line.substr(at, 1)),
        "); save the file as UTF-8, or name its encoding with --encoding, such as windows-1252");
  }

  // Applies the policy for bad lines. False if reading is to end.
  bool CheckLine() {
    // A file that is not text need not be read to its end.
    constexpr uint64_t kLongestBadRun = 1000;
    const size_t sound = SoundPrefix(line);
    if (sound == line.size()) return true;
    const absl::Status cause = Error(DescribeBadByte(sound));
    if (options_.bad_lines != BadLines::kReport && options_.bad_lines != BadLines::kSkipFew) {
      status = cause;
      return false;
    }
    fault.Update(cause);
    first_fault_.Update(cause);
    if (++bad_lines > kLongestBadRun + line_number / kLinesPerSkippedLine) CountSkippedLines();
    line = replaced_ = ReplaceBadBytes(line);
    return status.ok();
  }

  void CountSkippedLines() {
    if (options_.bad_lines != BadLines::kSkipFew || bad_lines == 0) return;
    if (bad_lines > line_number / kLinesPerSkippedLine) {
      status = first_fault_;
    } else {
      LogWarning(absl::StrCat("skipped ", bad_lines, " of ", line_number,
                              " lines that do not decode; the first is ", first_fault_.message()));
    }
  }

  // Keeps `line` valid when the text moves.
  void KeepLine() {
    normalized_ = std::string(line);
    line = normalized_;
  }

  absl::Status Start() {
    stream->ReadStart();
    if (IsArchive(stream->start()) || absl::StartsWith(stream->start(), kOldOfficeMagic)) {
      return absl::InvalidArgumentError(
          "this is a zip or tar archive or an office document; unpack it, or save it as CSV or "
          "plain text (--corpus and --glossary read zip, tar and xlsx)");
    }
    encoding_ = Encoding();
    WEFT_ASSIGN_OR_RETURN(Transcoder decoder, Transcoder::Open(encoding_));
    if (!decoder.from_utf8()) transcoder_ = std::move(decoder);
    return absl::OkStatus();
  }

  // Adds a block to the text, perhaps an empty one.
  void Fill() {
    if (!std::exchange(started_, true)) status = Annotate(Start(), stream->name());
    text_.erase(0, begin_);
    scanned_ -= std::exchange(begin_, 0);
    const size_t size = text_.size();
    if (transcoder_) {
      std::string bytes;
      stream->Read(bytes);
      transcoder_->Append(bytes, stream->ended(), text_);
    } else {
      stream->Read(text_);
    }
    has_nul_ = text_.find('\0', has_nul_ ? 0 : size) != std::string::npos;
  }

  InputOptions options_;
  bool started_ = false;  // The encoding has been settled.
  bool finished_ = false;
  std::string encoding_;
  std::optional<Transcoder> transcoder_;  // Unset for UTF-8.
  std::string text_;                      // Decoded. What is before `begin_` has been given.
  bool has_nul_ = false;                  // `text_` holds a NUL byte.
  size_t begin_ = 0;
  size_t scanned_ = 0;        // There is no newline from `begin_` up to here.
  bool inside_line_ = false;  // The last piece did not reach the end of its line.
  char newline_ = '\n';       // Or '\r', in a file that has no '\n'.
  absl::Status first_fault_;
  // These hold `line` when it differs from the text.
  std::string replaced_;
  std::string normalized_;
};

absl::StatusOr<LineReader> LineReader::Open(const std::filesystem::path& path,
                                            const InputOptions& options) {
  if (!options.encoding.empty()) WEFT_RETURN_IF_ERROR(Transcoder::Open(options.encoding).status());
  WEFT_ASSIGN_OR_RETURN(std::unique_ptr<ByteStream> bytes, OpenBytes(path));
  return LineReader(std::move(bytes), options);
}

LineReader LineReader::FromBytes(std::string name, std::string bytes, const InputOptions& options) {
  return {BytesOf(std::move(name), std::move(bytes)), options};
}

LineReader::LineReader(std::unique_ptr<ByteStream> bytes, const InputOptions& options)
    : impl_(std::make_unique<Impl>(std::move(bytes), options)) {}
LineReader::LineReader(LineReader&&) noexcept = default;
LineReader& LineReader::operator=(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

bool LineReader::Next() { return impl_->status.ok() && impl_->Next(); }
bool LineReader::NextPiece() { return impl_->status.ok() && impl_->NextPiece(); }
absl::string_view LineReader::line() const { return impl_->line; }
const absl::Status& LineReader::status() const { return impl_->status; }
absl::Status LineReader::TakeFault() { return std::exchange(impl_->fault, absl::OkStatus()); }
bool LineReader::has_bad_lines() const { return impl_->bad_lines > 0; }
bool LineReader::Ready() { return impl_->Ready(); }
absl::string_view LineReader::Peek(size_t bytes) { return impl_->stream->Peek(bytes); }
std::string LineReader::PeekText(size_t bytes) { return impl_->PeekText(bytes); }
const std::string& LineReader::name() const { return impl_->stream->name(); }
uint64_t LineReader::line_number() const { return impl_->line_number; }
absl::Status LineReader::Error(absl::string_view cause) const { return impl_->Error(cause); }

absl::Status LineReader::DeclareEncoding(const std::string& encoding) {
  return Annotate(impl_->DeclareEncoding(encoding), name());
}

absl::StatusOr<std::vector<std::string>> ReadLines(const std::filesystem::path& path,
                                                   const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, options));
  std::vector<std::string> lines;
  while (reader.Next()) lines.emplace_back(reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  return lines;
}

absl::Status RefuseLanguageModel(LineReader& reader) {
  const std::string start = reader.PeekText(ByteStream::kBlockBytes);
  absl::string_view kind;
  if (absl::StartsWith(start, "mmap lm ")) kind = "a KenLM binary language model";
  constexpr absl::string_view kHeader = "\\data\\";
  for (size_t at = start.find(kHeader.data()); at != std::string::npos && kind.empty();
       at = start.find(kHeader.data(), at + 1)) {
    const absl::string_view rest = absl::string_view(start).substr(at + kHeader.size());
    if ((at == 0 || start[at - 1] == '\n') &&
        absl::StartsWith(absl::StripLeadingAsciiWhitespace(rest), "ngram ")) {
      kind = "an ARPA language model";
    }
  }
  if (kind.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(reader.name(), ": this is ", kind, ", not text with a sentence a line"));
}

}  // namespace weft
