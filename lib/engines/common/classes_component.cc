#include "engines/common/classes_component.h"

#include <algorithm>
#include <optional>

#include "absl/functional/bind_front.h"
#include "base/parallel/jobs.h"
#include "classes/class_map.h"
#include "classes/exchange.h"
#include "engines/common/loaded_parts.h"

namespace weft {
namespace {

// With fewer words than this to a class, on average, classes would not generalise.
constexpr size_t kLeastWordsPerClass = 3;

Job SideClassesJob(const char* side, const Corpus& corpus, int wanted, uint64_t seed,
                   std::optional<ClassMap>& classes) {
  const size_t most = std::max<size_t>(1, (corpus.words.size() - kFirstWord) / kLeastWordsPerClass);
  const auto learn = [&corpus, wanted, seed, most](const Communicator& comm, const Checkpoints&) {
    ExchangeOptions options;
    options.classes = static_cast<int>(std::min<size_t>(wanted, most));
    options.threads = comm.threads();
    options.seed = seed;
    return LearnClasses(corpus, options);
  };
  return MakeJob(side, classes, learn, ClassMap::Load);
}

absl::Status TrainClassMaps(int classes, const Training& training, const PartWriter& part) {
  std::optional<ClassMap> source;
  std::optional<ClassMap> target;
  WEFT_RETURN_IF_ERROR(
      RunJobs({SideClassesJob("source", training.corpus.source, classes, training.seed, source),
               SideClassesJob("target", training.corpus.target, classes, training.seed, target)},
              training.comm, training.checkpoints));
  source->Save(part.Scope("source"));
  target->Save(part.Scope("target"));
  return absl::OkStatus();
}

absl::Status LoadClassMaps(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(ClassMap source, ClassMap::Load(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(ClassMap target, ClassMap::Load(part.Scope("target")));
  if (source.vocabulary_size() != loaded.source_words.size()) return part.Damaged("source");
  if (target.vocabulary_size() != loaded.target_words.size()) return part.Damaged("target");
  loaded.Add(WordClasses{std::move(source), std::move(target)});
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> ClassesComponent::Loaders() { return {{"classes", LoadClassMaps}}; }

std::vector<Stage> ClassesComponent::Stages() const {
  return {{"classes",
           "Word classes",
           {},
           absl::bind_front(TrainClassMaps, classes),
           RunsOn::kAllRanks}};
}

}  // namespace weft
