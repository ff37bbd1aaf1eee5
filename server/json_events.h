#ifndef WEFT_SERVER_JSON_EVENTS_H_
#define WEFT_SERVER_JSON_EVENTS_H_

#include <rapidjson/error/en.h>
#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>

#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "base/utf8.h"

namespace weft {

enum class JsonKind { kNull, kBool, kNumber, kString, kList, kObject };

// Takes a JSON text piece by piece, so that it costs no more memory than its longest string.
// A method that fails ends the reading. The parser recurses, so OnValue() must bound the depth.
class JsonEvents {
 public:
  virtual ~JsonEvents() = default;

  // Accepts what RFC 8259 does, less strings that are not Unicode.
  absl::Status Read(absl::string_view json) {
    if (!IsValidUtf8(json)) return absl::InvalidArgumentError("it is not valid UTF-8");
    rapidjson::MemoryStream stream(json.data(), json.size());
    Adapter adapter(*this);
    const rapidjson::ParseResult result =
        rapidjson::Reader().Parse<rapidjson::kParseNumbersAsStringsFlag>(stream, adapter);
    if (!adapter.status.ok() || (!result.IsError() && stream.Tell() == json.size())) {
      return adapter.status;
    }
    const char* cause =
        result.IsError() ? rapidjson::GetParseError_En(result.Code()) : "A zero byte";
    return absl::InvalidArgumentError(
        absl::StrCat(absl::StripSuffix(cause, "."), ", at byte ",
                     (result.IsError() ? result.Offset() : stream.Tell()) + 1));
  }

 private:
  // `text` is a string's or a number's. A list or an object lasts until its OnEnd().
  virtual absl::Status OnValue(JsonKind kind, absl::string_view text) = 0;
  virtual absl::Status OnKey(absl::string_view key) = 0;
  virtual void OnEnd() = 0;

  struct Adapter : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Adapter> {
    explicit Adapter(JsonEvents& target) : events(target) {}

    bool Null() { return Value(JsonKind::kNull); }
    bool Bool(bool /*value*/) { return Value(JsonKind::kBool); }
    bool RawNumber(const char* text, size_t size, bool /*copy*/) {
      return Value(JsonKind::kNumber, {text, size});
    }
    bool String(const char* text, size_t size, bool /*copy*/) {
      // The whole text is UTF-8, so only an escaped surrogate, which starts with 0xED, can be bad.
      const absl::string_view value(text, size);
      if (value.find('\xED') == value.npos || IsValidUtf8(value))
        return Value(JsonKind::kString, value);
      status = absl::InvalidArgumentError("a string has half of a surrogate pair");
      return false;
    }
    bool Key(const char* text, size_t size, bool /*copy*/) {
      return (status = events.OnKey({text, size})).ok();
    }
    bool StartArray() { return Value(JsonKind::kList); }
    bool StartObject() { return Value(JsonKind::kObject); }
    bool EndArray(size_t /*count*/) { return End(); }
    bool EndObject(size_t /*count*/) { return End(); }

    bool Value(JsonKind kind, absl::string_view text = "") {
      return (status = events.OnValue(kind, text)).ok();
    }
    bool End() {
      events.OnEnd();
      return true;
    }

    JsonEvents& events;
    absl::Status status;
  };
};

}  // namespace weft

#endif  // WEFT_SERVER_JSON_EVENTS_H_
