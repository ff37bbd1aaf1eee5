#ifndef WEFT_BUILD_BUILDER_H_
#define WEFT_BUILD_BUILDER_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "build/build_options.h"
#include "model/manifest.h"

namespace weft {

struct BuildReport {
  Manifest manifest;
  std::vector<std::pair<std::string, double>> stage_seconds;
};

// Trains what `options.engines` need, and the LMs, and writes the model to `options.out`. Whatever
// is there stays untouched until the new model is whole. Shows progress on standard error.
// Each stage has a loader of its name.
absl::StatusOr<BuildReport> BuildModel(const BuildOptions& options,
                                       const std::vector<Stage>& stages,
                                       const std::vector<PartLoader>& loaders);

inline absl::StatusOr<BuildReport> BuildModel(const BuildOptions& options) {
  return BuildModel(options, StagesOf(options.components), LoadersOf(options.components));
}

}  // namespace weft

#endif  // WEFT_BUILD_BUILDER_H_
