#include "tests/e2e/service/grpc_probe.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

namespace weft {
namespace {

// Sends a message whose one field is a short string, and gives the bytes of the one response.
std::string CallWithString(const std::string& address, const std::string& method, int field,
                           const std::string& value) {
  grpc::GenericStub stub(
      grpc::CreateChannel("ipv4:" + address, grpc::InsecureChannelCredentials()));
  grpc::Slice bytes(
      std::string{static_cast<char>(field << 3 | 2), static_cast<char>(value.size())} + value);
  const grpc::ByteBuffer request(&bytes, 1);
  grpc::ClientContext context;
  grpc::CompletionQueue queue;
  grpc::ByteBuffer response;
  grpc::Status status;
  const auto call = stub.PrepareUnaryCall(&context, method, request, &queue);
  call->StartCall();
  call->Finish(&response, &status, &status);
  queue.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue.Next(&tag, &ok);) continue;
  if (!status.ok()) return "failed: " + status.error_message();
  response.DumpToSingleSlice(&bytes);
  return {bytes.begin(), bytes.end()};
}

}  // namespace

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
