#ifndef WEFT_SERVER_TLS_H_
#define WEFT_SERVER_TLS_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"

struct ssl_ctx_st;

namespace weft {

// Paths of PEM files.
struct TlsFiles {
  std::string certificate;  // Empty: no TLS.
  std::string key;
  std::string client_ca;  // If set, every client needs a certificate that it signed.
};

// The server's identity, in the forms that its two transports take.
struct TlsIdentity {
  // Fails, naming the file, if one is unreadable or the key is not the certificate's.
  static absl::StatusOr<TlsIdentity> Load(const TlsFiles& files);

  bool enabled() const { return context != nullptr; }

  std::shared_ptr<ssl_ctx_st> context;
  std::string certificate_pem;
  std::string key_pem;
  std::string client_ca_pem;
};

}  // namespace weft

#endif  // WEFT_SERVER_TLS_H_
