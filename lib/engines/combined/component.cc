#include "engines/combined/component.h"

#include <memory>

#include "absl/functional/bind_front.h"
#include "absl/strings/str_cat.h"
#include "corpus/recurrence.h"
#include "decode/coverage.h"
#include "engines/classifier/label_classifier.h"
#include "engines/combined/combined_engine.h"
#include "engines/combined/phrase/phrase_table.h"
#include "engines/combined/word_order_scorer.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/loaded_parts.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/crf_scorer.h"

namespace weft {
namespace {

// About the mean of the weights that tuning finds on the dev sets of several language pairs. The
// engine's defaults stay as they are, since a saved model that was not tuned scores by them.
TuningPlan CombinedTuning(CombinedForm form) {
  std::vector<NamedValues> start = {
      {"TranslationModel0", {0.12, 0.08, 0.03, -0.03, 0.05, -0.03, 0.04, -0.04}},
      {"RarePair0", {-0.1, 0, -0.12}},
      {"Unlinked0", {0.2, 0.15}},
      {"WordPenalty0", {form == CombinedForm::kFast ? -0.15 : -0.38}},
      {"PhrasePenalty0", {0.05}},
      {"UnknownWord0", {-0.25, -0.17}},
      {"Classifier0", {form == CombinedForm::kFast ? 0.3 : 0.2}},
      {"Jump0", {0.19}},
      {"PairLM0", {0.07}},
      {"LexicalReordering0", {0.2, 0.05, 0.08, 0.08, 0.3, 0.06, 0.12, 0.12}}};
  if (form == CombinedForm::kFast)
    return {/*rounds=*/3, /*nbest=*/30, /*max_source_words=*/20'000, start};
  start.push_back({"Crf0", {0.14, 0.11}});
  return {/*rounds=*/3, /*nbest=*/30, /*max_source_words=*/30'000, start};
}

absl::Status MissingForCombined(absl::string_view what) {
  return absl::FailedPreconditionError(absl::StrCat("the combined engine needs ", what));
}

absl::StatusOr<SearchLms> FindSearchLms(const LoadedParts& loaded, LmChoice choice) {
  auto word_lm = std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"));
  auto class_lm = std::dynamic_pointer_cast<const ClassLm>(loaded.FindLm("fullibm"));
  if (!word_lm || !class_lm || !loaded.pair_ngrams) {
    return MissingForCombined("a word LM, a fullibm LM and the pair n-grams");
  }
  std::shared_ptr<const MixtureLm> mixture;
  if (choice[static_cast<size_t>(LmForm::kMixture)]) {
    mixture = std::dynamic_pointer_cast<const MixtureLm>(loaded.FindLm("mixture"));
    if (!mixture || mixture->class_lm() == nullptr ||
        mixture->class_lm()->classes().size() != class_lm->classes().size()) {
      return MissingForCombined("a mixture of its LMs");
    }
  }
  return SearchLms(std::move(word_lm), std::move(class_lm), loaded.pair_ngrams, std::move(mixture),
                   choice, loaded.target_words);
}

absl::Status TrainCombined(CombinedOptions options, const Training& training,
                           const PartWriter& part) {
  if (!options.rare_phrase_length && training.Prunes()) {
    options.rare_phrase_length =
        LongestRecurringLength(training.corpus.source.sentences, options.max_phrase_length - 1);
  }
  options.quantize = !training.keep_everything;
  const LoadedParts& loaded = training.loaded;
  LmChoice choice;
  for (const std::string& name : options.search_lms)
    choice.set(static_cast<size_t>(*ParseLmForm(name)));
  WEFT_ASSIGN_OR_RETURN(const SearchLms lms, FindSearchLms(loaded, choice));
  const SearchTableInputs inputs = {*loaded.source_classes,
                                    *loaded.target_classes,
                                    *loaded.aligner,
                                    *loaded.bilanguage,
                                    lms,
                                    loaded.text.settings().source_language,
                                    training.seed};
  WEFT_ASSIGN_OR_RETURN(const SearchTables tables,
                        SearchTables::Train(training.corpus, training.links, inputs, options,
                                            training.comm, training.checkpoints));
  tables.Save(part);
  if (choice != kUsualLms) part.PutValue<uint32_t>("search_lms", choice.to_ulong());
  return absl::OkStatus();
}

absl::Status LoadCombined(const PartReader& part, LoadedParts& loaded) {
  const auto crf = loaded.Find<CrfModel>();
  const auto classifier = loaded.Find<LabelClassifier>();
  if (!loaded.source_classes || !loaded.aligner || !loaded.bilanguage || !crf || !classifier) {
    return MissingForCombined("word classes, the aligner, the CRF and the maxent classifier");
  }
  WEFT_ASSIGN_OR_RETURN(SearchTables tables, SearchTables::Load(part, loaded.target_words.size()));
  LmChoice choice = kUsualLms;
  if (part.Has("search_lms")) {
    WEFT_ASSIGN_OR_RETURN(choice, part.GetValue<uint32_t>("search_lms"));
  }
  WEFT_ASSIGN_OR_RETURN(SearchLms lms, FindSearchLms(loaded, choice));
  std::vector<RerankScorer> rerankers = {MakeCrfReranker(crf, AsPairAligner(*loaded.aligner))};
  rerankers[0].estimate = "Crf0";
  rerankers.insert(rerankers.end(), loaded.rerank_scorers.begin(), loaded.rerank_scorers.end());
  SearchModels models = {loaded.target_words,
                         loaded.source_classes,
                         std::move(tables),
                         std::move(lms),
                         crf,
                         classifier,
                         std::move(rerankers),
                         loaded.aligner,
                         loaded.bilanguage,
                         loaded.graph_scorers};
  loaded.scorers.push_back(
      std::make_shared<WordOrderScorer>(models.tables.jumps(), *loaded.source_classes,
                                        *loaded.bilanguage, AsPairAligner(*loaded.aligner)));
  EngineEntry& hinted = loaded.engines["combined-hints"];
  hinted.engine = std::make_shared<CombinedEngine>(models, CombinedForm::kHinted);
  hinted.form_of = "combined";
  loaded.engines["combined"] = {
      std::make_shared<CombinedEngine>(std::move(models), CombinedForm::kFull),
      CombinedTuning(CombinedForm::kFull),
      /*rank=*/0};
  return absl::OkStatus();
}

// The part is empty: it stands for a second set of weights.
absl::Status LoadFast(const PartReader& /*part*/, LoadedParts& loaded) {
  const auto full = loaded.engines.find("combined");
  if (full == loaded.engines.end()) return MissingForCombined("its phrase pairs");
  const SearchModels& models = dynamic_cast<const CombinedEngine&>(*full->second.engine).models();
  EngineEntry& entry = loaded.engines["combined-fast"];
  entry = {std::make_shared<CombinedEngine>(models, CombinedForm::kFast),
           CombinedTuning(CombinedForm::kFast)};
  entry.form_of = "combined";
  entry.below_beam = CombinedEngine::kLeastBeamToRerank;
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> CombinedComponent::Loaders() {
  return {{"combined", LoadCombined}, {"combined-fast", LoadFast}};
}

std::vector<Stage> CombinedComponent::Stages() const {
  return {{"combined",
           "Phrase pairs and word order",
           {"classes", "aligner", "lm", "crf", "bilanguage", "maxent", "pair-ngrams"},
           absl::bind_front(TrainCombined, options),
           RunsOn::kAllRanks,
           /*is_engine=*/true},
          {"combined-fast",
           "Weights for a low beam",
           {"combined"},
           [](const Training&, const PartWriter&) { return absl::OkStatus(); },
           RunsOn::kRoot,
           /*is_engine=*/true,
           /*serves=*/{"combined"}}};
}

void CombinedComponent::AddFlags(Command build) {
  const char* group = "The combined engine";
  build
      .Add("--search-lms", &options.search_lms,
           "The target LMs of the search (default: word,fullibm)")
      .Shown("A,B")
      .CommaSeparated()
      .OneOf({"word", "fullibm", "stream", "class", "mixture"})
      .Group(group);
  build.Add("--max-phrase-length", &options.max_phrase_length, "Source words in a phrase pair")
      .Shown("N")
      .Range(1, kMaxPhraseLength)
      .Group(group);
  build
      .Add("--rare-phrase-length", &options.rare_phrase_length,
           "Source words in a phrase pair that was seen only once (default: chosen from the data)")
      .Shown("N")
      .Range(1, kMaxPhraseLength)
      .Group(group);
  build.Add("--table-limit", &options.table_limit, "Translations kept for each source phrase")
      .Shown("N")
      .Range(1, 1000)
      .Group(group);
  build
      .Add("--distortion-limit", &options.distortion_limit,
           "The longest jump between phrases (default: chosen from the data)")
      .Shown("N")
      .Range(0, Coverage::kWidth - 1)
      .Group(group);
}

}  // namespace weft
