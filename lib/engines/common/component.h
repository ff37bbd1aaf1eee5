#ifndef WEFT_ENGINES_COMMON_COMPONENT_H_
#define WEFT_ENGINES_COMMON_COMPONENT_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "base/parallel/checkpoints.h"
#include "base/storage/part.h"
#include "build/build_options.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "engines/common/loaded_parts.h"

namespace weft {

// What a component learns from. Ids are those of the loaded parts' vocabularies.
struct Training {
  const BuildOptions& options;
  const ParallelCorpus& corpus;             // No side of a pair is empty.
  const CorpusLinks& links;                 // One per pair, for a component that needs "aligner".
  const std::vector<Sentence>& dev_source;  // Never empty.
  const std::vector<Sentence>& dev_target;
  const LoadedParts& loaded;
  Checkpoints checkpoints;
};

// Which ranks of `options.comm` call a component's `train`.
enum class RunsOn { kRoot, kAllRanks };

// One stage of a build, and the one part of the model folder that it writes. The builder loads
// each part as soon as it is written, so later stages see exactly what a server will.
struct Component {
  std::string name;                // Of the part's file, and in the manifest.
  std::string title;               // Shown as progress.
  std::vector<std::string> needs;  // Names of components that must come first.
  absl::Status (*train)(const Training& training, const PartWriter& part);
  absl::Status (*load)(const PartReader& part, LoadedParts& loaded);
  RunsOn runs_on = RunsOn::kRoot;
};

// Every component, each after those it needs. An engine's component has the engine's name.
const std::vector<Component>& Components();

// Null if there is none of that name.
const Component* FindComponent(absl::string_view name);

// Every engine that can be built; a model's default is the first that it has.
const std::vector<std::string>& EngineNames();

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_COMPONENT_H_
