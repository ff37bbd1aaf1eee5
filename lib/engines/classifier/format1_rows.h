#ifndef WEFT_ENGINES_CLASSIFIER_FORMAT1_ROWS_H_
#define WEFT_ENGINES_CLASSIFIER_FORMAT1_ROWS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "base/storage/bounds.h"
#include "base/storage/key_index.h"
#include "base/storage/record_table.h"

namespace weft {

// A format-1 classifier's rows of four-byte cells. It answers as a RecordTable does.
class Format1Rows {
 public:
  static absl::StatusOr<Format1Rows> Load(const PartReader& part) {
    Format1Rows rows;
    WEFT_ASSIGN_OR_RETURN(rows.index_, KeyIndex::Load(part.Scope("index")));
    WEFT_ASSIGN_OR_RETURN(rows.starts_, part.Get<uint64_t>("starts"));
    WEFT_ASSIGN_OR_RETURN(rows.cells_, part.Get<uint32_t>("cells"));
    if (!AreStarts(rows.starts_, rows.index_.size(), rows.cells_.size()))
      return part.Damaged("starts");
    return rows;
  }

  RecordTable::Record Find(uint64_t key) const {
    const uint32_t row = index_.Find(key);
    if (row == KeyIndex::kAbsent) return {};
    const absl::Span<const uint32_t> cells = cells_.Slice(starts_[row], starts_[row + 1]);
    __builtin_prefetch(cells.data());
    return {reinterpret_cast<const uint8_t*>(cells.data()), cells.size() * sizeof(uint32_t)};
  }

  void Prefetch(uint64_t key) const { index_.Prefetch(key); }
  void PrefetchBucket(uint64_t key) const {
    const uint32_t row = index_.Find(key);
    if (row != KeyIndex::kAbsent) __builtin_prefetch(&starts_[row]);
  }

 private:
  KeyIndex index_;
  Array<uint64_t> starts_;
  Array<uint32_t> cells_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_FORMAT1_ROWS_H_
