// Tests on eight bytes of text at once. A test's result has the top bit of each byte that passes.

#ifndef WEFT_BASE_BYTE_FLAGS_H_
#define WEFT_BASE_BYTE_FLAGS_H_

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "absl/strings/string_view.h"

namespace weft {

constexpr uint64_t EachByte(uint8_t value) { return 0x0101010101010101ULL * value; }

// `limit` is at most 0x80.
constexpr uint64_t BytesBelow(uint64_t bytes, uint8_t limit) {
  return ~(((bytes & EachByte(0x7F)) + EachByte(0x80 - limit)) | bytes) & EachByte(0x80);
}

constexpr uint64_t BytesEqual(uint64_t bytes, uint8_t value) {
  return BytesBelow(bytes ^ EachByte(value), 1);
}

// Calls visit(position) for each byte that passes `test`, in order. The results for 64 bytes are
// gathered first, so the cost is one mispredicted branch for those, and not one for each find.
template <typename Test, typename Visit>
void ForEachFlaggedByte(absl::string_view text, Test test, Visit visit) {
  constexpr size_t kBlock = 64;
  const auto flags_of = [&](const char* block) {
    uint64_t flags = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < kBlock; i += 8) {
      uint64_t bytes = 0;
      std::memcpy(&bytes, block + i, sizeof bytes);
      flags |= (test(bytes) * 0x0002040810204081ULL >> 56) << i;
    }
    return flags;
  };
  for (size_t first = 0; first < text.size(); first += kBlock) {
    const size_t left = text.size() - first;
    uint64_t flags = 0;
    if (left >= kBlock) {
      flags = flags_of(text.data() + first);
    } else if (text.size() >= kBlock) {
      flags = flags_of(text.end() - kBlock) >> (kBlock - left);
    } else {
      char padded[kBlock] = {};
      std::memcpy(padded, text.data(), left);
      flags = flags_of(padded) & ((uint64_t{1} << left) - 1);
    }
    for (; flags != 0; flags &= flags - 1) visit(first + __builtin_ctzll(flags));
  }
}

}  // namespace weft

#endif  // WEFT_BASE_BYTE_FLAGS_H_
