#ifndef WEFT_BASE_STORAGE_SHORT_KEY_INDEX_H_
#define WEFT_BASE_STORAGE_SHORT_KEY_INDEX_H_

#include <cstdint>

#include "base/storage/key_index.h"

namespace weft {

// A KeyIndex in 12 bytes a key instead of 21. It keeps half of each key, and the other half chooses
// its slot, so about one search in a billion finds a key that is absent. That suits features and
// phrases, but not a vocabulary. Immutable, mappable and thread-safe.
class ShortKeyIndex {
 public:
  static constexpr uint32_t kAbsent = KeyIndex::kAbsent;

  ShortKeyIndex() : ShortKeyIndex(absl::Span<const uint64_t>()) {}
  explicit ShortKeyIndex(absl::Span<const uint64_t> keys);

  static absl::StatusOr<ShortKeyIndex> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  uint32_t Find(uint64_t key) const { return slots_[SlotOf(slots_, key)].position; }

  void Prefetch(uint64_t key) const { __builtin_prefetch(&slots_[Home(key, slots_.size())]); }

  // The length of the list; every position is below it.
  size_t size() const { return size_; }

 private:
  struct Slot {
    uint32_t check;
    uint32_t position;
  };

  static size_t Home(uint64_t key, size_t slots) { return ((key >> 32) * slots) >> 32; }

  // The key's slot, or the free one that it would take.
  template <typename Slots>
  static size_t SlotOf(const Slots& slots, uint64_t key) {
    size_t at = Home(key, slots.size());
    while (slots[at].position != kAbsent && slots[at].check != static_cast<uint32_t>(key)) {
      at = at + 1 == slots.size() ? 0 : at + 1;
    }
    return at;
  }

  Array<Slot> slots_;
  uint64_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_SHORT_KEY_INDEX_H_
