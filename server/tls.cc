#include "server/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/storage/file.h"

namespace weft {
namespace {

absl::StatusOr<std::string> ReadPem(const std::string& path) {
  WEFT_ASSIGN_OR_RETURN(const Array<char> bytes, MapFile(path));
  return std::string(bytes.begin(), bytes.end());
}

absl::Status CheckOpenSsl(int result, const std::string& path, absl::string_view expected) {
  if (result == 1) return absl::OkStatus();
  const char* reason = ERR_reason_error_string(ERR_get_error());
  return absl::InvalidArgumentError(
      absl::StrCat(path, ": is not ", expected, " (", reason != nullptr ? reason : "unknown", ")"));
}

}  // namespace

absl::StatusOr<TlsIdentity> TlsIdentity::Load(const TlsFiles& files) {
  TlsIdentity identity;
  if (files.certificate.empty()) return identity;
  WEFT_ASSIGN_OR_RETURN(identity.certificate_pem, ReadPem(files.certificate));
  WEFT_ASSIGN_OR_RETURN(identity.key_pem, ReadPem(files.key));
  SSL_CTX* context = SSL_CTX_new(TLS_server_method());
  if (context == nullptr) return absl::InternalError("OpenSSL cannot start");
  identity.context.reset(context, SSL_CTX_free);
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  // Without this, an encrypted key would wait for a passphrase on the terminal.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
  WEFT_RETURN_IF_ERROR(
      CheckOpenSsl(SSL_CTX_use_certificate_chain_file(context, files.certificate.c_str()),
                   files.certificate, "a PEM certificate"));
  const bool key_fits =
      SSL_CTX_use_PrivateKey_file(context, files.key.c_str(), SSL_FILETYPE_PEM) == 1 &&
      SSL_CTX_check_private_key(context) == 1;
  WEFT_RETURN_IF_ERROR(
      CheckOpenSsl(key_fits, files.key, "the unencrypted PEM key of " + files.certificate));
  if (files.client_ca.empty()) return identity;
  WEFT_ASSIGN_OR_RETURN(identity.client_ca_pem, ReadPem(files.client_ca));
  WEFT_RETURN_IF_ERROR(CheckOpenSsl(SSL_CTX_load_verify_file(context, files.client_ca.c_str()),
                                    files.client_ca, "a PEM certificate"));
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  return identity;
}

}  // namespace weft
