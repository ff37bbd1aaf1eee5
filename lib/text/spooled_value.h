#ifndef WEFT_TEXT_SPOOLED_VALUE_H_
#define WEFT_TEXT_SPOOLED_VALUE_H_

#include <cstdint>
#include <cstring>

#include "absl/strings/string_view.h"
#include "base/memory/spool.h"

// Plain values and texts in a spool. A Take function reads from the front of `bytes`, and moves on.

namespace weft {

template <typename T>
void SpoolValue(const T& value, Spool& spool) {
  spool.Append({reinterpret_cast<const char*>(&value), sizeof value});
}

template <typename T>
T TakeValue(absl::string_view& bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

inline void SpoolText(absl::string_view text, Spool& spool) {
  SpoolValue(static_cast<uint32_t>(text.size()), spool);
  spool.Append(text);
}

inline absl::string_view TakeText(absl::string_view& bytes) {
  const auto size = TakeValue<uint32_t>(bytes);
  const absl::string_view text = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return text;
}

}  // namespace weft

#endif  // WEFT_TEXT_SPOOLED_VALUE_H_
