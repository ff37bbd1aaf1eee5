#include "base/hash.h"

#include <xxhash.h>

namespace weft {

uint64_t HashBytes(absl::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace weft
