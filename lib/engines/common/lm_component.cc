#include "engines/common/lm_component.h"

#include <unistd.h>

#include <memory>
#include <optional>
#include <utility>

#include "absl/functional/bind_front.h"
#include "base/storage/file.h"
#include "corpus/corpus_builder.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "lm/arpa.h"
#include "lm/class_lm.h"
#include "lm/estimate.h"
#include "lm/lm_text.h"
#include "lm/mixture_lm.h"
#include "lm/ngram_state.h"

namespace weft {
namespace {

absl::StatusOr<Corpus> TargetWithFurtherText(const LmBuildOptions& options,
                                             const Training& training) {
  LmTextReader reader(training.loaded.text, training.corpus.target, training.comm.threads());
  for (const std::string& path : options.text) {
    WEFT_RETURN_IF_ERROR(reader.Read(path, training.input));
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

absl::Status CheckLmOptions(const LmBuildOptions& options) {
  std::vector<std::string> files = options.text;
  if (!options.arpa.empty()) files.push_back(options.arpa);
  // Not by opening them, which would use up a pipe.
  for (const std::string& file : files) {
    if (file != "-" && access(file.c_str(), R_OK) != 0) return ErrnoError(errno, file);
  }
  NgramOptions ngrams;
  ngrams.order = options.arpa.empty() ? options.order : kMaxNgramOrder;
  WEFT_ASSIGN_OR_RETURN(ngrams.prune, ParsePruning(options.prune));
  return CheckNgramOptions(ngrams);
}

absl::Status TrainLms(const LmBuildOptions& options, const Training& training,
                      const PartWriter& part) {
  const int threads = training.comm.threads();
  std::optional<Corpus> further;
  if (!options.text.empty()) {
    WEFT_ASSIGN_OR_RETURN(further, TargetWithFurtherText(options, training));
  }
  const Corpus& text = further ? *further : training.corpus.target;

  NgramOptions word_options;
  word_options.order = options.order;
  WEFT_ASSIGN_OR_RETURN(std::vector<uint64_t> prune, ParsePruning(options.prune));
  if (prune.empty() && training.Prunes(text.sentences.words().size())) prune = {0, 0, 1};
  const auto prune_up_to = [&](size_t order) {
    return std::vector(prune.begin(), prune.begin() + std::min(order, prune.size()));
  };
  word_options.prune = prune_up_to(options.order);
  WEFT_ASSIGN_OR_RETURN(const WordLm word,
                        options.arpa.empty()
                            ? WordLm::Estimate(text, word_options, threads)
                            : ReadArpa(options.arpa, NgramLayout::kFast, threads, training.input));

  ClassMap classes = *training.loaded.target_classes;
  if (further) classes = classes.Extend(text.words, text.sentences.Counts(text.words.size()));
  ClassLmOptions class_options;
  class_options.ngrams.order = options.class_order;
  class_options.ngrams.prune = prune_up_to(options.class_order);
  class_options.guess_classes = true;
  WEFT_ASSIGN_OR_RETURN(const ClassLm fullibm,
                        ClassLm::Estimate(text, classes, class_options, threads));

  WEFT_ASSIGN_OR_RETURN(const auto weights, FitLmMixture(word, fullibm, training.dev_target));
  SaveLmPart({&word, &fullibm}, part, weights);
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> LmComponent::Loaders() { return {{"lm", LoadLmPart}}; }

std::vector<Stage> LmComponent::Stages() const {
  Stage stage = {"lm", "Language models", {"classes"}, absl::bind_front(TrainLms, options)};
  stage.check = absl::bind_front(CheckLmOptions, options);
  return {stage};
}

void LmComponent::AddFlags(Command build) {
  const std::string group = "Language models";
  build
      .Add("--lm-text", &options.text,
           "Further target-language text for the LMs, a sentence a line")
      .Shown("FILE")
      .Group(group);
  const Flag order = build.Add("--lm-order", &options.order, "Order of the word LM")
                         .Shown("N")
                         .Range(1, kMaxNgramOrder)
                         .Group(group);
  build.Add("--lm-arpa", &options.arpa, "An ARPA file to use as the word LM, in the model's tokens")
      .Shown("FILE")
      .Excludes(order)
      .Group(group);
  build.Add("--lm-class-order", &options.class_order, "Order of the class LMs")
      .Shown("N")
      .Range(1, kMaxNgramOrder)
      .Group(group);
  build
      .Add("--lm-prune", &options.prune,
           "Drop n-grams seen at most this often, by length (default 0,0,1)")
      .Shown("COUNT")
      .CommaSeparated()
      .Group(group);
}

}  // namespace weft
