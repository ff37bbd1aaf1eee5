#include "server/wire_format.h"

#include <google/protobuf/message.h>
#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/util/json_util.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/utf8.h"

namespace weft {
namespace {

absl::Status DecodeJson(absl::string_view bytes, google::protobuf::Message& request) {
  if (!IsValidUtf8(bytes)) return absl::InvalidArgumentError("the request is not valid UTF-8");
  const auto status =
      google::protobuf::util::JsonStringToMessage({bytes.data(), bytes.size()}, &request);
  if (status.ok()) return absl::OkStatus();
  // Further lines only point at the place. The first may quote a value of any length.
  const std::string message = status.message().as_string();
  const std::string cause = message.substr(0, std::min<size_t>(message.find('\n'), 200));
  return absl::InvalidArgumentError(
      absl::StrCat("the request is not a ", request.GetTypeName(),
                   " in JSON: ", EscapeControls(absl::StripAsciiWhitespace(cause))));
}

}  // namespace

absl::Status DecodeRequest(absl::string_view bytes, bool json, google::protobuf::Message& request) {
  // Protobuf would log each bad request, outside the log's format.
  [[maybe_unused]] static auto* const silenced = google::protobuf::SetLogHandler(nullptr);
  if (json) return DecodeJson(bytes, request);
  if (request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the request is not a ", request.GetTypeName(),
                                                 ", or one of its strings is not valid UTF-8"));
}

size_t DecodedSize(absl::string_view bytes, const google::protobuf::Message& request) {
  // The arena holds all but the characters of long strings.
  const google::protobuf::Arena* arena = request.GetArena();
  return bytes.size() + (arena != nullptr ? arena->SpaceAllocated() : 0);
}

absl::StatusOr<std::string> EncodeResponse(const google::protobuf::Message& response, bool json) {
  std::string bytes;
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  if (json ? google::protobuf::util::MessageToJsonString(response, &bytes, options).ok()
           : response.SerializeToString(&bytes)) {
    return bytes;
  }
  return absl::InternalError("the response cannot be encoded");
}

}  // namespace weft
