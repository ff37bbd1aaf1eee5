#include <memory>
#include <optional>
#include <utility>

#include "corpus/corpus_builder.h"
#include "engines/common/lm_loading.h"
#include "lm/arpa.h"
#include "lm/class_lm.h"
#include "lm/estimate.h"
#include "lm/lm_text.h"
#include "lm/mixture_lm.h"
#include "model/components/components.h"

namespace weft {
namespace {

absl::StatusOr<Corpus> TargetWithFurtherText(const Training& training) {
  LmTextReader reader(training.loaded.text, training.corpus.target,
                      training.options.comm.threads());
  for (const std::string& path : training.options.lm.text) {
    WEFT_RETURN_IF_ERROR(reader.Read(path, training.options.input));
  }
  return std::move(reader).Finish();
}

absl::StatusOr<std::vector<double>> FitLmMixture(const WordLm& word, const ClassLm& fullibm,
                                                 const std::vector<Sentence>& dev) {
  CorpusBuilder text;
  for (const Sentence& sentence : dev) text.Add(sentence.tokens);
  WEFT_ASSIGN_OR_RETURN(
      MixtureLm mixture,
      MixtureLm::Create({std::make_shared<WordLm>(word), std::make_shared<ClassLm>(fullibm),
                         std::make_shared<ClassLm>(fullibm.InSimplerForm(LmForm::kClass))}));
  WEFT_RETURN_IF_ERROR(mixture.Fit(std::move(text).Build(), /*per_class=*/false));
  return mixture.weights();
}

absl::Status TrainLms(const Training& training, const PartWriter& part) {
  const LmBuildOptions& options = training.options.lm;
  const int threads = training.options.comm.threads();
  std::optional<Corpus> further;
  if (!options.text.empty()) {
    WEFT_ASSIGN_OR_RETURN(further, TargetWithFurtherText(training));
  }
  const Corpus& text = further ? *further : training.corpus.target;

  NgramOptions word_options;
  word_options.order = options.order;
  WEFT_ASSIGN_OR_RETURN(word_options.prune, ParsePruning(options.prune));
  WEFT_ASSIGN_OR_RETURN(const WordLm word, options.arpa.empty()
                                               ? WordLm::Estimate(text, word_options, threads)
                                               : ReadArpa(options.arpa, NgramLayout::kFast, threads,
                                                          training.options.input));

  ClassMap classes = *training.loaded.target_classes;
  if (further) classes = classes.Extend(text.words, text.sentences.Counts(text.words.size()));
  ClassLmOptions class_options;
  class_options.ngrams.order = options.class_order;
  class_options.ngrams.prune = word_options.prune;
  if (class_options.ngrams.prune.size() > static_cast<size_t>(options.class_order)) {
    class_options.ngrams.prune.resize(options.class_order);
  }
  class_options.guess_classes = true;
  WEFT_ASSIGN_OR_RETURN(const ClassLm fullibm,
                        ClassLm::Estimate(text, classes, class_options, threads));

  WEFT_ASSIGN_OR_RETURN(const auto weights, FitLmMixture(word, fullibm, training.dev_target));
  SaveLmPart({&word, &fullibm}, part, weights);
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> LmComponents() {
  return {{"lm", "Language models", {"classes"}, TrainLms, LoadLmPart}};
}

}  // namespace weft
