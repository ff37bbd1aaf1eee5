// translate HOST:PORT TEXT...: prints a translation of each text.

#include <iostream>

#include "weft/client.h"

namespace {

int Fail(const absl::Status& status) {
  std::cerr << status << "\n";
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 3) {
    std::cerr << "usage: translate HOST:PORT TEXT...\n";
    return 2;
  }
  weft::ClientOptions options;
  options.addresses = {argv[1]};
  const absl::StatusOr<weft::Client> client = weft::Client::Create(options);
  if (!client.ok()) return Fail(client.status());

  weft::v1::TranslateRequest request;
  for (int i = 2; i < argc; ++i) request.add_texts(argv[i]);
  const absl::StatusOr<weft::v1::TranslateResponse> response = client->Translate(request);
  if (!response.ok()) return Fail(response.status());

  for (const weft::v1::TranslateResult& result : response->results()) {
    if (result.has_error()) return Fail(weft::ItemStatus(result));
    std::cout << result.translations(0).text() << "\n";
  }
  return 0;
}
