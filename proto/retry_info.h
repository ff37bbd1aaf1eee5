#ifndef WEFT_PROTO_RETRY_INFO_H_
#define WEFT_PROTO_RETRY_INFO_H_

// A server marks a refusal that is worth retrying with a google.rpc.RetryInfo among the details of
// its status. Debian has no .proto files for google.rpc, and generating them here would clash with
// a client program's own copy, so their few fields are read and written by number.

#include <google/protobuf/unknown_field_set.h>

#include <string>

namespace weft {

// The message's type in a google.protobuf.Any, and the key of its payload in an absl::Status.
inline constexpr char kRetryInfoType[] = "type.googleapis.com/google.rpc.RetryInfo";

// A serialised google.rpc.Status that asks for a retry after `seconds`.
inline std::string StatusWithRetryInfo(int code, const std::string& message, int seconds) {
  const auto encode = [](const google::protobuf::UnknownFieldSet& fields) {
    std::string bytes;
    fields.SerializeToString(&bytes);
    return bytes;
  };
  google::protobuf::UnknownFieldSet duration, retry_info, any, status;
  duration.AddVarint(1, seconds);
  retry_info.AddLengthDelimited(1, encode(duration));
  any.AddLengthDelimited(1, kRetryInfoType);
  any.AddLengthDelimited(2, encode(retry_info));
  status.AddVarint(1, code);
  status.AddLengthDelimited(2, message);
  status.AddLengthDelimited(3, encode(any));
  return encode(status);
}

// Whether a serialised google.rpc.Status has a RetryInfo among its details.
inline bool HasRetryInfo(const std::string& status) {
  const auto any_field = [](const std::string& message, int number, const auto& matches) {
    google::protobuf::UnknownFieldSet fields;
    if (!fields.ParseFromString(message)) return false;
    for (int i = 0; i < fields.field_count(); ++i) {
      const google::protobuf::UnknownField& field = fields.field(i);
      if (field.number() == number && field.type() == field.TYPE_LENGTH_DELIMITED &&
          matches(field.length_delimited())) {
        return true;
      }
    }
    return false;
  };
  return any_field(status, 3, [&](const std::string& detail) {
    return any_field(detail, 1, [](const std::string& type) { return type == kRetryInfoType; });
  });
}

}  // namespace weft

#endif  // WEFT_PROTO_RETRY_INFO_H_
