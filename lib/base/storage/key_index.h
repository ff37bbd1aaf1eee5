#ifndef WEFT_BASE_STORAGE_KEY_INDEX_H_
#define WEFT_BASE_STORAGE_KEY_INDEX_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/array.h"
#include "base/storage/part.h"

namespace weft {

// Maps well-mixed 64-bit keys (see hash.h) to their positions in the list it was built from.
// Immutable, mappable and thread-safe.
class KeyIndex {
 public:
  static constexpr uint32_t kAbsent = UINT32_MAX;

  KeyIndex() : KeyIndex(absl::Span<const uint64_t>()) {}

  // A repeated key keeps its first position.
  explicit KeyIndex(absl::Span<const uint64_t> keys);

  static absl::StatusOr<KeyIndex> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  uint32_t Find(uint64_t key) const {
    for (size_t slot = Home(key, slots_.size());; slot = slot + 1 == slots_.size() ? 0 : slot + 1) {
      if (slots_[slot].position == kAbsent || slots_[slot].key == key) return slots_[slot].position;
    }
  }

  void Prefetch(uint64_t key) const { __builtin_prefetch(&slots_[Home(key, slots_.size())]); }

  // The length of the list; every position is below it.
  size_t size() const { return size_; }

 private:
  struct __attribute__((packed, aligned(4))) Slot {
    uint64_t key;
    uint32_t position;
  };

  static size_t Home(uint64_t key, size_t slots) { return ((key >> 32) * slots) >> 32; }

  Array<Slot> slots_;
  uint64_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_KEY_INDEX_H_
