#include "engines/common/lm_component.h"

#include <unistd.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <set>
#include <utility>

#include "absl/functional/bind_front.h"
#include "base/storage/file.h"
#include "base/usage_error.h"
#include "classes/exchange.h"
#include "classes/suffix_classes.h"
#include "corpus/corpus_builder.h"
#include "corpus/recurrence.h"
#include "engines/common/classes_component.h"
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

constexpr char kClassNgrams[] = "class-ngrams";

absl::StatusOr<Corpus> TargetWithFurtherText(const LmBuildOptions& options,
                                             const Training& training) {
  LmTextReader reader(training.loaded.text, training.corpus.target, training.comm.threads());
  for (const std::string& path : options.text) {
    WEFT_RETURN_IF_ERROR(reader.Read(path, training.input));
  }
  return std::move(reader).Finish();
}

// Nothing if the class LMs are to use the CRFs' classes.
absl::StatusOr<std::optional<ClassMap>> OwnLmClasses(const LmBuildOptions& options,
                                                     const Corpus& text, const Training& training) {
  if (options.brown_classes) {
    ExchangeOptions exchange;
    exchange.classes = *options.brown_classes;
    exchange.threads = training.comm.threads();
    exchange.seed = training.seed;
    return LearnClasses(text, exchange);
  }
  const std::vector<uint64_t> counts = text.sentences.Counts(text.words.size());
  if (options.hybrid_threshold) {
    constexpr size_t kSuffixesWithoutStemmer = 250;
    const auto stemmer = Stemmer::Create(training.loaded.text.settings().target_language);
    return SuffixClasses(text.words, counts,
                         stemmer.ok() ? StemmerSuffixes(text.words, *stemmer)
                                      : FrequentSuffixes(text.words, kSuffixesWithoutStemmer),
                         *options.hybrid_threshold);
  }
  if (options.class_map.empty()) return std::nullopt;
  return ClassMap::Read(options.class_map, text.words, counts,
                        {options.class_file.format, training.input});
}

absl::StatusOr<MixtureRecipe> FitLmMixture(const LmBuildOptions& options, const WordLm& word,
                                           const ClassLm& fullibm,
                                           const std::vector<Sentence>& dev) {
  MixtureRecipe recipe;
  MixtureLm::Parts parts;
  for (const std::string& name : options.mixture) {
    const LmForm form = recipe.forms.emplace_back(*ParseLmForm(name));
    if (form == LmForm::kWord) parts.push_back(std::make_shared<WordLm>(word));
    if (form != LmForm::kWord)
      parts.push_back(std::make_shared<ClassLm>(fullibm.InSimplerForm(form)));
  }
  CorpusBuilder text;
  for (const Sentence& sentence : dev) text.Add(sentence.tokens);
  WEFT_ASSIGN_OR_RETURN(MixtureLm mixture, MixtureLm::Create(std::move(parts)));
  WEFT_RETURN_IF_ERROR(mixture.Fit(std::move(text).Build(), options.mixture_per_class));
  recipe.weights = mixture.weights();
  return recipe;
}

absl::Status CheckLmOptions(const LmBuildOptions& options) {
  std::vector<std::string> files = options.text;
  if (!options.arpa.empty()) files.push_back(options.arpa);
  if (!options.class_map.empty()) files.push_back(options.class_map);
  const std::set<std::string> mixed(options.mixture.begin(), options.mixture.end());
  if (mixed.size() < std::max<size_t>(2, options.mixture.size())) {
    return UsageError("--lm-mixture needs two or three different LMs");
  }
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
  if (training.Prunes(text.sentences.words().size())) word_options.layout = NgramLayout::kQuantized;
  WEFT_ASSIGN_OR_RETURN(std::vector<uint64_t> prune, ParsePruning(options.prune));
  const bool by_default = prune.empty() && training.Prunes(text.sentences.words().size());
  if (by_default) {
    // Where the text repeats itself, an n-gram seen once is worth its bytes.
    prune.assign(LongestRecurringLength(text.sentences, options.order), 0);
    prune.push_back(1);
  }
  const auto prune_up_to = [&](size_t order) {
    return std::vector(prune.begin(), prune.begin() + std::min(order, prune.size()));
  };
  word_options.prune = prune_up_to(options.order);
  WEFT_ASSIGN_OR_RETURN(const WordLm word,
                        options.arpa.empty()
                            ? WordLm::Estimate(text, word_options, threads)
                            : ReadArpa(options.arpa, NgramLayout::kFast, threads, training.input));

  ClassMap crf_classes = training.loaded.Get<WordClasses>().target;
  if (further)
    crf_classes = crf_classes.Extend(text.words, text.sentences.Counts(text.words.size()));
  WEFT_ASSIGN_OR_RETURN(const std::optional<ClassMap> own, OwnLmClasses(options, text, training));
  ClassLmOptions class_options;
  class_options.ngrams.order = options.class_order;
  class_options.ngrams.layout = word_options.layout;
  if (options.class_smoothing == "kneser-ney")
    class_options.ngrams.smoothing = Smoothing::kKneserNey;
  if (by_default) prune = {0, 0, 0, 1};
  class_options.ngrams.prune = prune_up_to(options.class_order);
  class_options.guess_classes = true;
  WEFT_ASSIGN_OR_RETURN(const ClassLm fullibm,
                        ClassLm::Estimate(text, own.value_or(crf_classes), class_options, threads));
  WEFT_ASSIGN_OR_RETURN(const MixtureRecipe mixture,
                        FitLmMixture(options, word, fullibm, training.dev_target));
  SaveLmPart({&word, &fullibm}, part, mixture);
  if (!own) return absl::OkStatus();
  WEFT_ASSIGN_OR_RETURN(const NgramModel class_ngrams,
                        NgramModel::Estimate(crf_classes.ClassesOf(text.sentences),
                                             crf_classes.size(), class_options.ngrams, threads));
  class_ngrams.Save(part.Scope(kClassNgrams));
  return absl::OkStatus();
}

absl::Status LoadLmsAndClassNgrams(const PartReader& part, LoadedParts& loaded) {
  if (part.Has(kClassNgrams)) {
    WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Load(part.Scope(kClassNgrams)));
    loaded.Add(ClassNgrams{std::move(ngrams)});
  }
  return LoadLmPart(part, loaded);
}

}  // namespace

std::vector<PartLoader> LmComponent::Loaders() { return {{"lm", LoadLmsAndClassNgrams}}; }

std::vector<Stage> LmComponent::Stages() const {
  Stage stage = {"lm", "Language models", {"classes"}, absl::bind_front(TrainLms, options)};
  stage.serves = {"crf"};
  stage.check = absl::bind_front(CheckLmOptions, options);
  return {stage};
}

}  // namespace weft
