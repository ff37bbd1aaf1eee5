#ifndef WEFT_ENGINES_REGISTRY_COMPONENTS_H_
#define WEFT_ENGINES_REGISTRY_COMPONENTS_H_

#include <tuple>
#include <vector>

#include "engines/classifier/component.h"
#include "engines/combined/component.h"
#include "engines/common/aligner_component.h"
#include "engines/common/bilanguage_component.h"
#include "engines/common/check_components.h"
#include "engines/common/classes_component.h"
#include "engines/common/lm_component.h"
#include "engines/common/memory_component.h"
#include "engines/crf/component.h"
#include "engines/fst/component.h"
#include "engines/recurrent/component.h"

namespace weft {

// Every component, each after those that it needs. A new engine or model is listed here.
using Components =
    std::tuple<MemoryComponent, ClassesComponent, AlignerComponent, ProfilesComponent, LmComponent,
               CrfComponent, BilanguageComponent, ClassifierComponent, FstComponent,
               RecurrentComponent, CombinedComponent, CheckerComponent>;

template <typename T>
std::vector<T> Concatenate(std::initializer_list<std::vector<T>> lists) {
  std::vector<T> all;
  for (const std::vector<T>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

template <typename... Component>
std::vector<PartLoader> LoadersOf(const std::tuple<Component...>& /*components*/) {
  return Concatenate({Component::Loaders()...});
}

template <typename... Component>
std::vector<Stage> StagesOf(const std::tuple<Component...>& components) {
  return Concatenate({std::get<Component>(components).Stages()...});
}

}  // namespace weft

#endif  // WEFT_ENGINES_REGISTRY_COMPONENTS_H_
