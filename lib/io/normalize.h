#ifndef WEFT_IO_NORMALIZE_H_
#define WEFT_IO_NORMALIZE_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace weft {

// A quick test, about a cycle a byte. True: `text` is valid UTF-8 with its accents composed (NFC).
// False: it may or may not be. It knows Latin, Cyrillic, Han and common punctuation.
bool IsPlainlyNormalized(absl::string_view text);

// `text` with its accents composed (NFC): `text` itself if they are, else a view of `storage`.
// Invalid bytes pass through, and so does what NormalizableParts() leaves out.
absl::string_view Normalize(absl::string_view text, std::string& storage);

std::string Normalize(absl::string_view text);

// `text` without any character that has over 256 bytes of combining marks. No language writes one,
// and sorting its marks would take quadratic time.
std::vector<absl::string_view> NormalizableParts(absl::string_view text);

}  // namespace weft

#endif  // WEFT_IO_NORMALIZE_H_
