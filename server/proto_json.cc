#include "server/proto_json.h"

#include <google/protobuf/message.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <type_traits>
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
using google::protobuf::Reflection;

// A real number gets the fewest digits that read back as the same value.
template <typename Number>
void AppendNumber(Number value, std::string& json) {
  std::array<char, 32> text;
  char* end = nullptr;
  if constexpr (std::is_integral_v<Number>) {
    end = std::to_chars(text.begin(), text.end(), value).ptr;
  } else if (std::isfinite(value)) {
    end = std::to_chars(text.begin(), text.end(), value, std::chars_format::general).ptr;
  } else {
    json += std::isnan(value) ? R"("NaN")" : value > 0 ? R"("Infinity")" : R"("-Infinity")";
    return;
  }
  json.append(text.data(), end - text.data());
}

enum JsonByteKind : uint8_t { kMayNeedEscape = 1, kBeyondAscii = 2 };

constexpr std::array<uint8_t, 256> kJsonByteKinds = [] {
  std::array<uint8_t, 256> kinds = {};
  for (int byte = 0; byte < 0x20; ++byte) kinds[byte] = kMayNeedEscape;
  for (int byte = 0x80; byte < 0x100; ++byte) kinds[byte] = kBeyondAscii;
  kinds['"'] = kinds['\\'] = kinds[0xC2] = kinds[0xE2] = kMayNeedEscape;
  return kinds;
}();

// Most strings have no byte that JsonString() may change, and are copied whole.
void AppendString(const std::string& text, std::string& json) {
  unsigned kinds = 0;
  for (const unsigned char byte : text) kinds |= kJsonByteKinds[byte];
  if (kinds == 0 || (kinds == kBeyondAscii && IsValidUtf8(text))) {
    ((json += '"') += text) += '"';
  } else {
    json += JsonString(text);
  }
}

// What writing needs to know of a message type, which is slow to ask of its descriptor each time.
struct JsonLayout {
  struct Field {
    const FieldDescriptor* descriptor;
    FieldDescriptor::CppType type;
    bool may_be_unset;
    std::string key;  // With its quotes and colon.
    const JsonLayout* message;
  };

  static const JsonLayout& Of(const google::protobuf::Descriptor& type) {
    thread_local std::map<const google::protobuf::Descriptor*, JsonLayout> layouts;
    if (const auto known = layouts.find(&type); known != layouts.end()) return known->second;
    JsonLayout layout;
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor* field = type.field(i);
      const google::protobuf::Descriptor* inner = field->message_type();
      layout.fields.push_back({field, field->cpp_type(), field->has_presence(),
                               absl::StrCat("\"", field->name(), "\":"),
                               inner != nullptr ? &Of(*inner) : nullptr});
    }
    return layouts[&type] = std::move(layout);
  }

  std::vector<Field> fields;
};

// Collects the text in blocks, because one growing string would hold it twice each time it moved.
class ProtoJsonWriter {
 public:
  std::string Write(const Message& message) && {
    AppendMessage(message, JsonLayout::Of(*message.GetDescriptor()));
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
  static constexpr size_t kSpareBytes = 16 << 10;  // For the value that fills a block.

  // A block has its room from the start, since moving it to new pages costs as much as writing it.
  void StartBlock() {
    if (json_.capacity() > json_.size() + kSpareBytes) json_.shrink_to_fit();
    blocks_.push_back(std::exchange(json_, {}));
    block_bytes_ = std::min(2 * block_bytes_, kBlockBytes);
    json_.reserve(block_bytes_ + kSpareBytes);
    InterruptIfStopped();
  }

  // `index` is the place in a repeated field, or -1.
  void AppendValue(const Message& message, const Reflection& fields, const JsonLayout::Field& field,
                   int index) {
#define WEFT_VALUE(Type)                                   \
  (index < 0 ? fields.Get##Type(message, field.descriptor) \
             : fields.GetRepeated##Type(message, field.descriptor, index))
    switch (field.type) {
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return AppendMessage(WEFT_VALUE(Message), *field.message);
      case FieldDescriptor::CPPTYPE_STRING: {
        const std::string& text =
            index < 0
                ? fields.GetStringReference(message, field.descriptor, &scratch_)
                : fields.GetRepeatedStringReference(message, field.descriptor, index, &scratch_);
        return field.descriptor->type() == FieldDescriptor::TYPE_BYTES
                   ? AppendString(absl::Base64Escape(text), json_)
                   : AppendString(text, json_);
      }
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return AppendNumber(WEFT_VALUE(Double), json_);
      case FieldDescriptor::CPPTYPE_FLOAT:
        return AppendNumber(WEFT_VALUE(Float), json_);
      case FieldDescriptor::CPPTYPE_BOOL:
        json_ += WEFT_VALUE(Bool) ? "true" : "false";
        return;
      case FieldDescriptor::CPPTYPE_ENUM:
        return AppendString(WEFT_VALUE(Enum)->name(), json_);
      case FieldDescriptor::CPPTYPE_INT32:
        return AppendNumber(WEFT_VALUE(Int32), json_);
      case FieldDescriptor::CPPTYPE_UINT32:
        return AppendNumber(WEFT_VALUE(UInt32), json_);
      case FieldDescriptor::CPPTYPE_INT64:
        return absl::StrAppend(&json_, "\"", WEFT_VALUE(Int64), "\"");
      case FieldDescriptor::CPPTYPE_UINT64:
        return absl::StrAppend(&json_, "\"", WEFT_VALUE(UInt64), "\"");
    }
#undef WEFT_VALUE
  }

  void AppendMapEntry(const Message& entry, const JsonLayout& layout) {
    const size_t key = json_.size();
    AppendValue(entry, *entry.GetReflection(), layout.fields[0], -1);
    if (json_[key] != '"') json_.insert(key, "\"") += '"';
    json_ += ':';
    AppendValue(entry, *entry.GetReflection(), layout.fields[1], -1);
  }

  void AppendRepeated(const Message& message, const Reflection& fields,
                      const JsonLayout::Field& field) {
    const bool map = field.descriptor->is_map();
    json_ += map ? '{' : '[';
    for (int i = 0, size = fields.FieldSize(message, field.descriptor); i < size; ++i) {
      if (json_.size() > block_bytes_) StartBlock();
      if (i > 0) json_ += ',';
      map ? AppendMapEntry(fields.GetRepeatedMessage(message, field.descriptor, i), *field.message)
          : AppendValue(message, fields, field, i);
    }
    json_ += map ? '}' : ']';
  }

  void AppendMessage(const Message& message, const JsonLayout& layout) {
    const Reflection& fields = *message.GetReflection();
    json_ += '{';
    for (const JsonLayout::Field& field : layout.fields) {
      if (field.may_be_unset && !fields.HasField(message, field.descriptor)) continue;
      if (json_.back() != '{') json_ += ',';
      json_ += field.key;
      field.descriptor->is_repeated() ? AppendRepeated(message, fields, field)
                                      : AppendValue(message, fields, field, -1);
    }
    json_ += '}';
  }

  size_t block_bytes_ = 64 << 10;  // It doubles, up to kBlockBytes.
  std::string scratch_;
  std::vector<std::string> blocks_;
  std::string json_;  // The last block.
};

}  // namespace

std::string ToProtoJson(const Message& message) { return ProtoJsonWriter().Write(message); }

}  // namespace weft
