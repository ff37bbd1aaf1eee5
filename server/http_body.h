#ifndef WEFT_SERVER_HTTP_BODY_H_
#define WEFT_SERVER_HTTP_BODY_H_

#include <algorithm>
#include <chrono>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "base/status.h"
#include "server/core/queue_memory.h"
#include "server/http_connection.h"
#include "server/libretranslate.h"

namespace weft {

// Takes in a body, within a limit on its size after any decompression, and counts its memory.
class BodyReader {
 public:
  BodyReader(HttpConnection& connection, const httplib::Request& request,
             const httplib::ContentReader& reader, const Limit& limit, QueueMemory::Share& memory)
      : connection_(connection),
        request_(request),
        reader_(reader),
        limit_(limit),
        memory_(memory) {}

  absl::StatusOr<std::string> Whole() {
    if (request_.is_multipart_form_data() || !HasBody()) {
      return absl::InvalidArgumentError("send the request as JSON in the body");
    }
    WEFT_RETURN_IF_ERROR(Begin());
    WEFT_RETURN_IF_ERROR(
        End(reader_([this](const char* bytes, size_t size) { return Add(bytes, size); })));
    return std::move(text_);
  }

  absl::Status Fields(LibreCall& call) {
    if (!HasBody()) return absl::OkStatus();
    if (!request_.is_multipart_form_data()) {
      WEFT_ASSIGN_OR_RETURN(const std::string body, Whole());
      // By its look, because `curl -d` calls JSON a form.
      const bool json = absl::StartsWith(absl::StripLeadingAsciiWhitespace(body), "{") ||
                        absl::StrContains(request_.get_header_value("Content-Type"), "json");
      return json ? call.ReadJson(body) : call.ReadForm(body);
    }
    WEFT_RETURN_IF_ERROR(Begin());
    std::string name;
    const auto next_part = [&](const httplib::MultipartFormData& part) {
      status_.Update(call.AddField(std::exchange(name, part.name), text_));
      text_.clear();
      return status_.ok();
    };
    WEFT_RETURN_IF_ERROR(End(
        reader_(next_part, [this](const char* bytes, size_t size) { return Add(bytes, size); })));
    return call.AddField(name, text_);
  }

 private:
  // What cpp-httplib may read without giving any of it, such as one endless chunk header.
  static constexpr size_t kMostBytesAhead = 256 << 10;
  static constexpr size_t kBrotliWindowBytes = 16 << 20;
  static constexpr size_t kUncountedBytes = 64 << 10;  // The call threads bound these.

  bool HasBody() const {
    return request_.has_header("Content-Length") || request_.has_header("Transfer-Encoding");
  }

  absl::Status Begin() {
    uint64_t announced = 0;
    if (absl::SimpleAtoi(connection_.Header("Content-Length"), &announced)) {
      WEFT_RETURN_IF_ERROR(limit_.Check("the size of the request", announced));
    }
    if (absl::StrContains(request_.get_header_value("Content-Encoding"), "br")) {
      decoder_bytes_ = std::min<uint64_t>(kBrotliWindowBytes, limit_.value);
      WEFT_RETURN_IF_ERROR(memory_.Resize(decoder_bytes_));
    }
    connection_.Allow(kMostBytesAhead);
    connection_.WaitUntil(deadline_);
    return absl::OkStatus();
  }

  bool Add(const char* bytes, size_t size) {
    size_ += size;
    status_.Update(limit_.Check("the size of the request so far", size_));
    if (size_ > kUncountedBytes) status_.Update(memory_.Resize(decoder_bytes_ + size_));
    if (!status_.ok()) return false;
    text_.append(bytes, size);
    if (size > 0) connection_.Allow(kMostBytesAhead);
    return true;
  }

  absl::Status End(bool whole) const {
    WEFT_RETURN_IF_ERROR(status_);
    if (!whole) return absl::InvalidArgumentError("the request's body is cut short or damaged");
    connection_.out_of_step = false;
    return absl::OkStatus();
  }

  HttpConnection& connection_;
  const httplib::Request& request_;
  const httplib::ContentReader& reader_;
  const Limit& limit_;
  QueueMemory::Share& memory_;
  const std::chrono::steady_clock::time_point deadline_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(60);
  size_t size_ = 0;
  size_t decoder_bytes_ = 0;
  std::string text_;
  absl::Status status_;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_BODY_H_
