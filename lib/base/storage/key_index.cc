#include "base/storage/key_index.h"

#include <utility>
#include <vector>

#include "base/storage/hash_table_check.h"

namespace weft {

KeyIndex::KeyIndex(absl::Span<const uint64_t> keys) : size_(keys.size()) {
  std::vector<Slot> slots(keys.size() * 7 / 4 + 1, Slot{0, kAbsent});
  for (size_t position = 0; position < keys.size(); ++position) {
    const uint64_t key = keys[position];
    size_t slot = Home(key, slots.size());
    while (slots[slot].position != kAbsent && slots[slot].key != key) {
      slot = slot + 1 == slots.size() ? 0 : slot + 1;
    }
    if (slots[slot].position == kAbsent) slots[slot] = {key, static_cast<uint32_t>(position)};
  }
  slots_ = Array<Slot>(std::move(slots));
}

absl::StatusOr<KeyIndex> KeyIndex::Load(const PartReader& part) {
  KeyIndex index;
  WEFT_ASSIGN_OR_RETURN(index.slots_, part.Get<Slot>("slots"));
  WEFT_ASSIGN_OR_RETURN(index.size_, part.GetValue<uint64_t>("size"));
  if (!IsSoundHashTable(index.slots_, index.size_)) return part.Damaged("slots");
  return index;
}

void KeyIndex::Save(const PartWriter& part) const {
  part.Put("slots", slots_);
  part.PutValue("size", size_);
}

}  // namespace weft
