#ifndef WEFT_ENGINES_COMMON_LOADED_PARTS_H_
#define WEFT_ENGINES_COMMON_LOADED_PARTS_H_

#include <any>
#include <map>
#include <memory>
#include <type_traits>
#include <typeindex>
#include <utility>
#include <vector>

#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

// What a model's parts have loaded so far. Every model has a text processor and two vocabularies.
// All else is kept by its type: a loader adds its models, scorers and engines, and later loaders
// and the calls on the model look them up. Two models of one class need a struct each.
class LoadedParts {
 public:
  template <typename T>
  using List = std::vector<std::shared_ptr<const T>>;

  // To keep an object under its base class, name that class, as in Add<Scorer>(scorer).
  template <typename T>
  void Add(std::shared_ptr<const T> object) {
    std::any& list = lists_.try_emplace(typeid(T), List<T>()).first->second;
    std::any_cast<List<T>&>(list).push_back(std::move(object));
  }
  template <typename T>
  void Add(T object) {
    static_assert(!std::is_convertible_v<T, std::shared_ptr<const void>>, "name the class");
    Add(std::make_shared<const T>(std::move(object)));
  }

  // Every T, in the order in which they were added.
  template <typename T>
  const List<T>& All() const {
    static const auto* const none = new List<T>;
    const auto found = lists_.find(typeid(T));
    return found == lists_.end() ? *none : std::any_cast<const List<T>&>(found->second);
  }

  // The last T that was added, or null if there is none.
  template <typename T>
  std::shared_ptr<const T> Find() const {
    const List<T>& all = All<T>();
    return all.empty() ? nullptr : all.back();
  }

  // The last T, which must exist. A stage may rely on what the stages that it needs have added.
  template <typename T>
  const T& Get() const {
    return *All<T>().back();
  }

  TextProcessor text;
  Vocabulary source_words;
  Vocabulary target_words;

 private:
  std::map<std::type_index, std::any> lists_;  // Each is the List of its key's type.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LOADED_PARTS_H_
