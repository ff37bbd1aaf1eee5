#include "base/storage/short_key_index.h"

#include <vector>

#include "base/storage/hash_table_check.h"

namespace weft {

ShortKeyIndex::ShortKeyIndex(absl::Span<const uint64_t> keys) : size_(keys.size()) {
  std::vector<Slot> slots(keys.size() * 3 / 2 + 1, Slot{0, kAbsent});
  for (uint32_t position = 0; position < keys.size(); ++position) {
    Slot& slot = slots[SlotOf(slots, keys[position])];
    if (slot.position == kAbsent) slot = {static_cast<uint32_t>(keys[position]), position};
  }
  slots_ = Array<Slot>(std::move(slots));
}

absl::StatusOr<ShortKeyIndex> ShortKeyIndex::Load(const PartReader& part) {
  ShortKeyIndex index;
  WEFT_ASSIGN_OR_RETURN(index.size_, part.GetValue<uint64_t>("size"));
  WEFT_ASSIGN_OR_RETURN(index.slots_, part.Get<Slot>("short-slots"));
  if (!IsSoundHashTable(index.slots_, index.size_)) return part.Damaged("short-slots");
  return index;
}

void ShortKeyIndex::Save(const PartWriter& part) const {
  part.Put("short-slots", slots_);
  part.PutValue("size", size_);
}

}  // namespace weft
