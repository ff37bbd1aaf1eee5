#include "base/hash.h"

#include <xxhash.h>

#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#define XXH_DISPATCH_DISABLE_REPLACE
#include <xxh_x86dispatch.h>
#endif

namespace weft {

uint64_t HashBytes(absl::string_view bytes) {
#ifdef XXH_DISPATCH_DISABLE_REPLACE
  // The same value from the CPU's widest instructions: twice as fast on a model, slower on a word.
  if (bytes.size() > 4096) return XXH3_64bits_dispatch(bytes.data(), bytes.size());
#endif
  return XXH3_64bits(bytes.data(), bytes.size());
}

}  // namespace weft
