#include "tests/e2e/service/grpc_probe.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

namespace weft {
namespace {

grpc::ByteBuffer BufferOf(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  return {&slice, 1};
}

std::string BytesOf(const grpc::ByteBuffer& buffer) {
  grpc::Slice slice;
  buffer.DumpToSingleSlice(&slice);
  return {slice.begin(), slice.end()};
}

std::map<std::string, std::string> MapOf(
    const std::multimap<grpc::string_ref, grpc::string_ref>& metadata) {
  std::map<std::string, std::string> map;
  for (const auto& [key, value] : metadata)
    map[{key.begin(), key.end()}] = {value.begin(), value.end()};
  return map;
}

void DrainQueue(grpc::CompletionQueue& queue) {
  queue.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue.Next(&tag, &ok);) continue;
}

// Sends a message whose one field is a short string, and gives the bytes of the one response.
std::string CallWithString(const std::string& address, const std::string& method, int field,
                           const std::string& value) {
  const RawReply reply = CallRaw(
      address, method,
      std::string{static_cast<char>(field << 3 | 2), static_cast<char>(value.size())} + value);
  return reply.status.ok() ? reply.bytes : "failed: " + std::string(reply.status.message());
}

}  // namespace

RawReply CallRaw(const std::string& address, const std::string& method, const std::string& bytes,
                 const RawOptions& options) {
  grpc::ChannelArguments arguments;
  if (!options.service_config.empty()) arguments.SetServiceConfigJSON(options.service_config);
  grpc::GenericStub stub(
      grpc::CreateCustomChannel("ipv4:" + address, grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext context;
  if (!options.compression.empty()) {
    context.set_compression_algorithm(options.compression == "gzip" ? GRPC_COMPRESS_GZIP
                                                                    : GRPC_COMPRESS_DEFLATE);
  }
  for (const auto& [key, value] : options.metadata) context.AddMetadata(key, value);
  grpc::CompletionQueue queue;
  grpc::ByteBuffer response;
  grpc::Status status;
  const auto call = stub.PrepareUnaryCall(&context, method, BufferOf(bytes), &queue);
  call->StartCall();
  call->Finish(&response, &status, &status);
  DrainQueue(queue);
  return {{static_cast<absl::StatusCode>(status.error_code()), status.error_message()},
          status.ok() ? BytesOf(response) : "",
          MapOf(context.GetServerInitialMetadata()),
          MapOf(context.GetServerTrailingMetadata())};
}

struct RawStream::Parts {
  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    return queue.Next(&tag, &ok) && ok;
  }

  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call;
};

RawStream::RawStream(const std::string& address, const std::string& method)
    : parts_(std::make_unique<Parts>()) {
  grpc::GenericStub stub(
      grpc::CreateChannel("ipv4:" + address, grpc::InsecureChannelCredentials()));
  parts_->call = stub.PrepareCall(&parts_->context, method, &parts_->queue);
  parts_->call->StartCall(this);
  parts_->Await();
}

RawStream::~RawStream() {
  parts_->context.TryCancel();
  DrainQueue(parts_->queue);
}

std::string RawStream::Exchange(const std::string* request) {
  if (request != nullptr) {
    parts_->call->Write(BufferOf(*request), this);
    parts_->Await();
  }
  grpc::ByteBuffer response;
  parts_->call->Read(&response, this);
  return parts_->Await() ? BytesOf(response) : "ended";
}

std::string CheckHealth(const std::string& address, const std::string& service) {
  const std::string bytes = CallWithString(address, "/grpc.health.v1.Health/Check", 1, service);
  return bytes == "\x08\x01" ? "SERVING" : bytes == "\x08\x02" ? "NOT_SERVING" : bytes;
}

std::string Reflect(const std::string& address, const std::string& symbol) {
  constexpr int kFileContainingSymbol = 4;
  constexpr int kListServices = 7;
  return CallWithString(address, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                        symbol.empty() ? kListServices : kFileContainingSymbol, symbol);
}

bool IsJsonObject(const std::string& text) {
  google::protobuf::Struct object;
  return google::protobuf::util::JsonStringToMessage(text, &object).ok();
}

}  // namespace weft
