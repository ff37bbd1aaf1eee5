#ifndef WEFT_BASE_KEY_NUMBERING_H_
#define WEFT_BASE_KEY_NUMBERING_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace weft {

// Numbers well-mixed 64-bit keys (see hash.h) from 0, in order of first appearance, so that what
// has been worked out for each can be kept in a vector. It is for keys that mostly come again:
// the table is sparse, and finding one nearly always takes one read. Not thread-safe.
class KeyNumbering {
 public:
  // With room for `expected` keys before it has to grow.
  explicit KeyNumbering(size_t expected = 64) {
    while (size_t{1} << (64 - shift_) < 4 * expected) --shift_;
    slots_.resize(size_t{1} << (64 - shift_));
  }

  // The key's number, and whether it is new.
  std::pair<uint32_t, bool> Add(uint64_t key) {
    Slot& slot = SlotFor(key);
    if (slot.count != 0) return {slot.count - 1, false};
    slot = {key, ++size_};
    if (size_ > slots_.size() / 4) Grow();
    return {size_ - 1, true};
  }

  size_t size() const { return size_; }

 private:
  // All zeros if it is free, so that a table is quick to make.
  struct [[gnu::packed]] Slot {
    uint64_t key;
    uint32_t count;  // The key's number plus 1.
  };

  Slot& SlotFor(uint64_t key) {
    size_t at = key >> shift_;
    while (slots_[at].key != key && slots_[at].count != 0) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  [[gnu::noinline]] void Grow() {
    shift_ -= 2;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(4 * slots_.size()))) {
      if (slot.count != 0) SlotFor(slot.key) = slot;
    }
  }

  int shift_ = 62;  // A key's search starts at its upper bits.
  std::vector<Slot> slots_;
  uint32_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_BASE_KEY_NUMBERING_H_
