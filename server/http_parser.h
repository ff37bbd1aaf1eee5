#ifndef WEFT_SERVER_HTTP_PARSER_H_
#define WEFT_SERVER_HTTP_PARSER_H_

#include <boost/beast/http/basic_parser.hpp>
#include <cstdint>
#include <limits>
#include <memory>

#include "server/http_listener.h"

namespace weft {

// Takes one request from Beast's parser: the headers go into `request`, and the body to `call`.
// Beast's own request type would not bound the number of headers, nor keep trailers out of them.
class HttpParser final : public boost::beast::http::basic_parser<true> {
 public:
  static constexpr size_t kMostHeaderBytes = 32 << 10;

  HttpParser() {
    header_limit(kMostHeaderBytes);
    body_limit(std::numeric_limits<uint64_t>::max());  // The call has a limit of its own.
  }

  HttpRequest request;
  int version = 11;  // 10 is HTTP/1.0.
  std::shared_ptr<HttpCall> call;
  absl::Status body_status;  // The call's answer to the last piece of the body.

 private:
  using Error = boost::beast::error_code;
  using Text = boost::beast::string_view;

  void on_request_impl(boost::beast::http::verb /*verb*/, Text method, Text target, int number,
                       Error& /*error*/) override {
    request.method = std::string(method);
    request.SetTarget({target.data(), target.size()});
    version = number;
    header_bytes_ = method.size() + target.size();
  }

  void on_field_impl(boost::beast::http::field /*field*/, Text name, Text value,
                     Error& error) override {
    if (is_header_done()) return;
    request.headers.emplace_back(name, value);
    header_bytes_ += sizeof(HttpHeaders::value_type) + name.size() + value.size();
    if (header_bytes_ > kMostHeaderBytes) error = boost::beast::http::error::header_limit;
  }

  void on_header_impl(Error& error) override {
    request.content_length = content_length().value_or(0);
    // Such a body has no known end, and Beast would take it for the next request.
    if (!chunked() && !request.Header("Transfer-Encoding").empty()) {
      error = boost::beast::http::error::bad_transfer_encoding;
    }
  }

  size_t on_body_impl(Text piece, Error& error) override {
    body_status = call->Receive({piece.data(), piece.size()});
    if (!body_status.ok()) error = boost::beast::http::error::body_limit;
    return piece.size();
  }

  size_t on_chunk_body_impl(uint64_t /*remaining*/, Text piece, Error& error) override {
    return on_body_impl(piece, error);
  }

  void on_response_impl(int, Text, int, Error&) override {}
  void on_body_init_impl(const boost::optional<uint64_t>&, Error&) override {}
  void on_chunk_header_impl(uint64_t, Text, Error&) override {}
  void on_finish_impl(Error&) override {}

  size_t header_bytes_ = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_HTTP_PARSER_H_
