// Compressed files and archives. libarchive reads them all but gzip, which goes to zlib, because
// libarchive does not verify gzip's checksum and would pass damaged text on as sound.

#include "io/unpack.h"

#define ZLIB_CONST
#include <archive.h>
#include <archive_entry.h>
#include <zlib.h>

#include <algorithm>
#include <clocale>
#include <new>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"

namespace weft {
namespace {

constexpr absl::string_view kGzipMagic = "\x1F\x8B";

// Real text shrinks about tenfold, and a decompression bomb a thousandfold.
constexpr uint64_t kMostExpansion = 100;

bool HasMagic(absl::string_view start, size_t offset, absl::string_view magic) {
  return start.size() > offset && absl::StartsWith(start.substr(offset), magic);
}

absl::Status DamagedData() {
  return absl::DataLossError("the compressed data is damaged or cut short");
}

// A libarchive handle that takes its input from a ByteStream.
class ArchiveReader {
 public:
  explicit ArchiveReader(ByteStream& source) : source_(source) {
    if (handle_ == nullptr) throw std::bad_alloc();
  }

  archive* handle() const { return handle_.get(); }

  // Call it once the formats and filters have been chosen.
  bool Open() { return archive_read_open(handle(), this, nullptr, Supply, nullptr) == ARCHIVE_OK; }

  // Gives libarchive's code. libarchive converts a member's name to the thread's locale, and loses
  // a name that does not fit it.
  int NextHeader(archive_entry*& entry) const {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    const locale_t before = uselocale(utf8);
    const int code = archive_read_next_header(handle(), &entry);
    if (code == ARCHIVE_OK || code == ARCHIVE_WARN) archive_entry_pathname(entry);  // Caches it.
    uselocale(before);
    return code == ARCHIVE_WARN ? ARCHIVE_OK : code;
  }

  // Appends a block of the current member. Gives its size: 0 at the end, negative on an error.
  la_ssize_t ReadData(std::string& out) const {
    const size_t size = out.size();
    out.resize(size + ByteStream::kBlockBytes);
    const la_ssize_t count = archive_read_data(handle(), &out[size], ByteStream::kBlockBytes);
    out.resize(size + std::max<la_ssize_t>(count, 0));
    return count;
  }

 private:
  static la_ssize_t Supply(archive* /*handle*/, void* data, const void** bytes) {
    ArchiveReader& self = *static_cast<ArchiveReader*>(data);
    self.block_.clear();
    while (self.block_.empty() && !self.source_.ended()) self.source_.Read(self.block_);
    *bytes = self.block_.data();
    return self.source_.status().ok() ? static_cast<la_ssize_t>(self.block_.size()) : -1;
  }

  ByteStream& source_;
  std::string block_;
  std::unique_ptr<archive, int (*)(archive*)> handle_ = {archive_read_new(), archive_read_free};
};

// A stream that is made from the bytes of another.
class DerivedBytes : public ByteStream {
 public:
  explicit DerivedBytes(std::unique_ptr<ByteStream> source)
      : ByteStream(source->name()), source_(std::move(source)) {}

  uint64_t stored_size() const override { return source_->stored_size(); }

 protected:
  std::unique_ptr<ByteStream> source_;
};

// bzip2, xz and zstd. libarchive fills a whole block before it gives any of it.
class LibarchiveBytes final : public DerivedBytes {
 public:
  using DerivedBytes::DerivedBytes;

 private:
  absl::StatusOr<bool> Produce(std::string& out) override {
    const int code = std::exchange(opened_, true) ? ARCHIVE_OK : Open();
    const la_ssize_t count = code == ARCHIVE_OK ? reader_.ReadData(out) : 0;
    WEFT_RETURN_IF_ERROR(source_->status());
    if (code < 0 || count < 0) return DamagedData();
    if (MayNeedTooMuchMemory()) {
      return absl::ResourceExhaustedError(
          "the xz data may need too much memory; decompress it first");
    }
    return count > 0;
  }

