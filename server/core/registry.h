#ifndef WEFT_SERVER_CORE_REGISTRY_H_
#define WEFT_SERVER_CORE_REGISTRY_H_

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/core/model_list.h"

namespace weft {

class Model;

struct LoadedModel {
  std::shared_ptr<const Model> model;
  std::string version;
};

struct ServedModel : LoadedModel {
  std::string name;
  std::string stamp;  // Of its files, just before they were loaded.
};

// A request holds one from start to end, so a reload never changes the model under it.
using ModelHandle = std::shared_ptr<const ServedModel>;

// The models being served, by name. Thread-safe, but only one thread at a time may change it.
class Registry {
 public:
  using Loader = std::function<absl::StatusOr<LoadedModel>(const std::string& path)>;

  explicit Registry(Loader loader) : loader_(std::move(loader)) {}

  // An empty name means the only model.
  absl::StatusOr<ModelHandle> Find(const std::string& name) const;

  // In order of name.
  std::vector<ModelHandle> All() const;

  // Loads a model unless its files are those already served, and then switches to it. The old
  // version serves meanwhile, and stays on a failure.
  absl::Status Load(const ModelSource& source);

  // Loads each of `list`, and logs the failures. If there are none, gives true and drops the models
  // that are not in the list.
  bool Update(const ModelList& list);

 private:
  const Loader loader_;
  mutable std::mutex mutex_;
  std::map<std::string, ModelHandle> models_;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_REGISTRY_H_
