#include "base/storage/record_table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/storage/bounds.h"

namespace weft {

RecordTable RecordTable::Builder::Build() && {
  constexpr size_t kKeysPerBucket = 3;
  const size_t buckets = std::min<size_t>(keys_.size() / kKeysPerBucket + 1, UINT32_MAX);
  starts_.push_back(bytes_.size());
  std::vector<uint8_t> head;
  const auto size_with_head = [&](size_t i) {
    const auto check = static_cast<uint32_t>(keys_[i]);
    head.resize(sizeof check);
    std::memcpy(head.data(), &check, sizeof check);
    AppendVarint(starts_[i + 1] - starts_[i], head);
    return head.size() + starts_[i + 1] - starts_[i];
  };
  // Each bucket is filled from its end, which so becomes its start.
  std::vector<uint64_t> places(buckets + 1);
  for (size_t i = 0; i < keys_.size(); ++i) places[Bucket(keys_[i], buckets)] += size_with_head(i);
  std::partial_sum(places.begin(), places.end(), places.begin());
  std::vector<uint8_t> bytes(places.back() + kPadding);
  for (size_t i = keys_.size(); i-- > 0;) {
    uint8_t* at = &bytes[places[Bucket(keys_[i], buckets)] -= size_with_head(i)];
    at = std::copy(head.begin(), head.end(), at);
    std::copy(bytes_.data() + starts_[i], bytes_.data() + starts_[i + 1], at);
  }
  RecordTable table;
  table.starts_ = Array<uint64_t>(std::move(places));
  table.bytes_ = Array<uint8_t>(std::move(bytes));
  return table;
}

absl::StatusOr<RecordTable> RecordTable::Load(const PartReader& part) {
  RecordTable table;
  WEFT_ASSIGN_OR_RETURN(table.starts_, part.Get<uint64_t>("buckets"));
  WEFT_ASSIGN_OR_RETURN(table.bytes_, part.Get<uint8_t>("records"));
  const size_t count = table.starts_.size();
  if (count < 2 || table.bytes_.size() < kPadding ||
      !AreStarts(table.starts_, count - 1, table.bytes_.size() - kPadding)) {
    return part.Damaged("buckets");
  }
  return table;
}

void RecordTable::Save(const PartWriter& part) const {
  part.Put("buckets", starts_);
  part.Put("records", bytes_);
}

}  // namespace weft
