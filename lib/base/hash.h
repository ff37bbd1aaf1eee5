#ifndef WEFT_BASE_HASH_H_
#define WEFT_BASE_HASH_H_

#include <cstdint>

#include "absl/strings/string_view.h"

namespace weft {

// Saved models hold these hashes, so their values must never change.

constexpr uint64_t Mix64(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL;
  return x ^ (x >> 31);
}

// Extends the hash of a sequence by one item.
constexpr uint64_t HashCombine(uint64_t hash, uint64_t item) {
  return Mix64(hash * 0x9E3779B97F4A7C15ULL + item + 1);
}

// XXH3, 64 bits.
uint64_t HashBytes(absl::string_view bytes);

}  // namespace weft

#endif  // WEFT_BASE_HASH_H_
