#ifndef WEFT_MODEL_SENTENCE_LIMIT_H_
#define WEFT_MODEL_SENTENCE_LIMIT_H_

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "model/requests.h"

namespace weft {

inline absl::Status CheckSentenceLength(size_t tokens, const CallOptions& options) {
  if (tokens <= options.max_sentence_tokens) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("a sentence has ", tokens, " tokens; the limit ",
                                                   options.limit_name, " is ",
                                                   options.max_sentence_tokens));
}

}  // namespace weft

#endif  // WEFT_MODEL_SENTENCE_LIMIT_H_
