#include "engines/common/component.h"

#include "model/components/components.h"

namespace weft {

const std::vector<Component>& Components() {
  static const auto* const all = [] {
    auto* list = new std::vector<Component>;
    for (const auto family : {ClassComponents, AlignerComponents, LmComponents, CrfComponents,
                              ClassifierComponents, TransducerComponents, CombinedComponents}) {
      for (Component& component : family()) list->push_back(std::move(component));
    }
    return list;
  }();
  return *all;
}

const Component* FindComponent(absl::string_view name) {
  for (const Component& component : Components()) {
    if (component.name == name) return &component;
  }
  return nullptr;
}

const std::vector<std::string>& EngineNames() {
  static const auto* const names = new std::vector<std::string>{
      "combined", "crf", "fst", "maxent", "maxent-dynamic", "memm", "svm-poly2", "svm", "frequent"};
  return *names;
}

}  // namespace weft
