#ifndef WEFT_BUILD_RETUNING_H_
#define WEFT_BUILD_RETUNING_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "metrics/metric.h"
#include "model/model.h"
#include "nbest/references.h"
#include "tune/engine_tuner.h"

namespace weft {

// A dev set as its user wrote it: a text for each of the references' sentences.
struct RetuningSet {
  std::string source_name;
  std::vector<std::string> sources;
  std::vector<std::vector<TextHint>> hints;  // Empty, or for each source.
  References references;
  WordOptions words;  // How BLEU reads translations and references.
};

// Tunes the engine of `model` that `translate` names, from the model's weights as `translate`
// changes them. BLEU is that of the finished text, so it is what `weft-train eval` would report.
// Blank sources are left out, and so are those of the model's corpus.
absl::StatusOr<EngineTuning> RetuneModel(const Model& model, const RetuningSet& set,
                                         const TranslateOptions& translate,
                                         const EngineTuningOptions& options);

}  // namespace weft

#endif  // WEFT_BUILD_RETUNING_H_
