#ifndef WEFT_SERVER_GRPC_BYTES_H_
#define WEFT_SERVER_GRPC_BYTES_H_

#include <grpc/byte_buffer.h>
#include <grpcpp/generic/async_generic_service.h>

#include <cstring>
#include <string>

#include "absl/status/status.h"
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

// Empties `buffer`. The message is as it was sent: gRPC would inflate it whole, and only then look
// at its size.
inline absl::StatusOr<Payload> TakeMessage(grpc::ByteBuffer& buffer, const Limit& limit) {
  grpc::ByteBuffer taken;
  taken.Swap(&buffer);
  if (absl::Status size = limit.Check("the size of the request", taken.Length()); !size.ok()) {
    return size;
  }
  Payload message;
  if (!taken.Valid()) return message;
  // Only the C struct tells whether it is compressed. gRPC's header asserts this layout.
  const grpc_byte_buffer* inner = nullptr;
  std::memcpy(&inner, static_cast<const void*>(&taken), sizeof taken);
  const auto& raw = inner->data.raw;
  message.compressed = raw.compression != GRPC_COMPRESS_NONE;
  message.bytes.reserve(raw.slice_buffer.length);
  for (size_t i = 0; i < raw.slice_buffer.count; ++i) {
    const grpc_slice& slice = raw.slice_buffer.slices[i];
    message.bytes.append(reinterpret_cast<const char*>(GRPC_SLICE_START_PTR(slice)),
                         GRPC_SLICE_LENGTH(slice));
  }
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
