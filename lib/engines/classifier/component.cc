#include "engines/classifier/component.h"

#include <array>
#include <memory>
#include <utility>

#include "absl/functional/bind_front.h"
#include "absl/strings/str_cat.h"
#include "align/word_aligner.h"
#include "classes/class_map.h"
#include "engines/classifier/classifier_engine.h"
#include "engines/classifier/classifier_options.h"
#include "engines/classifier/classifier_scorer.h"
#include "engines/classifier/default_choice.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/classes_component.h"
#include "engines/common/engine_entry.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

struct ClassifierEntry {
  ClassifierKind kind;
  const char* engine;
  const char* feature;
  const char* method;
  int rank;
};

constexpr std::array<ClassifierEntry, 6> kClassifiers = {{
    {ClassifierKind::kFrequent, "frequent", "Frequent", "label frequencies", 8},
    {ClassifierKind::kMaxent, "maxent", "Maxent", "maximum-entropy classifiers", 3},
    {ClassifierKind::kMemm, "memm", "MEMM", "maximum-entropy Markov models", 5},
    {ClassifierKind::kMaxentDynamic, "maxent-dynamic", "MaxentDynamic",
     "classifiers that see the previous label", 4},
    {ClassifierKind::kSvm, "svm", "SVM", "linear SVMs", 7},
    {ClassifierKind::kSvmPoly2, "svm-poly2", "SVMPoly2", "SVMs of degree two", 6},
}};

TuningPlan BleuTuning() { return {/*rounds=*/3, /*nbest=*/30, /*max_source_words=*/10'000}; }

ClassifierEngine::Parts ClassifierEngineParts(const ClassifierEntry& entry,
                                              LabelClassifier classifier,
                                              const LoadedParts& loaded) {
  return {entry.feature, std::make_shared<const LabelClassifier>(std::move(classifier)),
          loaded.target_words, FindLm<WordLm>(loaded, "word")};
}

absl::Status TrainClassifier(const ClassifierEntry& entry, ClassifierOptions options,
                             const Training& training, const PartWriter& part) {
  // An SVM has many small weights in place of a few large ones.
  const bool is_svm = entry.kind == ClassifierKind::kSvm || entry.kind == ClassifierKind::kSvmPoly2;
  if (!options.prune && training.Prunes()) options.prune = is_svm ? 0.1 : 0.2;
  const LoadedParts& loaded = training.loaded;
  const std::vector<uint32_t> source_classes = loaded.Get<WordClasses>().source.ClassOfEachWord();
  const std::vector<uint32_t> target_classes = loaded.Get<WordClasses>().target.ClassOfEachWord();
  const auto& bilanguage = loaded.Get<Bilanguage>();
  const Sentences pairs = bilanguage.PairSentences(training.corpus, training.links,
                                                   PairOrder::kSource, training.comm.threads());
  WEFT_ASSIGN_OR_RETURN(
      LabelClassifier classifier,
      LabelClassifier::Train(entry.kind, {training.corpus, source_classes, target_classes},
                             bilanguage, pairs, options, training.comm));
  classifier.Save(part);

  DefaultChoiceOptions choice = {std::nullopt, options.window, training.comm};
  if (options.reordering != "auto") {
    choice.reorder = options.reordering == "output";
  } else if (entry.kind == ClassifierKind::kFrequent) {
    choice.reorder = false;  // It is the baseline, which knows nothing of the target's order.
  }
  WEFT_ASSIGN_OR_RETURN(
      const ClassifierDefaults defaults,
      ChooseClassifierDefaults(ClassifierEngineParts(entry, std::move(classifier), loaded),
                               training.dev_source, training.dev_target, choice));
  part.PutValue("defaults", defaults);
  part.PutValue<uint8_t>("tune-for-bleu", options.metric == "bleu");
  return absl::OkStatus();
}

absl::Status LoadClassifier(const ClassifierEntry& entry, const PartReader& part,
                            LoadedParts& loaded) {
  const auto bilanguage = loaded.Find<Bilanguage>();
  const auto aligner = loaded.Find<WordAligner>();
  if (bilanguage == nullptr || aligner == nullptr) return part.Damaged("bilanguage");
  WEFT_ASSIGN_OR_RETURN(LabelClassifier classifier, LabelClassifier::Load(part, *bilanguage));
  WEFT_ASSIGN_OR_RETURN(const auto defaults, part.GetValue<ClassifierDefaults>("defaults"));
  WEFT_ASSIGN_OR_RETURN(const auto tune_for_bleu, part.GetValue<uint8_t>("tune-for-bleu"));
  const ClassifierEngine::Parts parts = ClassifierEngineParts(entry, std::move(classifier), loaded);
  loaded.Add(EngineEntry(entry.engine, std::make_shared<const ClassifierEngine>(parts, defaults),
                         entry.rank, tune_for_bleu != 0 ? BleuTuning() : TuningPlan()));

  // The others say much the same as maxent, so they are given only on request.
  const bool is_maxent = entry.kind == ClassifierKind::kMaxent;
  if (is_maxent) loaded.Add(parts.classifier);
  loaded.Add<Scorer>(std::make_shared<const ClassifierScorer>(
      FeatureInfo{entry.feature,
                  absl::StrCat("ln p of each source word's translation, by ", entry.method),
                  is_maxent},
      parts.classifier, AsPairAligner(*aligner)));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> ClassifierComponent::Loaders() {
  std::vector<PartLoader> loaders;
  loaders.reserve(kClassifiers.size());
  for (const ClassifierEntry& entry : kClassifiers) {
    loaders.push_back({entry.engine, absl::bind_front(LoadClassifier, entry)});
  }
  return loaders;
}

std::vector<Stage> ClassifierComponent::Stages() const {
  std::vector<Stage> stages;
  stages.reserve(kClassifiers.size());
  for (const ClassifierEntry& entry : kClassifiers) {
    stages.push_back({entry.engine,
                      absl::StrCat("Training ", entry.method),
                      {"classes", "aligner", "bilanguage", "lm"},
                      absl::bind_front(TrainClassifier, entry, options),
                      RunsOn::kAllRanks,
                      /*is_engine=*/true});
  }
  return stages;
}

}  // namespace weft
