#ifndef WEFT_SERVER_PAGE_H_
#define WEFT_SERVER_PAGE_H_

#include "absl/strings/string_view.h"

namespace weft {

// server/page/index.html, which the build compiles in.
absl::string_view IndexPage();

}  // namespace weft

#endif  // WEFT_SERVER_PAGE_H_
