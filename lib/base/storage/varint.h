#ifndef WEFT_BASE_STORAGE_VARINT_H_
#define WEFT_BASE_STORAGE_VARINT_H_

#include <cstdint>

namespace weft {

// Numbers below 2^35, in seven bits a byte, lowest first.
inline constexpr int kLongestVarint = 5;

template <typename Bytes>
void AppendVarint(uint64_t value, Bytes& bytes) {
  using Byte = typename Bytes::value_type;
  for (; value >= 0x80; value >>= 7) bytes.push_back(static_cast<Byte>(value | 0x80));
  bytes.push_back(static_cast<Byte>(value));
}

// Reads at most kLongestVarint bytes, whatever they hold.
inline uint64_t ReadVarint(const uint8_t*& at) {
  uint64_t value = *at++;
  if (value < 0x80) return value;
  value &= 0x7FU;
  for (int shift = 7; shift < 7 * kLongestVarint; shift += 7) {
    value |= uint64_t{*at & 0x7FU} << shift;
    if (*at++ < 0x80) break;
  }
  return value;
}

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_VARINT_H_
