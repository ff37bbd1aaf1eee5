#include "server/strict_json.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "absl/base/casts.h"
#include "absl/strings/escaping.h"
#include "base/status.h"
#include "server/json_events.h"

namespace weft {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedOutputStream;

// Null if a value of this kind can be one of the field's.
const char* ExpectedInstead(const FieldDescriptor& field, JsonKind kind) {
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return kind == JsonKind::kObject ? nullptr : "an object";
    case FieldDescriptor::CPPTYPE_STRING:
      return kind == JsonKind::kString ? nullptr : "a string";
    case FieldDescriptor::CPPTYPE_BOOL:
      return kind == JsonKind::kFalse || kind == JsonKind::kTrue ? nullptr : "true or false";
    case FieldDescriptor::CPPTYPE_ENUM:
      return kind == JsonKind::kString || kind == JsonKind::kNumber ? nullptr : "a name";
    default:
      return kind == JsonKind::kString || kind == JsonKind::kNumber ? nullptr : "a number";
  }
}

std::optional<double> ReadJsonDouble(absl::string_view text) {
  using Double = std::numeric_limits<double>;
  if (text == "NaN") return Double::quiet_NaN();
  if (text == "Infinity") return Double::infinity();
  if (text == "-Infinity") return -Double::infinity();
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) return std::nullopt;
  return value;
}

// A whole number may be written as 10, 10.0 or 1e1.
template <typename Integer>
std::optional<int64_t> ReadJsonInteger(absl::string_view text) {
  using Range = std::numeric_limits<Integer>;
  const std::optional<double> value = ReadJsonDouble(text);
  if (!value || *value != std::trunc(*value) || *value < Range::min() || *value > Range::max()) {
    return std::nullopt;
  }
  return static_cast<int64_t>(*value);
}

// Protobuf's binary form, written in one pass.
class BinaryWriter {
 public:
  // False if `text` is no value of the field.
  bool AddScalar(const FieldDescriptor& field, JsonKind kind, absl::string_view text) {
    switch (field.type()) {
      case FieldDescriptor::TYPE_STRING:
        return AddBytes(field, text);
      case FieldDescriptor::TYPE_BYTES: {
        std::string bytes;
        return (absl::Base64Unescape(text, &bytes) || absl::WebSafeBase64Unescape(text, &bytes)) &&
               AddBytes(field, bytes);
      }
      case FieldDescriptor::TYPE_BOOL:
        return AddNumber(field, kVarint, kind == JsonKind::kTrue ? 1 : 0);
      case FieldDescriptor::TYPE_ENUM: {
        const auto* named = field.enum_type()->FindValueByName(std::string(text));
        return AddNumber(field, kVarint,
                         named != nullptr ? named->number() : ReadJsonInteger<int32_t>(text));
      }
      case FieldDescriptor::TYPE_INT32:
        return AddNumber(field, kVarint, ReadJsonInteger<int32_t>(text));
      case FieldDescriptor::TYPE_UINT32:
        return AddNumber(field, kVarint, ReadJsonInteger<uint32_t>(text));
      case FieldDescriptor::TYPE_SFIXED32:
        return AddNumber(field, kFixed32, ReadJsonInteger<int32_t>(text));
      case FieldDescriptor::TYPE_FIXED32:
        return AddNumber(field, kFixed32, ReadJsonInteger<uint32_t>(text));
      case FieldDescriptor::TYPE_DOUBLE: {
        const std::optional<double> value = ReadJsonDouble(text);
        return value && AddNumber(field, kFixed64, absl::bit_cast<int64_t>(*value));
      }
      default:
        return false;  // No request has another type.
    }
  }

  // Gives the place to pass to EndMessage().
  size_t BeginMessage(const FieldDescriptor& field) {
    AddTag(field, kDelimited);
    return bytes_.size();
  }

  void EndMessage(size_t begin) { bytes_.insert(begin, Encode(kVarint, bytes_.size() - begin)); }

  std::string Take() { return std::move(bytes_); }

