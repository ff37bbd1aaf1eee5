#ifndef WEFT_SERVER_UPSTREAM_OUTCOME_H_
#define WEFT_SERVER_UPSTREAM_OUTCOME_H_

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "upstream/answer.h"
#include "weft/v1/weft.pb.h"

namespace weft {

inline v1::UpstreamOutcome ToWire(UpstreamOutcome outcome) {
  return static_cast<v1::UpstreamOutcome>(outcome);
}

// Such as "timed_out".
inline std::string OutcomeName(v1::UpstreamOutcome outcome) {
  return absl::AsciiStrToLower(
      absl::StripPrefix(v1::UpstreamOutcome_Name(outcome), "UPSTREAM_OUTCOME_"));
}

}  // namespace weft

#endif  // WEFT_SERVER_UPSTREAM_OUTCOME_H_
