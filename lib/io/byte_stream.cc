#include "io/byte_stream.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/match.h"
#include "base/status.h"
#include "io/unpack.h"

namespace weft {
namespace {

class FileBytes final : public ByteStream {
 public:
  FileBytes(std::string name, int descriptor)
      : ByteStream(std::move(name)), descriptor_(descriptor) {}
  ~FileBytes() override { close(descriptor_); }

  uint64_t stored_size() const override {
    struct stat file = {};
    fstat(descriptor_, &file);
    return std::max<uint64_t>(file.st_size, bytes_read_);
  }

 private:
  bool Poll(int timeout) const {
    pollfd request = {descriptor_, POLLIN, 0};
    return poll(&request, 1, timeout) > 0;
  }

  bool CanProduce() override { return Poll(0); }

  absl::StatusOr<bool> Produce(std::string& out) override {
    const size_t size = out.size();
    out.resize(size + kBlockBytes);
    ssize_t count = 0;
    while ((count = read(descriptor_, out.data() + size, kBlockBytes)) < 0) {
      if (errno == EAGAIN) {
        Poll(-1);
      } else if (errno != EINTR) {
        out.resize(size);
        return ErrnoError(errno, "cannot read");
      }
    }
    out.resize(size + count);
    bytes_read_ += count;
    return count > 0;
  }

  const int descriptor_;
  uint64_t bytes_read_ = 0;
};

class StringBytes final : public ByteStream {
 public:
  StringBytes(std::string name, std::string bytes)
      : ByteStream(std::move(name)), bytes_(std::move(bytes)) {}

  uint64_t stored_size() const override { return bytes_.size(); }

 private:
  absl::StatusOr<bool> Produce(std::string& out) override {
    out.append(bytes_, at_, kBlockBytes);
    return (at_ += kBlockBytes) < bytes_.size();
  }

  const std::string bytes_;
  size_t at_ = 0;
};

}  // namespace

void ByteStream::Pull(std::string& out) {
  const absl::StatusOr<bool> more = Produce(out);
  status_ = more.status();
  ended_ = !more.value_or(false);
}

void ByteStream::Read(std::string& out) {
  if (!ahead_.empty()) {
    out += std::exchange(ahead_, {});
  } else if (!ended_) {
    Pull(out);
  }
}

absl::string_view ByteStream::Peek(size_t bytes) {
  while (!ended_ && ahead_.size() < bytes) Pull(ahead_);
  return start().substr(0, bytes);
}

bool ByteStream::ReadStart(bool wait) {
  constexpr size_t kTarHeaderBytes = 512;
  while (!ended_ && ahead_.size() < kTarHeaderBytes && !absl::StrContains(ahead_, '\n') &&
         !IsCompressed(ahead_)) {
    if (!wait && !CanProduce()) return false;
    Pull(ahead_);
  }
  return true;
}

absl::StatusOr<std::unique_ptr<ByteStream>> OpenBytes(const std::filesystem::path& path) {
  const bool standard_input = path.native() == "-";
  std::string name = standard_input ? "standard input" : path.string();
  if (std::error_code ignored; !standard_input && std::filesystem::is_directory(path, ignored)) {
    return absl::InvalidArgumentError(name + ": this is a folder, not a file");
  }
  const int descriptor = standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return ErrnoError(errno, name);
  return Decompress(std::make_unique<FileBytes>(std::move(name), descriptor));
}

std::unique_ptr<ByteStream> BytesOf(std::string name, std::string bytes) {
  return std::make_unique<StringBytes>(std::move(name), std::move(bytes));
}

}  // namespace weft
