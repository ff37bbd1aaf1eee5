// A component is one family of models, such as the CRFs. It is a struct with two functions, and
// is listed in engines/registry/components.h:
//
//   static std::vector<PartLoader> Loaders();  reads its parts of a model folder
//   std::vector<Stage> Stages() const;         trains them, by the struct's options
//
// trainer/model_flags.cc has the flags that fill those options.
//
// Loaders are apart from stages so that the linker can leave training out of the server.

#ifndef WEFT_ENGINES_COMMON_COMPONENT_H_
#define WEFT_ENGINES_COMMON_COMPONENT_H_

#include <functional>
#include <string>
#include <vector>

#include "base/parallel/checkpoints.h"
#include "base/parallel/communicator.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "corpus/corpus_links.h"
#include "decode/sentence.h"
#include "decode/weights.h"

namespace weft {

struct EngineEntry;
struct InputOptions;
class LoadedParts;

// Adds what one part of a model folder holds to what the parts before it have loaded.
struct PartLoader {
  std::string name;
  std::function<absl::Status(const PartReader&, LoadedParts&)> load;
};

// What a stage learns from. Ids are those of the loaded vocabularies.
struct Training {
  // Whether a model of this many words is pruned by default. A small text makes a small model
  // anyway, and needs all that it saw once.
  bool Prunes(size_t words) const { return !keep_everything && words >= 50'000; }
  bool Prunes() const { return Prunes(corpus.source.sentences.words().size()); }

  const ParallelCorpus& corpus;             // No side of a pair is empty.
  const CorpusLinks& links;                 // One per pair, for a stage that needs "aligner".
  const std::vector<Sentence>& dev_source;  // Never empty.
  const std::vector<Sentence>& dev_target;
  const LoadedParts& loaded;
  const InputOptions& input;  // How to read any further files that the options name.
  Communicator comm;
  uint64_t seed;
  Checkpoints checkpoints;
  bool keep_everything = false;  // Nothing is quantised, nor pruned unless a flag asks for it.
  bool dev_is_held_out = false;  // The dev set is large enough to fit on, and is no training text.
  // The weights of an engine's default set, once an earlier stage has tuned them.
  std::function<absl::StatusOr<Weights>(const EngineEntry&)> tuned_weights = nullptr;
};

enum class RunsOn { kRoot, kAllRanks };

// One step of a build, which writes one part. The builder loads each part as soon as it is written,
// so later stages see exactly what a server will.
struct Stage {
  std::string name;                // The part has the same name.
  std::string title;               // Shown as progress.
  std::vector<std::string> needs;  // The stages that must come first.
  std::function<absl::Status(const Training&, const PartWriter&)> train;
  RunsOn runs_on = RunsOn::kRoot;
  bool is_engine = false;  // Its part gives an engine of the same name.
  // Engines that do better with this part. It is built whenever one of them is.
  std::vector<std::string> serves = {};
  // Finds a bad option before anything is trained. May be null.
  std::function<absl::Status()> check = nullptr;
  // The sets of weights that its engine tunes besides the default one, as ENGINE-SET. A build may
  // be asked to train or to retrain them by these names.
  std::vector<std::string> tuned_sets = {};
  // It is fitted to the tuned engines, whichever there are. So every build has it, and none reuses
  // it.
  bool fits_engines = false;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_COMPONENT_H_
