#ifndef WEFT_BASE_STORAGE_PART_H_
#define WEFT_BASE_STORAGE_PART_H_

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "base/status.h"
#include "base/storage/array.h"

namespace weft {

// A part is one file of a model: named flat arrays, each aligned to 64 bytes, then their index.
// A model class has `void Save(const PartWriter&) const` and `static StatusOr<T> Load(const
// PartReader&)`, and gives each member that is itself a model a Scope(). Stored structs must have
// no padding, so that the same model is the same bytes.

struct PartDigest {
  uint64_t size = 0;
  uint64_t checksum = 0;  // HashBytes() of the whole file.
};

// A handle on a part being written; copies and scopes share the file. Not thread-safe.
class PartWriter {
 public:
  static absl::StatusOr<PartWriter> Create(const std::filesystem::path& path);

  // A writer whose names all start with "name/".
  PartWriter Scope(absl::string_view name) const;

  // Takes an Array, vector, Span or string. A failure is kept and returned by Finish().
  template <typename Values>
  void Put(absl::string_view name, const Values& values) const {
    Begin(name, sizeof(*values.data()));
    Append(values);
  }

  // Adds to the array of the last Put(), for one that is too large to hold in memory.
  template <typename Values>
  void Append(const Values& values) const {
    static_assert(std::is_trivially_copyable_v<std::decay_t<decltype(*values.data())>>);
    AppendBytes(
        {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())});
  }

  template <typename T>
  void PutValue(absl::string_view name, const T& value) const {
    Put(name, absl::Span<const T>(&value, 1));
  }

  // Syncs the file and gives it its name.
  absl::StatusOr<PartDigest> Finish() const;

 private:
  friend class PartReader;
  struct State;
  PartWriter(std::shared_ptr<State> state, std::string prefix);
  void Begin(absl::string_view name, size_t element_size) const;
  void AppendBytes(absl::string_view bytes) const;

  std::shared_ptr<State> state_;
  std::string prefix_;
};

using PartFiller = absl::FunctionRef<absl::Status(const PartWriter&)>;

// A mapped part. Arrays keep the mapping alive after the reader has gone. Thread-safe.
class PartReader {
 public:
  // DATA_LOSS, naming the file, unless its size and checksum are as expected.
  static absl::StatusOr<PartReader> Open(const std::filesystem::path& path,
                                         const PartDigest& expected);

  PartReader Scope(absl::string_view name) const;

  // This part with the further arrays that `fill` writes. They are kept in memory, and replace any
  // of the same name. The file does not change.
  absl::StatusOr<PartReader> With(PartFiller fill) const;

  // The names of the arrays in this scope, with those in the scopes inside it.
  std::vector<std::string> Names() const;

  // Whether an array or a scope has this name.
  bool Has(absl::string_view name) const;

  template <typename T>
  absl::StatusOr<Array<T>> Get(absl::string_view name) const {
    WEFT_ASSIGN_OR_RETURN(const absl::string_view bytes, GetBytes(name, sizeof(T)));
    return Array<T>({reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)}, state_);
  }

  template <typename T>
  absl::StatusOr<T> GetValue(absl::string_view name) const {
    WEFT_ASSIGN_OR_RETURN(const Array<T> values, Get<T>(name));
    if (values.size() != 1) return Damaged(name);
    return values[0];
  }

  absl::StatusOr<std::string> GetString(absl::string_view name) const;

  // The error for an array whose size or content contradicts the others.
  absl::Status Damaged(absl::string_view name) const;

 private:
  struct State;
  PartReader(std::shared_ptr<const State> state, std::string prefix);
  absl::StatusOr<absl::string_view> GetBytes(absl::string_view name, size_t element_size) const;

  std::shared_ptr<const State> state_;
  std::string prefix_;
};

}  // namespace weft

#endif  // WEFT_BASE_STORAGE_PART_H_
