#include "server/strict_json.h"

#include <google/protobuf/descriptor.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "base/status.h"
#include "server/json_events.h"

namespace weft {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

// Null if a value of this kind can be one of the field's. Protobuf checks the value itself.
const char* ExpectedInstead(const FieldDescriptor& field, JsonKind kind) {
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return kind == JsonKind::kObject ? nullptr : "an object";
    case FieldDescriptor::CPPTYPE_STRING:
      return kind == JsonKind::kString ? nullptr : "a string";
    case FieldDescriptor::CPPTYPE_BOOL:
      return kind == JsonKind::kBool ? nullptr : "true or false";
    case FieldDescriptor::CPPTYPE_ENUM:
      return kind == JsonKind::kString || kind == JsonKind::kNumber ? nullptr : "a name";
    default:
      return kind == JsonKind::kString || kind == JsonKind::kNumber ? nullptr : "a number";
  }
}

// No request has a map, a well-known type or a message that holds its own type.
class ShapeCheck final : public JsonEvents {
 public:
  explicit ShapeCheck(const Descriptor& type) : root_(type) {}

 private:
  struct OpenObject {
    const Descriptor* type;
    const FieldDescriptor* field = nullptr;  // Whose value is being read.
    int index = -1;                          // In its list.
    bool in_list = false;
    std::vector<const FieldDescriptor*> seen = {};
  };

  absl::Status OnValue(JsonKind kind, absl::string_view /*text*/) override {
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
    if (kind == JsonKind::kObject) open_.push_back({object.field->message_type()});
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
    if (!std::exchange(open_.back().in_list, false)) open_.pop_back();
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
};

}  // namespace

absl::Status CheckProtoJson(absl::string_view json, const Descriptor& type) {
  return ShapeCheck(type).Read(json);
}

}  // namespace weft
