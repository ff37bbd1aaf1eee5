#include "lm/arpa_lines.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "io/line_reader.h"

namespace weft {

absl::StatusOr<std::unique_ptr<ArpaLines>> ArpaLines::Open(const std::filesystem::path& path,
                                                           const std::string& encoding) {
  const bool piped = path == "-";
  std::string name = piped ? "standard input" : path.string();
  if (std::error_code ignored; !piped && std::filesystem::is_directory(path, ignored)) {
    return absl::InvalidArgumentError(name + ": this is a folder, not an ARPA file");
  }
  const int descriptor =
      piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return ErrnoError(errno, name);
  std::unique_ptr<ArpaLines> lines(new ArpaLines(std::move(name), descriptor));
  WEFT_RETURN_IF_ERROR(lines->Start(encoding));
  return lines;
}

absl::Status ArpaLines::Start(const std::string& encoding) {
  constexpr size_t kSampleBytes = 64 << 10;
  while (deferred_.ok() && !stream_.ended() && start_.size() < kSampleBytes) {
    deferred_ = stream_.Read(start_);
  }
  const std::string detected = DetectEncoding(start().substr(0, kSampleBytes), encoding);
  if (detected.empty()) {
    text_ = start_;
  } else {
    WEFT_ASSIGN_OR_RETURN(transcoder_, Transcoder::Open(detected));
    deferred_.Update(transcoder_->Append(start_, stream_.ended(), text_));
  }
  if (!absl::StrContains(text_, '\n')) newline_ = '\r';
  return absl::OkStatus();
}

absl::Status ArpaLines::Fill() {
  if (!transcoder_) return stream_.Read(text_);
  std::string bytes;
  WEFT_RETURN_IF_ERROR(stream_.Read(bytes));
  return transcoder_->Append(bytes, stream_.ended(), text_);
}

bool ArpaLines::Next() {
  static const size_t longest = InputOptions().max_line_bytes;
  size_t end = text_.find(newline_, begin_);
  while (end == std::string::npos && deferred_.ok() && !stream_.ended()) {
    text_.erase(0, std::exchange(begin_, 0));
    const size_t scanned = text_.size();
    deferred_ = scanned <= longest ? Fill()
                                   : absl::InvalidArgumentError(absl::StrCat(
                                         "the line is longer than ", longest, " bytes"));
    end = text_.find(newline_, scanned);
  }
  if (end == std::string::npos) {
    status_ =
        Annotate(deferred_, line_number_ > 0 ? absl::StrCat(name_, ":", line_number_ + 1) : name_);
    if (!status_.ok() || begin_ == text_.size()) return false;
    end = text_.size();
  }
  line_ = absl::string_view(text_).substr(begin_, end - begin_);
  begin_ = std::min(end + 1, text_.size());
  if (line_number_++ == 0) absl::ConsumePrefix(&line_, "\uFEFF");
  return true;
}

absl::Status ArpaLines::Error(absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(name_, ":", line_number_, ": ", cause));
}

}  // namespace weft
