#ifndef WEFT_BUILD_RETUNING_H_
#define WEFT_BUILD_RETUNING_H_

#include <filesystem>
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

// The places in `set` of the sources that are not blank, and not of the model's corpus. Fails if
// there is none.
absl::StatusOr<std::vector<size_t>> LinesToTuneOn(const Model& model, const RetuningSet& set);

// Tunes the engine of `model` that `translate` names, from the model's weights as `translate`
// changes them. BLEU is that of the finished text, so it is what `weft-train eval` would report.
// It takes the lines of LinesToTuneOn().
absl::StatusOr<EngineTuning> RetuneModel(const Model& model, const RetuningSet& set,
                                         const TranslateOptions& translate,
                                         const EngineTuningOptions& options);

// Makes these the saved model's own weights for the set that `translate` chooses.
absl::Status SaveTuning(const std::filesystem::path& model, const TranslateOptions& translate,
                        const EngineTuning& tuning);

}  // namespace weft

#endif  // WEFT_BUILD_RETUNING_H_
