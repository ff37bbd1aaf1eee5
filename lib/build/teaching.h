#ifndef WEFT_BUILD_TEACHING_H_
#define WEFT_BUILD_TEACHING_H_

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "build/model_edit.h"
#include "text/pair_spool.h"

namespace weft {

// Makes the model's lessons anew from all its corrections, the newest first. A model without
// corrections, or without the combined engine, has no lessons.
absl::Status Teach(ModelEdit& edit, absl::Span<const TextPair> corrections, int threads);

}  // namespace weft

#endif  // WEFT_BUILD_TEACHING_H_
