#include "server/grpc_standard_services.h"

#include <google/protobuf/descriptor.pb.h>
#include <malloc.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <thread>

#include "base/machine.h"
#include "base/status.h"
#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1/reflection.pb.h"
#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "server/wire_format.h"
#include "weft/v1/weft.pb.h"

namespace weft {

namespace health = grpc::health::v1;
namespace reflection = grpc::reflection::v1;  // On the wire, v1alpha is the same.
using Health = health::HealthCheckResponse;

// gRPC takes in a whole message before it looks at its size, and anyone may send one here. So a
// read is cancelled if the process grows by much while it waits. These services' real messages
// come at once, and a reflection client opens a new stream when it needs one.
class ReadGuard {
 public:
  ReadGuard() : thread_([this] { Watch(); }) {}

  ~ReadGuard() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

  void Begin(RawContext* context) {
    const std::lock_guard lock(mutex_);
    least_bytes_[context] = UINT64_MAX;
    if (least_bytes_.size() == 1) wake_.notify_one();
  }

  void End(RawContext* context) {
    const std::lock_guard lock(mutex_);
    least_bytes_.erase(context);
  }

 private:
  void Watch() {
    constexpr uint64_t kMostGrowth = 64 << 20;
    std::unique_lock lock(mutex_);
    for (bool cancelled = false; !stopping_;) {
      wake_.wait(lock, [&] { return stopping_ || cancelled || !least_bytes_.empty(); });
      lock.unlock();
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
#ifdef __GLIBC__
      if (cancelled) malloc_trim(0);  // Or the next message would start from the higher level.
#endif
      const uint64_t bytes = ReadResidentBytes().anonymous;
      lock.lock();
      cancelled = false;
      for (auto& [context, least] : least_bytes_) {
        least = std::min(least, bytes);
        if (bytes - least <= kMostGrowth) continue;
        context->TryCancel();
        cancelled = true;
      }
    }
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::map<RawContext*, uint64_t> least_bytes_;  // Of the process, since each read began.
  bool stopping_ = false;
  std::thread thread_;
};

class HealthWatch;

namespace {

const google::protobuf::ServiceDescriptor& ServiceOf(const google::protobuf::Descriptor* message) {
  return *message->file()->service(0);
}

void AddWithImports(const google::protobuf::FileDescriptor& file,
                    reflection::FileDescriptorResponse& files) {
  google::protobuf::FileDescriptorProto proto;
  file.CopyTo(&proto);
  files.add_file_descriptor_proto(proto.SerializeAsString());
  for (int i = 0; i < file.dependency_count(); ++i) AddWithImports(*file.dependency(i), files);
}

reflection::ServerReflectionResponse Reflect(const reflection::ServerReflectionRequest& request) {
  const std::vector<const google::protobuf::ServiceDescriptor*> services = {
      &ServiceOf(v1::Link::descriptor()), &ServiceOf(Health::descriptor()),
      &ServiceOf(reflection::ErrorResponse::descriptor()),
      &ServiceOf(grpc::reflection::v1alpha::ErrorResponse::descriptor())};
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  reflection::ServerReflectionResponse response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  const google::protobuf::FileDescriptor* file =
      request.has_file_by_filename() ? pool.FindFileByName(request.file_by_filename())
      : request.has_file_containing_symbol()
          ? pool.FindFileContainingSymbol(request.file_containing_symbol())
          : nullptr;
  if (file != nullptr) {
    AddWithImports(*file, *response.mutable_file_descriptor_response());
  } else if (request.has_list_services()) {
    for (const auto* service : services) {
      response.mutable_list_services_response()->add_service()->set_name(service->full_name());
    }
  } else if (const auto* type =
                 pool.FindMessageTypeByName(request.all_extension_numbers_of_type())) {
    // No type has an extension.
    response.mutable_all_extension_numbers_response()->set_base_type_name(type->full_name());
  } else {
    response.mutable_error_response()->set_error_code(grpc::StatusCode::NOT_FOUND);
    response.mutable_error_response()->set_error_message("no such file, symbol or extension");
  }
  return response;
}

}  // namespace

struct StandardServices::Shared {
  explicit Shared(const Limits& limits) : max_streams(limits.streams) {}

  Health::ServingStatus StatusOf(const std::string& service) const {
    if (!service.empty() && service != ServiceOf(v1::Link::descriptor()).full_name()) {
      return Health::SERVICE_UNKNOWN;
    }
    return serving ? Health::SERVING : Health::NOT_SERVING;
  }

  const Limit max_streams;
  std::atomic<size_t> streams = 0;
  std::atomic<bool> serving = true;
  std::mutex mutex;  // For the watches, and the state of each.
  std::set<HealthWatch*> watches;
  ReadGuard guard;
};

// Deletes itself when gRPC is done with it.
template <typename Request>
class StandardCall : public RawStream {
 public:
  StandardCall(StandardServices::Shared* shared, RawContext* context, bool is_stream)
      : shared_(*shared), context_(context), is_stream_(is_stream) {
    if (is_stream_) ++shared_.streams;
    Read();
  }

