#include "server/core/bearer_tokens.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "base/log.h"
#include "base/status.h"
#include "cli/token_file.h"

namespace weft {
namespace {

// Its time does not tell how much of the guess was right.
bool MatchesSecret(absl::string_view guess, absl::string_view secret) {
  size_t difference = guess.size() ^ secret.size();
  for (size_t i = 0; i < guess.size(); ++i) {
    difference |= static_cast<unsigned char>(guess[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

}  // namespace

absl::Status BearerTokens::Load(const std::string& path) {
  WEFT_ASSIGN_OR_RETURN(std::vector<std::string> tokens, ReadTokenFile(path, required_));
  if (tokens.empty()) LogWarning(path + ": holds no token, so every call is refused");
  const std::lock_guard lock(mutex_);
  required_ = true;
  tokens_ = std::move(tokens);
  return absl::OkStatus();
}

absl::Status BearerTokens::Check(absl::string_view authorization) const {
  constexpr absl::string_view kScheme = "Bearer ";
  const std::lock_guard lock(mutex_);
  if (!required_) return absl::OkStatus();
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) {
    return absl::UnauthenticatedError("this server needs a bearer token");
  }
  const absl::string_view guess = absl::StripAsciiWhitespace(authorization.substr(kScheme.size()));
  bool known = false;
  for (const std::string& token : tokens_) known |= MatchesSecret(guess, token);
  return known ? absl::OkStatus() : absl::UnauthenticatedError("the bearer token is wrong");
}

}  // namespace weft
