#ifndef WEFT_MODEL_MODEL_H_
#define WEFT_MODEL_MODEL_H_

#include <filesystem>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "engines/common/engine_entry.h"
#include "model/requests.h"

namespace weft {

class LoadedParts;
struct PartLoader;

// A loaded model: text in, answers out. Immutable and thread-safe. Each call runs on the caller's
// thread, and its answer depends only on its arguments.
class Model {
 public:
  // A model folder, with every part verified, or an ARPA file.
  static absl::StatusOr<std::shared_ptr<const Model>> Load(const std::filesystem::path& path);
  // The same with other components than those of engines/registry/components.h.
  static absl::StatusOr<std::shared_ptr<const Model>> Load(const std::filesystem::path& path,
                                                           const std::vector<PartLoader>& loaders);

  Model(std::unique_ptr<const LoadedParts> loaded, std::vector<EngineEntry> engines,
        ModelInfo info);
  ~Model();

  const ModelInfo& info() const { return info_; }
  const LoadedParts& loaded() const { return *loaded_; }
  // With their tuned weights. The default engine comes first.
  const std::vector<EngineEntry>& engines() const { return engines_; }

  // For one text or list. Translator and ListScorer take many.
  absl::StatusOr<TranslateResult> Translate(absl::string_view text,
                                            const TranslateOptions& options) const;
  absl::StatusOr<ScoredList> Score(absl::string_view source, absl::Span<const Candidate> candidates,
                                   const ScoreOptions& options) const;

  // The error that would fail every query: NOT_FOUND for an unknown LM.
  absl::Status Check(const LmOptions& options) const;

  // A result for each query. The queries are walked side by side, so a batch is much faster.
  std::vector<absl::StatusOr<LmResult>> QueryLm(absl::Span<const LmQuery> queries,
                                                const LmOptions& options) const;

  // The `count` likeliest words after `context`, best first.
  absl::StatusOr<std::vector<Prediction>> PredictNext(absl::string_view context, int count,
                                                      const LmOptions& options) const;

 private:
  std::unique_ptr<const LoadedParts> loaded_;
  std::vector<EngineEntry> engines_;
  ModelInfo info_;
};

}  // namespace weft

#endif  // WEFT_MODEL_MODEL_H_
