#ifndef WEFT_BUILD_UPSTREAM_TUNING_H_
#define WEFT_BUILD_UPSTREAM_TUNING_H_

#include <string>

#include "build/retuning.h"
#include "upstream/upstream.h"

namespace weft {

// The scores are all of the dev sentences that the upstream answered.
struct UpstreamTuning {
  // A heading, and a line for each score.
  std::string Report() const;

  EngineTuning together;
  double weft_bleu = 0;
  double upstream_bleu = 0;
  size_t sentences = 0;
};

// RetuneModel() with the upstream's answers as hints, after any that `set` has. Fails if the
// upstream answers fewer than half of the sentences, or too few to tune on.
absl::StatusOr<UpstreamTuning> RetuneForUpstream(const Model& model, Upstream& upstream,
                                                 RetuningSet set, TranslateOptions translate,
                                                 const EngineTuningOptions& options);

}  // namespace weft

#endif  // WEFT_BUILD_UPSTREAM_TUNING_H_
