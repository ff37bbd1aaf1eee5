#ifndef WEFT_BASE_STORAGE_RECORD_TABLE_H_
#define WEFT_BASE_STORAGE_RECORD_TABLE_H_

#include <cstdint>
#include <cstring>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"
#include "base/storage/varint.h"

namespace weft {

// Records of any length, by well-mixed 64-bit keys, for about 8 bytes a key. The upper half of a
// key chooses a bucket. There each record follows its key's lower half and its size, so about one
// search in a billion finds a key that is absent. Immutable, mappable, thread-safe and cheap to
// copy.
class RecordTable {
 public:
  using Record = absl::Span<const uint8_t>;

  // This many bytes past the end of any record may be read.
  static constexpr size_t kPadding = 160;

  class Builder {
   public:
    // Append() then adds to this key's record. Each key comes once.
    void Begin(uint64_t key) {
      keys_.push_back(key);
      starts_.push_back(bytes_.size());
    }
    void Append(const void* bytes, size_t size) {
      const auto* first = static_cast<const uint8_t*>(bytes);
      bytes_.insert(bytes_.end(), first, first + size);
    }
    RecordTable Build() &&;

   private:
    std::vector<uint64_t> keys_;
    std::vector<uint64_t> starts_;
    std::vector<uint8_t> bytes_;
  };

  static absl::StatusOr<RecordTable> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // Empty if the key is absent.
  Record Find(uint64_t key) const {
    const uint64_t* start = &starts_[Bucket(key)];
    const uint8_t* end = &bytes_[start[1]];
    for (const uint8_t* at = &bytes_[start[0]]; at < end;) {
      uint32_t check = 0;
      std::memcpy(&check, at, sizeof check);
      at += sizeof check;
      const auto size = static_cast<ptrdiff_t>(ReadVarint(at));
      if (size > end - at) break;  // Checked here, so that Load() need not scan every bucket.
      if (check == static_cast<uint32_t>(key)) return {at, static_cast<size_t>(size)};
      at += size;
    }
    return {};
  }

  // The two fetches that Find() starts with, the second of which reads the first.
  void Prefetch(uint64_t key) const { __builtin_prefetch(&starts_[Bucket(key)]); }
  void PrefetchBucket(uint64_t key) const {
    const uint8_t* first = &bytes_[starts_[Bucket(key)]];
    __builtin_prefetch(first);
    __builtin_prefetch(first + 64);
  }

 private:
  static size_t Bucket(uint64_t key, size_t buckets) { return ((key >> 32) * buckets) >> 32; }
  size_t Bucket(uint64_t key) const { return Bucket(key, starts_.size() - 1); }

  // Where each bucket starts in `bytes_`, and then where the last one ends.
  Array<uint64_t> starts_ = Array<uint64_t>(std::vector<uint64_t>(2));
  Array<uint8_t> bytes_ = Array<uint8_t>(std::vector<uint8_t>(kPadding));
};

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_RECORD_TABLE_H_
