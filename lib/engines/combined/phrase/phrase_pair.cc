#include "engines/combined/phrase/phrase_pair.h"

#include <algorithm>
#include <cmath>
#include <utility>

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

void PhrasePair::CountUnlinked(int source_length) {
  unsigned linked_targets = 0;
  unlinked_source = 0;
  for (int s = 0; s < source_length; ++s) {
    unlinked_source += links.Row(s) == 0 ? 1 : 0;
    linked_targets |= links.Row(s);
  }
  unlinked_target = target_length;
  for (; linked_targets != 0; linked_targets &= linked_targets - 1) --unlinked_target;
}

bool PhrasePair::IsSound(int source_length, size_t target_words) const {
  static_assert(kMaxPhraseLength == 8, "a source word's links are a byte");
  if (target_length > kMaxPhraseLength) return false;
  const uint64_t each_source = 0x0101010101010101U >> 8 * (kMaxPhraseLength - source_length);
  bool sound = (links.bits() & ~(each_source * ((1U << target_length) - 1))) == 0;
  for (int turn = 0; turn < source_length; ++turn) sound &= order[turn] < source_length;
  for (const WordId word : Target()) sound &= word >= kFirstWord && word < target_words;
  return sound;
}

}  // namespace weft
