#ifndef WEFT_SERVER_UPSTREAMS_H_
#define WEFT_SERVER_UPSTREAMS_H_

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "upstream/upstream.h"

namespace weft {

// The other systems that a server asks. They are fixed when it starts.
struct Upstreams {
  // Null if the model has none.
  Upstream* For(const std::string& model) const {
    auto found = by_model.find(model);
    if (found == by_model.end()) found = by_model.find("");
    return found == by_model.end() ? nullptr : found->second.get();
  }

  std::map<std::string, std::unique_ptr<Upstream>> by_model;  // Under "" for all other models.
  std::optional<double> skip_confidence;  // For a request that does not set its own.
};

}  // namespace weft

#endif  // WEFT_SERVER_UPSTREAMS_H_
