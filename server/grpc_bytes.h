#ifndef WEFT_SERVER_GRPC_BYTES_H_
#define WEFT_SERVER_GRPC_BYTES_H_

#include <grpcpp/generic/async_generic_service.h>

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/match.h"
#include "base/status.h"
#include "base/utf8.h"
#include "server/dispatcher.h"

namespace weft {

// Every call is served as a stream of bytes. For a unary method gRPC would read the whole request
// before its token could be checked, and fail one that does not parse without a word.
using RawStream = grpc::ServerGenericBidiReactor;
using RawContext = grpc::GenericCallbackServerContext;

inline grpc::Status ToGrpcStatus(const absl::Status& status) {
  // The message travels in a header, and clients drop a call whose headers pass 8 KiB.
  constexpr size_t kLongest = 1000;
  return {static_cast<grpc::StatusCode>(status.code()),
          EscapeControls(status.message().substr(0, kLongest))};
}

inline grpc::ByteBuffer ToBuffer(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  return {&slice, 1};
}

// Whether a message is compressed, which gRPC's API does not tell. The first byte does: gzip's
// would be a tag with no wire type, and zlib's that of a number in field 15, which no request has.
inline bool IsCompressedMessage(absl::string_view message) {
  return absl::StartsWith(message, "\x1f") || absl::StartsWith(message, "\x78");
}

// Moves the message out of `buffer`, still compressed if it was sent so. gRPC's own decompression
// is turned off, because it inflates a message whole before it looks at its size.
inline absl::StatusOr<Payload> TakeMessage(grpc::ByteBuffer& buffer, const Limit& limit) {
  grpc::ByteBuffer taken;
  taken.Swap(&buffer);
  WEFT_RETURN_IF_ERROR(limit.Check("the size of the request", taken.Length()));
  Payload message;
  std::vector<grpc::Slice> slices;
  if (!taken.Dump(&slices).ok()) return message;  // An empty message has no buffer.
  message.bytes.reserve(taken.Length());
  for (const grpc::Slice& slice : slices) {
    message.bytes.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  message.compressed = IsCompressedMessage(message.bytes);
  return message;
}

// Ends a call without reading from it.
inline RawStream* RefuseUnread(const absl::Status& status) {
  struct Refusal final : RawStream {
    void OnDone() override { delete this; }
  };
  auto* refusal = new Refusal;
  refusal->Finish(ToGrpcStatus(status));
  return refusal;
}

}  // namespace weft

#endif  // WEFT_SERVER_GRPC_BYTES_H_
