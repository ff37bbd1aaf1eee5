#include <array>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "align/word_aligner.h"
#include "classes/class_map.h"
#include "engines/classifier/classifier_engine.h"
#include "engines/classifier/classifier_scorer.h"
#include "engines/classifier/default_choice.h"
#include "engines/common/aligner_scorer.h"
#include "lm/word_lm.h"
#include "model/components/components.h"

namespace weft {
namespace {

struct ClassifierEntry {
  ClassifierKind kind;
  const char* engine;
  const char* feature;
  const char* method;
};

constexpr std::array<ClassifierEntry, 6> kClassifiers = {{
    {ClassifierKind::kFrequent, "frequent", "Frequent", "label frequencies"},
    {ClassifierKind::kMaxent, "maxent", "Maxent", "maximum-entropy classifiers"},
    {ClassifierKind::kMemm, "memm", "MEMM", "maximum-entropy Markov models"},
    {ClassifierKind::kMaxentDynamic, "maxent-dynamic", "MaxentDynamic",
     "classifiers that see the previous label"},
    {ClassifierKind::kSvm, "svm", "SVM", "linear SVMs"},
    {ClassifierKind::kSvmPoly2, "svm-poly2", "SVMPoly2", "SVMs of degree two"},
}};

constexpr TuningPlan kClassifierBleuTuning = {3, 30, 10'000};

absl::Status TrainBilanguage(const Training& training, const PartWriter& part) {
  Bilanguage::Train(training.corpus, training.links, training.options.comm.threads()).Save(part);
  return absl::OkStatus();
}

absl::Status LoadBilanguage(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(Bilanguage bilanguage, Bilanguage::Load(part, loaded.source_words.size(),
                                                                loaded.target_words.size()));
  loaded.bilanguage = std::make_shared<const Bilanguage>(std::move(bilanguage));
  return absl::OkStatus();
}

ClassifierOptions ClassifierOptionsFrom(const ClassifierBuildOptions& given) {
  ClassifierOptions options;
  options.window = given.context.value_or(options.window);
  options.max_outcomes = given.labels.value_or(options.max_outcomes);
  options.max_examples = given.examples.value_or(options.max_examples);
  options.maxent.multiclass = given.multiclass;
  options.maxent.l1 = given.l1.value_or(options.maxent.l1);
  options.maxent.l2 = given.l2.value_or(options.maxent.l2);
  options.maxent.sweeps = given.passes.value_or(options.maxent.sweeps);
  options.svm.passes = given.passes.value_or(options.svm.passes);
  options.svm.cost = given.svm_cost.value_or(options.svm.cost);
  options.svm.calibrate = given.svm_calibration;
  return options;
}

std::vector<uint32_t> ClassOfEachWord(const ClassMap* map, const Vocabulary& words) {
  std::vector<uint32_t> classes(map == nullptr ? 0 : words.size());
  for (WordId word = 0; word < classes.size(); ++word) classes[word] = map->ClassOf(word);
  return classes;
}

ClassifierEngine::Parts ClassifierEngineParts(const ClassifierEntry& entry,
                                              LabelClassifier classifier,
                                              const LoadedParts& loaded) {
  return {entry.feature, std::make_shared<const LabelClassifier>(std::move(classifier)),
          loaded.target_words, std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"))};
}

absl::Status TrainClassifier(const ClassifierEntry& entry, const Training& training,
                             const PartWriter& part) {
  const ClassifierBuildOptions& given = training.options.classifier;
  const LoadedParts& loaded = training.loaded;
  const std::vector<uint32_t> source_classes =
      ClassOfEachWord(loaded.source_classes.get(), loaded.source_words);
  const std::vector<uint32_t> target_classes =
      ClassOfEachWord(loaded.target_classes.get(), loaded.target_words);
  const Sentences pairs = loaded.bilanguage->PairSentences(
      training.corpus, training.links, PairOrder::kSource, training.options.comm.threads());
  WEFT_ASSIGN_OR_RETURN(
      LabelClassifier classifier,
      LabelClassifier::Train(entry.kind, {training.corpus, source_classes, target_classes},
                             *loaded.bilanguage, pairs, ClassifierOptionsFrom(given),
                             training.options.comm));
  classifier.Save(part);

  DefaultChoiceOptions choice = {std::nullopt, given.window, training.options.comm};
  if (given.reordering != "auto") {
    choice.reorder = given.reordering == "output";
  } else if (entry.kind == ClassifierKind::kFrequent) {
    choice.reorder = false;  // It is the baseline, which knows nothing of the target's order.
  }
  WEFT_ASSIGN_OR_RETURN(
      const ClassifierDefaults defaults,
      ChooseClassifierDefaults(ClassifierEngineParts(entry, std::move(classifier), loaded),
                               training.dev_source, training.dev_target, choice));
  part.PutValue("defaults", defaults);
  part.PutValue<uint8_t>("tune-for-bleu", given.metric == "bleu");
  return absl::OkStatus();
}

absl::Status LoadClassifier(const ClassifierEntry& entry, const PartReader& part,
                            LoadedParts& loaded) {
  if (loaded.bilanguage == nullptr || loaded.aligner == nullptr) {
    return part.Damaged("bilanguage");
  }
  WEFT_ASSIGN_OR_RETURN(LabelClassifier classifier,
                        LabelClassifier::Load(part, *loaded.bilanguage));
  WEFT_ASSIGN_OR_RETURN(const auto defaults, part.GetValue<ClassifierDefaults>("defaults"));
  WEFT_ASSIGN_OR_RETURN(const auto tune_for_bleu, part.GetValue<uint8_t>("tune-for-bleu"));
  const ClassifierEngine::Parts parts = ClassifierEngineParts(entry, std::move(classifier), loaded);
  loaded.engines[entry.engine] = {std::make_shared<const ClassifierEngine>(parts, defaults),
                                  tune_for_bleu != 0 ? kClassifierBleuTuning : TuningPlan()};

  // The others say much the same as maxent, so they are given only on request.
  const bool is_maxent = entry.kind == ClassifierKind::kMaxent;
  if (is_maxent) loaded.maxent = parts.classifier;
  loaded.scorers.push_back(std::make_shared<const ClassifierScorer>(
      FeatureInfo{entry.feature,
                  absl::StrCat("ln p of each source word's translation, by ", entry.method),
                  is_maxent},
      parts.classifier, AsPairAligner(*loaded.aligner)));
  return absl::OkStatus();
}

template <size_t kIndex>
Component ClassifierComponent() {
  const ClassifierEntry& entry = kClassifiers[kIndex];
  std::vector<std::string> needs = {"aligner", "bilanguage", "lm"};
  if (entry.kind != ClassifierKind::kFrequent) needs.emplace_back("classes");
  return {entry.engine,
          absl::StrCat("Training ", entry.method),
          std::move(needs),
          [](const Training& training, const PartWriter& part) {
            return TrainClassifier(kClassifiers[kIndex], training, part);
          },
          [](const PartReader& part, LoadedParts& loaded) {
            return LoadClassifier(kClassifiers[kIndex], part, loaded);
          },
          RunsOn::kAllRanks};
}

}  // namespace

std::vector<Component> ClassifierComponents() {
  return {
      {"bilanguage", "Labelling the source words", {"aligner"}, TrainBilanguage, LoadBilanguage},
      ClassifierComponent<0>(),
      ClassifierComponent<1>(),
      ClassifierComponent<2>(),
      ClassifierComponent<3>(),
      ClassifierComponent<4>(),
      ClassifierComponent<5>()};
}

}  // namespace weft