 private:
  enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };

  static std::string Encode(WireType type, uint64_t value) {
    std::array<uint8_t, 10> bytes;
    uint8_t* const begin = bytes.data();
    return {begin, type == kVarint ? CodedOutputStream::WriteVarint64ToArray(value, begin)
                   : type == kFixed64
                       ? CodedOutputStream::WriteLittleEndian64ToArray(value, begin)
                       : CodedOutputStream::WriteLittleEndian32ToArray(value, begin)};
  }

  void AddTag(const FieldDescriptor& field, WireType type) {
    bytes_ += Encode(kVarint, field.number() << 3 | type);
  }

  bool AddNumber(const FieldDescriptor& field, WireType type, std::optional<int64_t> value) {
    if (!value) return false;
    AddTag(field, type);
    bytes_ += Encode(type, *value);
    return true;
  }

  bool AddBytes(const FieldDescriptor& field, absl::string_view value) {
    AddTag(field, kDelimited);
    (bytes_ += Encode(kVarint, value.size())).append(value.data(), value.size());
    return true;
  }

  std::string bytes_;
};

// No request has a map, a well-known type or a message that holds its own type.
class ProtoJsonReader final : public JsonEvents {
 public:
  explicit ProtoJsonReader(const Descriptor& type) : root_(type) {}

  std::string Take() { return binary_.Take(); }

 private:
  struct OpenObject {
    const Descriptor* type;
    size_t begin = 0;                        // In the binary form.
    const FieldDescriptor* field = nullptr;  // Whose value is being read.
    int index = -1;                          // In its list.
    bool in_list = false;
    std::vector<const FieldDescriptor*> seen = {};
  };

  absl::Status OnValue(JsonKind kind, absl::string_view text) override {
    if (open_.empty()) {
      if (kind != JsonKind::kObject) return absl::InvalidArgumentError("it is not an object");
      open_.push_back({&root_});
      return absl::OkStatus();
    }
    OpenObject& object = open_.back();
    if (object.in_list) {
      ++object.index;
    } else if (kind == JsonKind::kNull) {
      return absl::OkStatus();  // The field is unset.
    } else if (object.field->is_repeated()) {
      object.in_list = kind == JsonKind::kList;
      object.index = -1;
      return object.in_list ? absl::OkStatus() : Error("must be a list");
    }
    if (const char* expected = ExpectedInstead(*object.field, kind)) {
      return Error(absl::StrCat("must be ", expected, kind == JsonKind::kNull ? ", not null" : ""));
    }
    if (kind == JsonKind::kObject) {
      open_.push_back({object.field->message_type(), binary_.BeginMessage(*object.field)});
    } else if (!binary_.AddScalar(*object.field, kind, text)) {
      return Error(
          absl::StrCat("is of type ", object.field->type_name(), ", and cannot be ", Quote(text)));
    }
    return absl::OkStatus();
  }

  absl::Status OnKey(absl::string_view key) override {
    OpenObject& object = open_.back();
    object.field = nullptr;
    for (int i = 0; i < object.type->field_count(); ++i) {
      const FieldDescriptor* field = object.type->field(i);
      if (key == field->name() || key == field->json_name()) object.field = field;
    }
    if (object.field == nullptr) return Error(absl::StrCat("has no field ", Quote(key)));
    if (std::count(object.seen.begin(), object.seen.end(), object.field) > 0) {
      return Error("is given twice");
    }
    object.seen.push_back(object.field);
    return absl::OkStatus();
  }

  void OnEnd() override {
    if (std::exchange(open_.back().in_list, false)) return;
    if (open_.size() > 1) binary_.EndMessage(open_.back().begin);
    open_.pop_back();
  }

  absl::Status Error(absl::string_view complaint) const {
    std::string path;
    for (const OpenObject& object : open_) {
      if (object.field == nullptr) break;
      absl::StrAppend(&path, path.empty() ? "" : ".", object.field->name());
      if (object.in_list) absl::StrAppend(&path, "[", object.index, "]");
    }
    return absl::InvalidArgumentError(absl::StrCat(path.empty() ? "it" : path, " ", complaint));
  }

  const Descriptor& root_;
  std::vector<OpenObject> open_;
  BinaryWriter binary_;
};

}  // namespace

absl::StatusOr<std::string> ProtoJsonToBinary(absl::string_view json, const Descriptor& type) {
  ProtoJsonReader reader(type);
  WEFT_RETURN_IF_ERROR(reader.Read(json));
  return reader.Take();
}

}  // namespace weft
