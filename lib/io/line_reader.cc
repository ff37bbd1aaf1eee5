#include "io/line_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/utf8.h"
#include "io/byte_stream.h"
#include "io/encoding.h"
#include "io/normalize.h"

namespace weft {
namespace {

constexpr absl::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr size_t kEncodingSampleBytes = 64 << 10;
constexpr size_t kPieceBytes = 1 << 20;

std::string DescribeInvalidUtf8(absl::string_view line) {
  if (absl::StrContains(line, '\0')) return "this is binary data, not text";
  size_t at = 0;
  while (const size_t length = Utf8Length(line.substr(at))) at += length;
  return absl::StrCat(
      "not valid UTF-8 at byte ", at + 1, " (", EscapeControls(line.substr(at, 1)),
      "); save the file as UTF-8, or name its encoding with --encoding, such as windows-1252");
}

}  // namespace

class LineReader::Impl {
 public:
  template <typename Source>
  Impl(std::string name, Source source, InputOptions options)
      : name(std::move(name)), stream_(std::move(source)), options_(std::move(options)) {}

  bool Next() {
    while (!HasLine() && !Exhausted() && Unread() <= options_.max_line_bytes + 1) Fill();
    // Classic Mac OS, and Excel's "CSV (Macintosh)" to this day.
    if (line_number == 0 && !HasLine() && absl::StrContains(text_, '\r')) {
      newline_ = '\r';
      scanned_ = 0;
      HasLine();
    }
    if (!Take(scanned_)) return false;
    absl::ConsumeSuffix(&line, "\n");
    absl::ConsumeSuffix(&line, "\r");
    if (line.size() > options_.max_line_bytes) {
      return Fail(absl::StrCat("the line is longer than ", options_.max_line_bytes, " bytes"));
    }
    while (absl::ConsumeSuffix(&line, "\r")) {
    }
    if (IsPlainlyNormalized(line)) return true;
    if (!IsValidUtf8(line)) return Fail(DescribeInvalidUtf8(line));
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
    if (!IsPlainlyNormalized(line) && !IsValidUtf8(line)) return Fail(DescribeInvalidUtf8(line));
    if (line_number == 1) absl::ConsumePrefix(&line, kUtf8Mark);
    return true;
  }

  bool Ready() {
    while (status.ok() && !HasLine() && !Exhausted() && Unread() <= options_.max_line_bytes + 1) {
      if (!stream_.Ready() && !CanDetect()) return false;
      KeepLine();
      Fill();
    }
    return true;
  }

  absl::string_view Peek(size_t bytes) {
    while (!detected_ && raw_.size() < bytes && !StreamEnded()) ReadStream(raw_);
    return absl::string_view(raw_).substr(0, bytes);
  }

  std::string PeekText(size_t bytes) {
    const absl::string_view start = Peek(bytes);
    const std::string encoding = DetectEncoding(start, options_.encoding);
    std::string text;
    if (encoding.empty()) {
      text = std::string(start);
    } else if (absl::StatusOr<Transcoder> decoder = Transcoder::Open(encoding); decoder.ok()) {
      decoder->Append(start, false, text).IgnoreError();  // Next() will report it.
    }
    return std::string(absl::StripPrefix(text, kUtf8Mark));
  }

  void DeclareEncoding(const std::string& encoding) {
    // UTF-16 shows in the bytes; a file that only says so has been converted since.
    if (options_.encoding.empty() && !absl::StartsWithIgnoreCase(encoding, "UTF-16")) {
      options_.encoding = encoding;
    }
  }

  const std::string name;
  absl::string_view line;
  uint64_t line_number = 0;
  absl::Status status;

 private:
  size_t Unread() const { return text_.size() - begin_; }
  bool StreamEnded() const { return stream_.ended() || !deferred_.ok(); }
  bool Exhausted() const { return detected_ && StreamEnded(); }
  bool CanDetect() const {
    return !detected_ && (StreamEnded() || !NeedsMoreToDetectEncoding(raw_));
  }

  // Moves `scanned_` to the next newline, or else to the end of the text.
  bool HasLine() {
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
    if (!whole && !deferred_.ok()) {
      const bool started = line_number > 0 || !line.empty();
      status = Annotate(deferred_, started ? absl::StrCat(name, ":", line_number + 1) : name);
      return false;
    }
    if (line.empty() || line == kUtf8Mark) return false;
    scanned_ = begin_ += line.size();
    line_number += inside_line_ ? 0 : 1;
    inside_line_ = !whole;
    return true;
  }

