#ifndef WEFT_SERVER_HTTP_FORM_H_
#define WEFT_SERVER_HTTP_FORM_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace weft {

// Takes one field of a form. A failure ends the reading.
using OnFormField =
    absl::FunctionRef<absl::Status(absl::string_view name, absl::string_view value)>;

// Turns each %XX into its byte, and "+" into a space.
std::string DecodeUrlText(absl::string_view text);

// Reads a URL's query, or a body of the type application/x-www-form-urlencoded.
absl::Status ReadUrlencodedForm(absl::string_view form, OnFormField on_field);

bool IsMultipartForm(absl::string_view content_type);

// Reads a body of the type multipart/form-data (RFC 7578). `content_type` names its boundary.
absl::Status ReadMultipartForm(absl::string_view content_type, absl::string_view body,
                               OnFormField on_field);

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_FORM_H_
