#ifndef WEFT_SERVER_CORE_LIMITS_H_
#define WEFT_SERVER_CORE_LIMITS_H_

#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace weft {

// The payload that marks a status as overload. A transport turns it into its own signal to retry.
inline constexpr char kOverloadPayload[] = "weft/overload";

// RESOURCE_EXHAUSTED for a call that may well succeed later, unlike one that is too large.
inline absl::Status OverloadError(absl::string_view cause) {
  absl::Status status =
      absl::ResourceExhaustedError(absl::StrCat("the server is overloaded: ", cause));
  status.SetPayload(kOverloadPayload, absl::Cord());
  return status;
}

inline bool IsOverload(const absl::Status& status) {
  return status.GetPayload(kOverloadPayload).has_value();
}

// One limit. Its name is its flag, and what a refusal calls it.
struct Limit {
  const char* name;
  const char* help;
  uint64_t value;

  // RESOURCE_EXHAUSTED past the limit: "WHAT is AMOUNT; the limit NAME is VALUE".
  absl::Status Check(absl::string_view what, uint64_t amount) const {
    if (amount <= value) return absl::OkStatus();
    return absl::ResourceExhaustedError(
        absl::StrCat(what, " is ", amount, "; the limit ", name, " is ", value));
  }

  // For an amount that all calls share, so that passing the limit is overload.
  absl::Status CheckLoad(absl::string_view what, uint64_t amount) const {
    return amount <= value ? absl::OkStatus() : OverloadError(Check(what, amount).message());
  }
};

struct Limits {
  Limit request_bytes{"max-request-bytes", "Size of a request", 16 << 20};
  Limit response_bytes{"max-response-bytes", "Size of a response", 128 << 20};
  Limit response_memory{"max-response-memory", "Memory for making a response", 2ULL << 30};
  Limit work_bytes{"max-work-bytes", "Memory that a worker takes for one item", 1 << 30};
  Limit batch{"max-batch", "Items in a request", 100'000};
  Limit text_bytes{"max-text-bytes", "Size of one text, such as a paragraph", 1 << 20};
  Limit sentence_tokens{"max-sentence-tokens", "Tokens in a sentence to translate or score", 1000};
  Limit lm_tokens{"max-lm-tokens", "Tokens in an LM query", 100'000};
  Limit hypotheses{"max-hypotheses", "Hypotheses in a list to score", 100'000};
  Limit hints{"max-hints", "Hints for one text", 100};
  Limit hint_tokens{"max-hint-tokens", "Tokens in all the hints for one text", 50'000};
  Limit nbest{"max-nbest", "Translations or predictions for one text", 10'000};
  Limit nbest_tokens{"max-nbest-tokens", "Tokens of a text times its nbest", 2'000'000};
  Limit beam{"max-beam", "Beam that a request may ask for", 5000};
  Limit lattice_arcs{"max-lattice-arcs", "Arcs in a lattice", 10'000'000};
  Limit queue{"max-queue", "Calls waiting for a worker", 256};
  Limit queue_bytes{"max-queue-bytes", "Memory of all requests and their responses", 512 << 20};
  Limit streams{"max-streams", "Open streams", 1024};
  Limit http_connections{"max-http-connections", "Open HTTP connections", 2048};
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_LIMITS_H_
