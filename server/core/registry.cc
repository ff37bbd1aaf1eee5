#include "server/core/registry.h"

#include <algorithm>
#include <exception>
#include <new>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/status.h"
#include "server/core/reloader.h"

namespace weft {

absl::StatusOr<ModelHandle> Registry::Find(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  if (name.empty() && models_.size() == 1) return models_.begin()->second;
  if (const auto found = models_.find(name); found != models_.end()) return found->second;
  const std::string names = absl::StrJoin(
      models_, ", ", [](std::string* out, const auto& entry) { out->append(entry.first); });
  if (name.empty()) {
    return absl::InvalidArgumentError(absl::StrCat("name a model; this server has ", names));
  }
  return absl::NotFoundError(absl::StrCat("no model ", Quote(name), "; this server has ", names));
}

std::vector<ModelHandle> Registry::All() const {
  const std::lock_guard lock(mutex_);
  std::vector<ModelHandle> all;
  all.reserve(models_.size());
  for (const auto& [name, handle] : models_) all.push_back(handle);
  return all;
}

absl::Status Registry::Load(const ModelSource& source) {
  const std::string stamp = FileStamp(source.path);
  // Held to the end, so that the old version is not freed under the lock.
  const ModelHandle old = Find(source.name).value_or(nullptr);
  if (old != nullptr && old->stamp == stamp) return absl::OkStatus();
  absl::StatusOr<LoadedModel> loaded;
  try {
    loaded = loader_(source.path);
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(source.path + ": the server ran out of memory");
  } catch (const std::exception& error) {
    return absl::InternalError(absl::StrCat(source.path, ": ", error.what()));
  }
  WEFT_RETURN_IF_ERROR(loaded.status());
  {
    const std::lock_guard lock(mutex_);
    models_[source.name] = std::make_shared<ServedModel>(ServedModel{*loaded, source.name, stamp});
  }
  LogInfo(absl::StrCat("serving model ", source.name, " version ", loaded->version, " from ",
                       source.path));
  return absl::OkStatus();
}

bool Registry::Update(const ModelList& list) {
  bool all_loaded = true;
  for (const ModelSource& source : list) {
    const absl::Status status = Load(source);
    if (status.ok()) continue;
    all_loaded = false;
    const ModelHandle old = Find(source.name).value_or(nullptr);
    Log(Severity::kError,
        absl::StrCat("model ", source.name,
                     old != nullptr ? " stays at version " + old->version : " is not served", ": ",
                     status.message()));
  }
  if (!all_loaded) return false;
  for (const ModelHandle& served : All()) {
    const auto same = [&](const ModelSource& source) { return source.name == served->name; };
    if (std::any_of(list.begin(), list.end(), same)) continue;
    LogInfo(absl::StrCat("dropping model ", served->name));
    const std::lock_guard lock(mutex_);
    models_.erase(served->name);
  }
  return true;
}

}  // namespace weft
