#ifndef WEFT_IO_JSON_FIELD_H_
#define WEFT_IO_JSON_FIELD_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/line_reader.h"

// Text that comes as JSON Lines: an object a line, of which one field is the text.

namespace weft {

// Fails, naming --field, if the reader is at a first line that is a JSON object.
absl::Status RefuseJsonLines(const LineReader& reader);

// The string in `field` of the reader's current line; "" for a blank line. Fails if the object has
// the field `unwanted`, unless that is empty.
absl::StatusOr<std::string> ReadJsonField(const LineReader& reader, const std::string& field,
                                          const std::string& unwanted = "");

}  // namespace weft

#endif  // WEFT_IO_JSON_FIELD_H_
