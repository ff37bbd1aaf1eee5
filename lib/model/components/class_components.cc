#include <algorithm>
#include <memory>

#include "classes/class_map.h"
#include "classes/exchange.h"
#include "model/components/components.h"

namespace weft {
namespace {

// With fewer words than this to a class, on average, classes would not generalise.
constexpr size_t kLeastWordsPerClass = 3;

ClassMap LearnSideClasses(const Corpus& corpus, const BuildOptions& build) {
  const size_t most = std::max<size_t>(1, (corpus.words.size() - kFirstWord) / kLeastWordsPerClass);
  ExchangeOptions options;
  options.classes = static_cast<int>(std::min<size_t>(build.classes, most));
  options.threads = build.threads;
  options.seed = build.seed;
  return LearnClasses(corpus, options);
}

absl::Status TrainClassMaps(const Training& training, const PartWriter& part) {
  LearnSideClasses(training.corpus.source, training.options).Save(part.Scope("source"));
  LearnSideClasses(training.corpus.target, training.options).Save(part.Scope("target"));
  return absl::OkStatus();
}

absl::Status LoadClassMaps(const PartReader& part, Assembly& assembly) {
  WEFT_ASSIGN_OR_RETURN(ClassMap source, ClassMap::Load(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(ClassMap target, ClassMap::Load(part.Scope("target")));
  if (source.vocabulary_size() != assembly.source_words.size()) return part.Damaged("source");
  if (target.vocabulary_size() != assembly.target_words.size()) return part.Damaged("target");
  assembly.source_classes = std::make_shared<const ClassMap>(std::move(source));
  assembly.target_classes = std::make_shared<const ClassMap>(std::move(target));
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> ClassComponents() {
  return {{"classes", "Word classes", {}, TrainClassMaps, LoadClassMaps}};
}

}  // namespace weft
