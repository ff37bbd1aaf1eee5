#include "io/decompressor.h"

#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <climits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace weft {
namespace {

constexpr absl::string_view kGzipMagic = "\x1F\x8B";
constexpr absl::string_view kXzMagic = "\xFD\x37\x7A\x58\x5A";
constexpr absl::string_view kZstdMagic = "\x28\xB5\x2F\xFD";
constexpr absl::string_view kParallelZstdMagic = "\x50\x2A\x4D\x18";  // A skippable frame.
constexpr absl::string_view kZipMagic = "PK\x03\x04";
constexpr absl::string_view kOfficeMagic = "\xD0\xCF\x11\xE0";

absl::Status DamagedStream(absl::string_view format) {
  return absl::DataLossError(absl::StrCat("the ", format, " data is damaged"));
}

// Tapes and block devices pad a stream with zeros.
void SkipPadding(absl::string_view& input) {
  input.remove_prefix(std::min(input.size(), input.find_first_not_of('\0')));
}

class GzipDecompressor : public Decompressor {
 public:
  GzipDecompressor() : started_(inflateInit2(&stream_, MAX_WBITS + 16) == Z_OK) {}
  ~GzipDecompressor() override { inflateEnd(&stream_); }

  absl::StatusOr<size_t> Run(absl::string_view& input, absl::Span<char> output) override {
    if (!started_) return absl::ResourceExhaustedError("no memory to read gzip data");
    if (at_boundary_) {
      SkipPadding(input);
      if (input.empty()) return 0;
      inflateReset(&stream_);
    }
    const uInt offered = std::min<size_t>(input.size(), UINT_MAX);
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = offered;
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = output.size();
    const int code = inflate(&stream_, Z_NO_FLUSH);
    if (code != Z_OK && code != Z_STREAM_END && code != Z_BUF_ERROR) return DamagedStream("gzip");
    at_boundary_ = code == Z_STREAM_END;
    input.remove_prefix(offered - stream_.avail_in);
    return output.size() - stream_.avail_out;
  }

 private:
  z_stream stream_ = {};
  const bool started_;
};

class XzDecompressor : public Decompressor {
 public:
  ~XzDecompressor() override { lzma_end(&stream_); }

  absl::StatusOr<size_t> Run(absl::string_view& input, absl::Span<char> output) override {
    constexpr uint64_t kMemoryLimit = 512 << 20;  // `xz -9` needs 65 MiB.
    lzma_ret code = LZMA_OK;
    if (at_boundary_) {
      SkipPadding(input);
      if (input.empty()) return 0;
      code = lzma_stream_decoder(&stream_, kMemoryLimit, 0);
    }
    stream_.next_in = reinterpret_cast<const uint8_t*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<uint8_t*>(output.data());
    stream_.avail_out = output.size();
    if (code == LZMA_OK) code = lzma_code(&stream_, LZMA_RUN);
    if (code == LZMA_MEMLIMIT_ERROR || code == LZMA_MEM_ERROR) {
      return absl::ResourceExhaustedError("the xz data needs too much memory; decompress it first");
    }
    if (code != LZMA_OK && code != LZMA_STREAM_END && code != LZMA_BUF_ERROR) {
      return DamagedStream("xz");
    }
    at_boundary_ = code == LZMA_STREAM_END;
    input.remove_prefix(input.size() - stream_.avail_in);
    return output.size() - stream_.avail_out;
  }

 private:
  lzma_stream stream_ = {};
};

class ZstdDecompressor : public Decompressor {
 public:
  ~ZstdDecompressor() override { ZSTD_freeDStream(stream_); }

  absl::StatusOr<size_t> Run(absl::string_view& input, absl::Span<char> output) override {
    if (stream_ == nullptr) return absl::ResourceExhaustedError("no memory to read zstd data");
    if (at_boundary_ && input.empty()) return 0;
    ZSTD_inBuffer in = {input.data(), input.size(), 0};
    ZSTD_outBuffer out = {output.data(), output.size(), 0};
    const size_t code = ZSTD_decompressStream(stream_, &out, &in);
    if (ZSTD_isError(code) != 0) {
      return absl::DataLossError(
          absl::StrCat("the zstd data cannot be read: ", ZSTD_getErrorName(code)));
    }
    at_boundary_ = code == 0;
    input.remove_prefix(in.pos);
    return out.pos;
  }

 private:
  ZSTD_DStream* const stream_ = ZSTD_createDStream();
};

bool IsBzip2(absl::string_view start) {
  return absl::StartsWith(start, "BZh") && start.size() >= 10 && start.substr(4, 6) == "1AY&SY";
}

}  // namespace

bool Decompressor::NeedsMoreToTell(absl::string_view start) {
  for (const absl::string_view magic : {kGzipMagic, kXzMagic, kZstdMagic, kParallelZstdMagic}) {
    if (start.size() < magic.size() && absl::StartsWith(magic, start)) return true;
  }
  return false;
}

absl::StatusOr<std::unique_ptr<Decompressor>> Decompressor::For(absl::string_view start) {
  if (absl::StartsWith(start, kGzipMagic)) return std::make_unique<GzipDecompressor>();
  if (absl::StartsWith(start, kXzMagic)) return std::make_unique<XzDecompressor>();
  if (absl::StartsWith(start, kZstdMagic) || absl::StartsWith(start, kParallelZstdMagic)) {
    return std::make_unique<ZstdDecompressor>();
  }
  if (IsBzip2(start)) {
    return absl::InvalidArgumentError("bzip2 is not read; decompress it, or use gzip, xz or zstd");
  }
  if (absl::StartsWith(start, kZipMagic) || absl::StartsWith(start, kOfficeMagic)) {
    return absl::InvalidArgumentError(
        "this is a zip archive or an office document; unpack it, or save it as CSV or plain text "
        "(as a corpus or glossary, xlsx is read from a file, but not from a pipe)");
  }
  return std::unique_ptr<Decompressor>();
}

}  // namespace weft