  // xz keeps what it has unpacked in a window of up to 4 GiB, which libarchive does not limit.
  bool MayNeedTooMuchMemory() const {
    constexpr uint64_t kLeastLimit = 512 << 20;
    const uint64_t unpacked = archive_filter_bytes(reader_.handle(), 0);
    return archive_filter_code(reader_.handle(), 0) == ARCHIVE_FILTER_XZ &&
           unpacked > kLeastLimit && unpacked > kMostExpansion * stored_size();
  }

  int Open() {
    archive_read_support_filter_bzip2(reader_.handle());
    archive_read_support_filter_xz(reader_.handle());
    archive_read_support_filter_zstd(reader_.handle());
    archive_read_support_format_empty(reader_.handle());
    archive_read_support_format_raw(reader_.handle());
    archive_entry* entry = nullptr;
    return reader_.Open() ? reader_.NextHeader(entry) : ARCHIVE_FATAL;
  }

  ArchiveReader reader_{*source_};
  bool opened_ = false;
};

class GzipBytes final : public DerivedBytes {
 public:
  explicit GzipBytes(std::unique_ptr<ByteStream> source) : DerivedBytes(std::move(source)) {
    if (inflateInit2(&zlib_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  ~GzipBytes() override { inflateEnd(&zlib_); }

 private:
  bool NeedsInput() const { return zlib_.avail_in == 0 && (between_ || zlib_.avail_out > 0); }
  bool CanProduce() override { return !NeedsInput() || source_->Ready(); }

  absl::StatusOr<bool> Produce(std::string& out) override {
    if (NeedsInput()) {
      WEFT_RETURN_IF_ERROR(source_->status());
      if (source_->ended()) return between_ ? absl::StatusOr<bool>(false) : DamagedData();
      input_.clear();
      source_->Read(input_);
      zlib_.next_in = reinterpret_cast<const Bytef*>(input_.data());
      zlib_.avail_in = input_.size();
    }
    if (between_) {
      // Tapes and block devices pad a stream with zeros.
      for (; zlib_.avail_in > 0 && *zlib_.next_in == 0; --zlib_.avail_in) ++zlib_.next_in;
      if (zlib_.avail_in == 0) return true;
      inflateReset(&zlib_);
    }
    const size_t size = out.size();
    out.resize(size + kBlockBytes);
    zlib_.next_out = reinterpret_cast<Bytef*>(&out[size]);
    zlib_.avail_out = kBlockBytes;
    const int code = inflate(&zlib_, Z_NO_FLUSH);
    between_ = code == Z_STREAM_END;
    const bool sound = between_ || code == Z_OK || code == Z_BUF_ERROR;
    out.resize(sound ? out.size() - zlib_.avail_out : size);
    return sound ? absl::StatusOr<bool>(true) : DamagedData();
  }

  z_stream zlib_ = {};
  std::string input_;
  bool between_ = true;  // One gzip stream has ended, and the next has not begun.
};

// Chooses a decompressor when the first bytes have come. libarchive cannot be left to choose,
// because it would wait for more of a pipe than its first line.
class DecompressedBytes final : public DerivedBytes {
 public:
  using DerivedBytes::DerivedBytes;

 private:
  bool Choose(bool wait) {
    if (chosen_) return true;
    if (!source_->ReadStart(wait)) return false;
    if (absl::StartsWith(source_->start(), kGzipMagic)) {
      source_ = std::make_unique<GzipBytes>(std::move(source_));
    } else if (IsCompressed(source_->start())) {
      source_ = std::make_unique<LibarchiveBytes>(std::move(source_));
    }
    return chosen_ = true;
  }

  bool CanProduce() override { return Choose(/*wait=*/false) && source_->Ready(); }

  absl::StatusOr<bool> Produce(std::string& out) override {
    Choose(/*wait=*/true);
    source_->Read(out);
    WEFT_RETURN_IF_ERROR(source_->status());
    return !source_->ended();
  }

  bool chosen_ = false;
};

class MemberBytes final : public ByteStream {
 public:
  MemberBytes(std::string name, const Spool& spool, Archive::Member member)
      : ByteStream(std::move(name)),
        spool_(spool),
        size_(member.size),
        rest_(spool.bytes().substr(member.offset, member.size)) {}

  uint64_t stored_size() const override { return size_; }

 private:
  absl::StatusOr<bool> Produce(std::string& out) override {
    const absl::string_view block = rest_.substr(0, kBlockBytes);
    spool_.NoteReadTo(block.data());
    absl::StrAppend(&out, block);
    rest_.remove_prefix(block.size());
    return !rest_.empty();
  }

  const Spool& spool_;
  const size_t size_;
  absl::string_view rest_;
};

}  // namespace

bool IsCompressed(absl::string_view start) {
  const bool bzip2 = HasMagic(start, 0, "BZh") &&
                     (HasMagic(start, 4, "1AY&SY") || HasMagic(start, 4, "\x17rE8P\x90"));
  // The second is the skippable frame that pzstd starts with.
  const bool zstd = HasMagic(start, 0, "\x28\xB5\x2F\xFD") || HasMagic(start, 0, "P*M\x18");
  return HasMagic(start, 0, kGzipMagic) || HasMagic(start, 0, "\xFD\x37zXZ") || bzip2 || zstd;
}

std::unique_ptr<ByteStream> Decompress(std::unique_ptr<ByteStream> bytes) {
  return std::make_unique<DecompressedBytes>(std::move(bytes));
}

bool IsArchive(absl::string_view start) {
  return HasMagic(start, 0, "PK\3\4") || HasMagic(start, 257, {"ustar\0", 6}) ||
         HasMagic(start, 257, {"ustar  \0", 8});
}

absl::StatusOr<Archive> Archive::Unpack(ByteStream& bytes,
                                        const std::filesystem::path& spill_folder) {
  constexpr uint64_t kLeastLimit = 16 << 20;
  constexpr uint64_t kBytesPerHeader = 512;  // So that empty members count too.
  Archive unpacked(bytes.name(), spill_folder);
  ArchiveReader reader(bytes);
  archive_read_support_format_tar(reader.handle());
  archive_read_support_format_zip_streamable(reader.handle());
  const auto fault = [&](absl::string_view cause) {
    return Annotate(bytes.status().ok() ? absl::InvalidArgumentError(cause) : bytes.status(),
                    bytes.name());
  };
  constexpr absl::string_view kDamaged = "the archive is damaged, cut short or encrypted";
  if (!reader.Open()) return fault(kDamaged);
  uint64_t header_bytes = 0;
  size_t size = 0;
  std::string block;
  archive_entry* entry = nullptr;
  for (int code = 0; (code = reader.NextHeader(entry)) != ARCHIVE_EOF;) {
    const char* const name = code == ARCHIVE_OK ? archive_entry_pathname(entry) : nullptr;
    if (name == nullptr) return fault(kDamaged);
    const std::string path = std::filesystem::path(name).lexically_normal();
    header_bytes += kBytesPerHeader + path.size();
    const size_t offset = size;
    do {
      block.clear();
      if (reader.ReadData(block) < 0) return fault(kDamaged);
      size += block.size();
      unpacked.limit_ = std::max(kLeastLimit, kMostExpansion * bytes.stored_size());
      if (header_bytes + size > unpacked.limit_) {
        return fault(absl::StrCat("the file unpacks to over ", unpacked.limit_,
                                  " bytes, the limit for its size; unpack it, or save it as CSV"));
      }
      unpacked.spool_.Append(block);
    } while (!block.empty());
    if (archive_entry_filetype(entry) == AE_IFREG)
      unpacked.members_[path] = {offset, size - offset};
  }
  // A compressed archive's checksum comes after its last member.
  for (; !bytes.ended(); block.clear()) bytes.Read(block);
  WEFT_RETURN_IF_ERROR(Annotate(bytes.status(), bytes.name()));
  WEFT_RETURN_IF_ERROR(unpacked.spool_.Close());
  return unpacked;
}

std::unique_ptr<ByteStream> Archive::Open(const std::string& path) const {
  return Decompress(std::make_unique<MemberBytes>(absl::StrCat(name_, "/", EscapeControls(path)),
                                                  spool_, members_.at(path)));
}

}  // namespace weft