  bool Fail(absl::string_view cause) {
    status = absl::InvalidArgumentError(absl::StrCat(name, ":", line_number, ": ", cause));
    return false;
  }

  // Keeps `line` valid when the text moves.
  void KeepLine() {
    normalized_ = std::string(line);
    line = normalized_;
  }

  void ReadStream(std::string& out) { deferred_.Update(stream_.Read(out)); }

  void Detect() {
    detected_ = true;
    const std::string encoding =
        DetectEncoding(absl::string_view(raw_).substr(0, kEncodingSampleBytes), options_.encoding);
    if (encoding.empty()) {
      text_ = raw_;
      return;
    }
    absl::StatusOr<Transcoder> transcoder = Transcoder::Open(encoding);
    deferred_.Update(transcoder.status());
    if (!transcoder.ok()) return;
    transcoder_ = *std::move(transcoder);
    deferred_.Update(transcoder_->Append(raw_, stream_.ended(), text_));
  }

  // Adds to the text, perhaps nothing. Waits for a pipe once at most.
  void Fill() {
    if (CanDetect()) return Detect();
    if (!detected_) return ReadStream(raw_);
    text_.erase(0, begin_);
    scanned_ -= std::exchange(begin_, 0);
    if (!transcoder_) return ReadStream(text_);
    raw_.clear();
    ReadStream(raw_);
    deferred_.Update(transcoder_->Append(raw_, stream_.ended(), text_));
  }

  ByteStream stream_;
  InputOptions options_;
  absl::Status deferred_;  // Of the stream; reported once the lines before it have been given.
  bool detected_ = false;  // The encoding.
  std::optional<Transcoder> transcoder_;
  std::string raw_;   // Not yet decoded.
  std::string text_;  // Decoded. What is before `begin_` has been given.
  size_t begin_ = 0;
  size_t scanned_ = 0;  // There is no newline from `begin_` up to here.
  bool inside_line_ = false;
  char newline_ = '\n';  // What else ends a line.
  std::string normalized_;
};

absl::StatusOr<LineReader> LineReader::Open(const std::filesystem::path& path,
                                            const InputOptions& options) {
  if (!options.encoding.empty() && !DetectEncoding("", options.encoding).empty()) {
    WEFT_RETURN_IF_ERROR(Transcoder::Open(options.encoding).status());
  }
  const bool standard_input = path.native() == "-";
  std::string name = standard_input ? "standard input" : path.string();
  std::error_code ignored;
  if (!standard_input && std::filesystem::is_directory(path, ignored)) {
    return absl::InvalidArgumentError(absl::StrCat(name, ": this is a folder, not a file"));
  }
  const int descriptor = standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return ErrnoError(errno, name);
  return LineReader(std::make_unique<Impl>(std::move(name), descriptor, options));
}

LineReader LineReader::FromBytes(std::string name, std::string bytes, const InputOptions& options) {
  return LineReader(std::make_unique<Impl>(std::move(name), std::move(bytes), options));
}

LineReader::LineReader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
LineReader::LineReader(LineReader&&) noexcept = default;
LineReader& LineReader::operator=(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

bool LineReader::Next() { return impl_->status.ok() && impl_->Next(); }
bool LineReader::NextPiece() { return impl_->status.ok() && impl_->NextPiece(); }
absl::string_view LineReader::line() const { return impl_->line; }
const absl::Status& LineReader::status() const { return impl_->status; }
bool LineReader::Ready() { return impl_->Ready(); }
absl::string_view LineReader::Peek(size_t bytes) { return impl_->Peek(bytes); }
std::string LineReader::PeekText(size_t bytes) { return impl_->PeekText(bytes); }
void LineReader::DeclareEncoding(const std::string& encoding) { impl_->DeclareEncoding(encoding); }
const std::string& LineReader::name() const { return impl_->name; }
uint64_t LineReader::line_number() const { return impl_->line_number; }

absl::Status LineReader::Error(absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(name(), ":", line_number(), ": ", cause));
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
  const std::string start = reader.PeekText(kEncodingSampleBytes);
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
