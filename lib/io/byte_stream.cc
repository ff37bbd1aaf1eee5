#include "io/byte_stream.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "base/status.h"

namespace weft {
namespace {

constexpr size_t kStreamBlockBytes = 64 << 10;

bool PollInput(int descriptor, int timeout) {
  pollfd request = {descriptor, POLLIN, 0};
  return poll(&request, 1, timeout) > 0;
}

}  // namespace

ByteStream::~ByteStream() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool ByteStream::NeedsInput() const {
  return !input_ended_ && !output_pending_ && (!recognized_ || used_ == input_.size());
}

bool ByteStream::Ready() const { return !NeedsInput() || PollInput(descriptor_, 0); }

absl::Status ByteStream::ReadDescriptor(std::string& out) {
  const size_t size = out.size();
  out.resize(size + kStreamBlockBytes);
  ssize_t count = 0;
  while ((count = read(descriptor_, out.data() + size, kStreamBlockBytes)) < 0) {
    if (errno == EAGAIN) {
      PollInput(descriptor_, -1);
    } else if (errno != EINTR) {
      out.resize(size);
      return ErrnoError(errno, "cannot read");
    }
  }
  out.resize(size + count);
  input_ended_ = count == 0;
  return absl::OkStatus();
}

absl::Status ByteStream::Decompress(std::string& out) {
  absl::string_view input = absl::string_view(input_).substr(used_);
  const size_t size = out.size();
  out.resize(size + kStreamBlockBytes);
  const absl::StatusOr<size_t> count =
      decompressor_->Run(input, {out.data() + size, kStreamBlockBytes});
  out.resize(size + count.value_or(0));
  WEFT_RETURN_IF_ERROR(count.status());
  used_ = input_.size() - input.size();
  output_pending_ = *count == kStreamBlockBytes;
  ended_ = input_ended_ && input.empty() && *count == 0;
  if (ended_ && !decompressor_->AtBoundary()) {
    return absl::DataLossError("the compressed data is cut short");
  }
  return absl::OkStatus();
}

absl::Status ByteStream::Read(std::string& out) {
  if (NeedsInput()) {
    input_.erase(0, used_);
    used_ = 0;
    WEFT_RETURN_IF_ERROR(ReadDescriptor(recognized_ && !decompressor_ ? out : input_));
  }
  if (!recognized_) {
    if (!input_ended_ && Decompressor::NeedsMoreToTell(input_)) return absl::OkStatus();
    WEFT_ASSIGN_OR_RETURN(decompressor_, Decompressor::For(input_));
    recognized_ = true;
  }
  if (decompressor_) return Decompress(out);
  const size_t count = std::min(kStreamBlockBytes, input_.size() - used_);
  out.append(input_, used_, count);
  used_ += count;
  ended_ = input_ended_ && used_ == input_.size();
  return absl::OkStatus();
}

}  // namespace weft
