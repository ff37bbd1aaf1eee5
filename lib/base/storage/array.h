#ifndef WEFT_BASE_STORAGE_ARRAY_H_
#define WEFT_BASE_STORAGE_ARRAY_H_

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/types/span.h"

namespace weft {

// An immutable flat array, in memory or in a mapped file. Copies share the storage and keep it
// alive, so one model class serves both just after training and after loading.
template <typename T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  Array() = default;
  explicit Array(std::vector<T> values) {
    auto owner = std::make_shared<const std::vector<T>>(std::move(values));
    values_ = *owner;
    owner_ = std::move(owner);
  }
  Array(absl::Span<const T> values, std::shared_ptr<const void> owner)
      : values_(values), owner_(std::move(owner)) {}

  const T& operator[](size_t i) const { return values_.data()[i]; }
  const T* data() const { return values_.data(); }
  size_t size() const { return values_.size(); }
  bool empty() const { return values_.empty(); }
  const T* begin() const { return values_.begin(); }
  const T* end() const { return values_.end(); }
  const T& back() const { return values_.back(); }

  // Elements [begin, end), unchecked.
  absl::Span<const T> Slice(size_t begin, size_t end) const {
    return {data() + begin, end - begin};
  }

 private:
  absl::Span<const T> values_;
  std::shared_ptr<const void> owner_;
};

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_ARRAY_H_
