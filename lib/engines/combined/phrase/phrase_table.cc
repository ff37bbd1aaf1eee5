#include "engines/combined/phrase/phrase_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/storage/bounds.h"

namespace weft {

PackedLog::PackedLog(double value)
    : steps_(static_cast<int16_t>(std::lround(std::clamp(value, -128.0, 127.0) * 256))) {}

void PhraseLinks::AppendTo(int source_offset, int target_offset, Links& links) const {
  for (uint64_t rest = bits_; rest != 0; rest &= rest - 1) {
    const int bit = __builtin_ctzll(rest);
    links.push_back(
        {source_offset + bit / kMaxPhraseLength, target_offset + bit % kMaxPhraseLength});
  }
}

PhraseTable::PhraseTable(absl::Span<const uint64_t> keys, std::vector<uint32_t> starts,
                         std::vector<PhrasePair> pairs, std::vector<WordId> target_words,
                         int max_source_length)
    : index_(keys),
      starts_(std::move(starts)),
      pairs_(std::move(pairs)),
      target_words_(std::move(target_words)),
      max_source_length_(max_source_length) {}

absl::StatusOr<PhraseTable> PhraseTable::Load(const PartReader& part, size_t target_words) {
  PhraseTable table;
  WEFT_ASSIGN_OR_RETURN(table.index_, KeyIndex::Load(part.Scope("index")));
  WEFT_ASSIGN_OR_RETURN(table.starts_, part.Get<uint32_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(table.pairs_, part.Get<PhrasePair>("pairs"));
  WEFT_ASSIGN_OR_RETURN(table.target_words_, part.Get<WordId>("target_words"));
  WEFT_ASSIGN_OR_RETURN(table.max_source_length_, part.GetValue<int32_t>("max_source_length"));
  if (!AreStarts(table.starts_, table.index_.size(), table.size())) return part.Damaged("starts");
  const auto after_markers = [](WordId word) { return word - kFirstWord; };
  if (!AllBelow(table.target_words_, target_words - kFirstWord, after_markers)) {
    return part.Damaged("target_words");
  }
  if (table.max_source_length_ < 1 || table.max_source_length_ > kMaxPhraseLength) {
    return part.Damaged("max_source_length");
  }
  return table;
}

void PhraseTable::Save(const PartWriter& part) const {
  index_.Save(part.Scope("index"));
  part.Put("starts", starts_);
  part.Put("pairs", pairs_);
  part.Put("target_words", target_words_);
  part.PutValue("max_source_length", max_source_length_);
}

bool PhraseTable::Fits(const PhrasePair& pair, int source_length) const {
  static_assert(kMaxPhraseLength == 8, "a source word's links are a byte");
  if (pair.target_length > kMaxPhraseLength) return false;
  const uint64_t each_source = 0x0101010101010101U >> 8 * (kMaxPhraseLength - source_length);
  const uint64_t inside = each_source * ((1U << pair.target_length) - 1);
  return (pair.links.bits() & ~inside) == 0 &&
         size_t{pair.target_offset} + pair.target_length <= target_words_.size();
}

PhraseTable::Range PhraseTable::Find(WordSpan source) const {
  uint64_t key = 0;
  for (const WordId word : source) key = ExtendPhraseKey(key, word);
  return Find(key);
}

}  // namespace weft
