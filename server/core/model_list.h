#ifndef WEFT_SERVER_CORE_MODEL_LIST_H_
#define WEFT_SERVER_CORE_MODEL_LIST_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "io/line_reader.h"

namespace weft {

// A model to serve.
struct ModelSource {
  std::string name;
  std::string path;
};
using ModelList = std::vector<ModelSource>;

// Appends "NAME=PATH". Fails if the name is in the list already.
absl::Status AddModelSource(absl::string_view text, ModelList& list);

// Appends a config file's models: NAME=PATH lines, in which the path may be in quotes, and "#" at
// the start or after a space begins a comment. A relative path starts at the file's folder. Fails
// if the list ends up empty.
absl::Status ReadModelList(LineReader& reader, ModelList& list);

}  // namespace weft

#endif  // WEFT_SERVER_CORE_MODEL_LIST_H_
