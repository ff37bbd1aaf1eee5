#ifndef WEFT_IO_UNPACK_H_
#define WEFT_IO_UNPACK_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/memory/spool.h"
#include "io/byte_stream.h"

namespace weft {

// Whether bytes that start so are gzip, bzip2, xz or zstd.
bool IsCompressed(absl::string_view start);

// Decompresses `bytes` if they are one of those, and else passes them on. Several compressed
// streams end to end read as one.
std::unique_ptr<ByteStream> Decompress(std::unique_ptr<ByteStream> bytes);

// Whether bytes that start so are a zip or tar archive.
bool IsArchive(absl::string_view start);

// The files of a zip or tar archive. They are held in one Spool, and never written under their own
// names.
class Archive {
 public:
  struct Member {
    size_t offset = 0;
    size_t size = 0;
  };

  // Fails if the archive unpacks to more than limit(). See Spool for `spill_folder`.
  static absl::StatusOr<Archive> Unpack(ByteStream& bytes,
                                        const std::filesystem::path& spill_folder);

  // The regular files, by their paths in the archive.
  const std::map<std::string, Member>& members() const { return members_; }

  // A member's bytes, decompressed and named "archive/path". The archive must outlive the stream.
  std::unique_ptr<ByteStream> Open(const std::string& path) const;

  // 100 times the archive's size, but at least 16 MiB.
  uint64_t limit() const { return limit_; }

 private:
  Archive(std::string name, const std::filesystem::path& spill_folder)
      : name_(std::move(name)), spool_(spill_folder) {}

  std::string name_;
  Spool spool_;
  std::map<std::string, Member> members_;
  uint64_t limit_ = 0;
};

}  // namespace weft

#endif  // WEFT_IO_UNPACK_H_
