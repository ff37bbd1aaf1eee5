// The server's model list and token file, the addresses it listens on, those a client is given,
// and requests in each of their forms.
// Addresses are only parsed: nothing here looks one up or connects.

#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/utf8.h"
#include "cli/token_file.h"
#include "client/src/addresses.h"
#include "server/core/bearer_tokens.h"
#include "server/core/model_list.h"
#include "server/core/web_access.h"
#include "server/endpoint.h"
#include "server/http_form.h"
#include "server/wire_format.h"
#include "tests/fuzz/fuzz.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

void FuzzModelList(absl::string_view bytes) {
  LineReader reader = LineReader::FromBytes("/etc/models", std::string(bytes));
  ModelList list;
  if (!Accepted(ReadModelList(reader, list), "/etc/models")) return;
  ModelList again;
  for (const ModelSource& model : list) {
    // A name goes into logs and metrics, and a path to the kernel.
    FUZZ_CHECK(EscapeControls(model.name) == model.name);
    FUZZ_CHECK(absl::StartsWith(model.path, "/") && !absl::StrContains(model.path, '\0'));
    FUZZ_CHECK(AddModelSource(absl::StrCat(model.name, "=", model.path), again).ok());
    FUZZ_CHECK(again.back().name == model.name && again.back().path == model.path);
  }
  FUZZ_CHECK(!again.empty());
}

// The file, and after a form feed a caller's header.
void FuzzTokenFile(absl::string_view input) {
  const auto [bytes, header] = SplitFiles(input);
  const std::string path = ScratchFile("tokens", bytes);
  BearerTokens gate;
  if (!Accepted(gate.Load(path), path)) return;
  FUZZ_CHECK(!gate.Check("").ok() && !gate.Check("Bearer ").ok());
  bool holds_a_token = false;
  for (const std::string& token : Must(ReadTokenFile(path))) {
    FUZZ_CHECK(gate.Check("Bearer " + token).ok());
    holds_a_token |= absl::StrContains(header, token);
  }
  FUZZ_CHECK(holds_a_token || !Accepted(gate.Check(header)));
}

void FuzzEndpoint(absl::string_view text) {
  const absl::StatusOr<Endpoint> endpoint = Endpoint::Parse(text);
  if (!Accepted(endpoint.status())) return;
  const Endpoint again = Must(Endpoint::Parse(endpoint->ToString()));
  FUZZ_CHECK(again.kind == endpoint->kind && again.host == endpoint->host &&
             again.number == endpoint->number);
  FUZZ_CHECK(!absl::StrContains(endpoint->host, '\0'));
  // A name may stand for any address.
  if (endpoint->kind == Endpoint::Kind::kTcp && !endpoint->IsPublic()) {
    FUZZ_CHECK(endpoint->host == "localhost" ||
               endpoint->host.find_first_not_of("0123456789.:") == std::string::npos);
  }
}

void FuzzClientAddresses(absl::string_view text) {
  const std::vector<std::string> given = absl::StrSplit(text, '\n');
  const auto addresses = client_internal::ParseAddresses(given);
  if (!Accepted(addresses.status())) return;
  const size_t descriptors = addresses->descriptor >= 0 ? 1 : 0;
  FUZZ_CHECK(addresses->hosts.size() + addresses->paths.size() + descriptors == given.size());
  for (const client_internal::HostPort& address : addresses->hosts) {
    // It goes into a URI.
    FUZZ_CHECK(address.host.find_first_of(std::string("/?#, \0", 6)) == std::string::npos);
    const auto again = Must(client_internal::ParseAddresses({address.ToString()})).hosts.at(0);
    FUZZ_CHECK(again.host == address.host && again.port == address.port);
  }
}

// A Host header, and after a form feed an Origin.
void FuzzWebAccess(absl::string_view input) {
  const auto [host, origin] = SplitFiles(input);
  const WebAccess access = {{"localhost"}, {"https://app.example"}};
  if (!Accepted(access.Check(host, origin))) return;
  // Only an IPv6 address, or what has a scheme, may hold both a public name and a colon.
  FUZZ_CHECK(!absl::StrContains(host, "a.example") || absl::StrContains(host, ':'));
}

template <typename Request>
void CheckWeight(absl::string_view bytes) {
  Request request;
  const size_t weight = WeighRequest(bytes, request);
  if (!Accepted(DecodeRequest(bytes, request))) return;
  FUZZ_CHECK(request.SpaceUsedLong() <= 2 * weight + 1000);
}

void FuzzBinaryRequest(absl::string_view bytes) {
  CheckWeight<v1::TranslateRequest>(bytes);
  CheckWeight<v1::ScoreNBestRequest>(bytes);
}

void FuzzJsonRequest(absl::string_view json) {
  v1::TranslateRequest request;
  const absl::StatusOr<std::string> bytes = RequestFromJson(json, request);
  if (Accepted(bytes.status())) FUZZ_CHECK(DecodeRequest(*bytes, request).ok());
}

void FuzzForm(absl::string_view input) {
  const auto [content_type, body] = SplitFiles(input);
  size_t bytes = 0;
  const auto count = [&](absl::string_view name, absl::string_view value) {
    bytes += name.size() + value.size();
    return absl::OkStatus();
  };
  Accepted(IsMultipartForm(content_type) ? ReadMultipartForm(content_type, body, count)
                                         : ReadUrlencodedForm(body, count));
  FUZZ_CHECK(bytes <= body.size());
}

void FuzzCompressedRequest(absl::string_view bytes) {
  const absl::StatusOr<std::string> inflated = InflateRequest(bytes, {"max", "", 1000});
  if (Accepted(inflated.status())) FUZZ_CHECK(inflated->size() <= 1000);
}

}  // namespace

void FuzzSettings(absl::string_view input) {
  constexpr std::array kParsers = {FuzzModelList,       FuzzTokenFile,         FuzzEndpoint,
                                   FuzzClientAddresses, FuzzWebAccess,         FuzzBinaryRequest,
                                   FuzzJsonRequest,     FuzzCompressedRequest, FuzzForm};
  const size_t choice = TakeChoice(input, kParsers.size());
  kParsers[choice](input);
}

}  // namespace weft
