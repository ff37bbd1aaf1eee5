#include "server/proto_json.h"

#include <google/protobuf/message.h>

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "base/work_scope.h"
#include "cli/json.h"

namespace weft {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Writes the digits that Protobuf does: the type's usual number, or more if those lose the value.
template <typename Real>
void AppendReal(Real value, std::string& json) {
  if (!std::isfinite(value)) {
    json += std::isnan(value) ? R"("NaN")" : value > 0 ? R"("Infinity")" : R"("-Infinity")";
    return;
  }
  std::array<char, 32> text;
  const auto print = [&](int digits) {
    return std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr;
  };
  char* end = print(std::numeric_limits<Real>::digits10);
  Real read_back = 0;
  std::from_chars(text.begin(), end, read_back);
  if (read_back != value) end = print(std::numeric_limits<Real>::max_digits10);
  json.append(text.begin(), end);
}

// Collects the text in blocks, because one growing string would hold it twice each time it moved.
class ProtoJsonWriter {
 public:
  std::string Write(const Message& message) && {
    AppendMessage(message);
    blocks_.push_back(std::move(json_));
    size_t size = 1;  // Leaves room for a final newline.
    for (const std::string& block : blocks_) size += block.size();
    std::string whole;
    whole.reserve(size);
    for (std::string& block : blocks_) {
      whole += block;
      std::string().swap(block);
    }
    return whole;
  }

 private:
  // So large that the allocator returns a freed block to the system.
  static constexpr size_t kBlockBytes = 6 << 20;

  // `index` is the place in a repeated field, or -1.
  void AppendValue(const Message& message, const FieldDescriptor* field, int index) {
    const google::protobuf::Reflection& fields = *message.GetReflection();
#define WEFT_VALUE(Type) \
  (index < 0 ? fields.Get##Type(message, field) : fields.GetRepeated##Type(message, field, index))
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return AppendMessage(WEFT_VALUE(Message));
      case FieldDescriptor::CPPTYPE_STRING:
        json_ += JsonString(field->type() == FieldDescriptor::TYPE_BYTES
                                ? absl::Base64Escape(WEFT_VALUE(String))
                                : WEFT_VALUE(String));
        return;
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return AppendReal(WEFT_VALUE(Double), json_);
      case FieldDescriptor::CPPTYPE_FLOAT:
        return AppendReal(WEFT_VALUE(Float), json_);
      case FieldDescriptor::CPPTYPE_BOOL:
        return absl::StrAppend(&json_, WEFT_VALUE(Bool) ? "true" : "false");
      case FieldDescriptor::CPPTYPE_ENUM:
        return absl::StrAppend(&json_, "\"", WEFT_VALUE(Enum)->name(), "\"");
      case FieldDescriptor::CPPTYPE_INT32:
        return absl::StrAppend(&json_, WEFT_VALUE(Int32));
      case FieldDescriptor::CPPTYPE_UINT32:
        return absl::StrAppend(&json_, WEFT_VALUE(UInt32));
      case FieldDescriptor::CPPTYPE_INT64:
        return absl::StrAppend(&json_, "\"", WEFT_VALUE(Int64), "\"");
      case FieldDescriptor::CPPTYPE_UINT64:
        return absl::StrAppend(&json_, "\"", WEFT_VALUE(UInt64), "\"");
    }
#undef WEFT_VALUE
  }

  void AppendMapEntry(const Message& entry) {
    const size_t key = json_.size();
    AppendValue(entry, entry.GetDescriptor()->map_key(), -1);
    if (json_[key] != '"') json_.insert(key, "\"") += '"';
    json_ += ':';
    AppendValue(entry, entry.GetDescriptor()->map_value(), -1);
  }

  void AppendRepeated(const Message& message, const FieldDescriptor* field) {
    const google::protobuf::Reflection& fields = *message.GetReflection();
    json_ += field->is_map() ? '{' : '[';
    for (int i = 0, size = fields.FieldSize(message, field); i < size; ++i) {
      if (json_.size() > kBlockBytes) {
        json_.shrink_to_fit();
        blocks_.push_back(std::exchange(json_, {}));
        InterruptIfStopped();
      }
      if (i > 0) json_ += ',';
      field->is_map() ? AppendMapEntry(fields.GetRepeatedMessage(message, field, i))
                      : AppendValue(message, field, i);
    }
    json_ += field->is_map() ? '}' : ']';
  }

  void AppendMessage(const Message& message) {
    const google::protobuf::Descriptor& type = *message.GetDescriptor();
    json_ += '{';
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor* field = type.field(i);
      if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
      absl::StrAppend(&json_, json_.back() == '{' ? "\"" : ",\"", field->name(), "\":");
      field->is_repeated() ? AppendRepeated(message, field) : AppendValue(message, field, -1);
    }
    json_ += '}';
  }

  std::vector<std::string> blocks_;
  std::string json_;  // The last block.
};

}  // namespace

std::string ToProtoJson(const Message& message) { return ProtoJsonWriter().Write(message); }

}  // namespace weft