 protected:
  virtual void OnRequest(const Request& request) = 0;
  virtual void OnNoRequest() { Finish({grpc::StatusCode::INTERNAL, "the call has no request"}); }

  void Read() {
    shared_.guard.Begin(context_);
    StartRead(&buffer_);
  }

  const grpc::ByteBuffer* Keep(const google::protobuf::Message& response) {
    buffer_ = ToBuffer(response.SerializeAsString());
    return &buffer_;
  }

  void OnDone() override {
    if (is_stream_) --shared_.streams;
    delete this;
  }

  StandardServices::Shared& shared_;

 private:
  void OnReadDone(bool ok) final {
    shared_.guard.End(context_);
    if (!ok) return OnNoRequest();
    Request request;
    const absl::Status status = Decode(request);
    status.ok() ? OnRequest(request) : Finish(ToGrpcStatus(status));
  }

  absl::Status Decode(Request& request) {
    const Limit limit = {"for health and reflection", "", 16 << 10};
    WEFT_ASSIGN_OR_RETURN(Payload message, TakeMessage(buffer_, limit));
    if (message.compressed) {
      WEFT_ASSIGN_OR_RETURN(message.bytes, InflateRequest(message.bytes, limit));
    }
    return DecodeRequest(message.bytes, request);
  }

  RawContext* const context_;
  const bool is_stream_;
  grpc::ByteBuffer buffer_;
};

static Health HealthOf(Health::ServingStatus status) {
  Health response;
  response.set_status(status);
  return response;
}

class HealthCheck final : public StandardCall<health::HealthCheckRequest> {
  using StandardCall::StandardCall;

  void OnRequest(const health::HealthCheckRequest& request) override {
    const Health::ServingStatus status = shared_.StatusOf(request.service());
    if (status == Health::SERVICE_UNKNOWN) {
      return Finish({grpc::StatusCode::NOT_FOUND, "no such service"});
    }
    StartWriteAndFinish(Keep(HealthOf(status)), {}, grpc::Status::OK);
  }
};

class HealthWatch final : public StandardCall<health::HealthCheckRequest> {
 public:
  using StandardCall::StandardCall;

  // With the shared lock held.
  void Update() {
    if (!service_ || writing_ || finished_) return;
    if (cancelled_) {
      finished_ = true;
      return Finish(grpc::Status::CANCELLED);
    }
    const Health::ServingStatus status = shared_.StatusOf(*service_);
    if (std::exchange(sent_, status) == status) return;
    writing_ = true;
    StartWrite(Keep(HealthOf(status)));
  }

 private:
  void OnRequest(const health::HealthCheckRequest& request) override {
    const std::lock_guard lock(shared_.mutex);
    service_ = request.service();
    shared_.watches.insert(this);
    Update();
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(shared_.mutex);
    writing_ = false;
    cancelled_ |= !ok;
    Update();
  }

  void OnCancel() override {
    const std::lock_guard lock(shared_.mutex);
    cancelled_ = true;
    Update();
  }

  void OnDone() override {
    {
      const std::lock_guard lock(shared_.mutex);
      shared_.watches.erase(this);
    }
    StandardCall::OnDone();
  }

  std::optional<std::string> service_;
  Health::ServingStatus sent_ = Health::UNKNOWN;
  bool writing_ = false;
  bool cancelled_ = false;
  bool finished_ = false;
};

class ReflectionStream final : public StandardCall<reflection::ServerReflectionRequest> {
  using StandardCall::StandardCall;

  void OnRequest(const reflection::ServerReflectionRequest& request) override {
    StartWrite(Keep(Reflect(request)));
  }
  void OnNoRequest() override { Finish(grpc::Status::OK); }
  void OnWriteDone(bool ok) override { ok ? Read() : Finish(grpc::Status::CANCELLED); }
};

StandardServices::StandardServices(const Limits& limits)
    : shared_(std::make_unique<Shared>(limits)) {}

StandardServices::~StandardServices() = default;

RawStream* StandardServices::Open(RawContext* context) {
  const std::string& method = context->method();
  if (method == "/grpc.health.v1.Health/Check") {
    return new HealthCheck(shared_.get(), context, /*is_stream=*/false);
  }
  const bool watch = method == "/grpc.health.v1.Health/Watch";
  if (!watch && method != "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo" &&
      method != "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo") {
    return nullptr;
  }
  const absl::Status room = shared_->max_streams.CheckLoad(
      "the number of health and reflection streams", shared_->streams + 1);
  if (!room.ok()) return RefuseUnread(room);
  if (watch) return new HealthWatch(shared_.get(), context, /*is_stream=*/true);
  return new ReflectionStream(shared_.get(), context, /*is_stream=*/true);
}

void StandardServices::ReportNotServing() {
  const std::lock_guard lock(shared_->mutex);
  shared_->serving = false;
  for (HealthWatch* watch : shared_->watches) watch->Update();
}

}  // namespace weft
