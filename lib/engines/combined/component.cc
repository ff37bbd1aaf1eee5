#include "engines/combined/component.h"

#include <algorithm>
#include <iterator>
#include <memory>

#include "absl/functional/bind_front.h"
#include "absl/strings/str_cat.h"
#include "check/language_profile.h"
#include "corpus/recurrence.h"
#include "engines/classifier/label_classifier.h"
#include "engines/combined/combined_engine.h"
#include "engines/combined/lessons/learning.h"
#include "engines/combined/weight_sets.h"
#include "engines/combined/word_order_scorer.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/bilanguage_component.h"
#include "engines/common/classes_component.h"
#include "engines/common/lm_loading.h"
#include "engines/common/loaded_parts.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/crf_scorer.h"

namespace weft {
namespace {

absl::Status MissingForCombined(absl::string_view what) {
  return absl::FailedPreconditionError(absl::StrCat("the combined engine needs ", what));
}

absl::StatusOr<SearchLms> FindSearchLms(const LoadedParts& loaded, LmChoice choice) {
  auto word_lm = FindLm<WordLm>(loaded, "word");
  auto class_lm = FindLm<ClassLm>(loaded, "fullibm");
  const auto pairs = loaded.Find<PairNgrams>();
  if (!word_lm || !class_lm || !pairs) {
    return MissingForCombined("a word LM, a fullibm LM and the pair n-grams");
  }
  std::shared_ptr<const MixtureLm> mixture;
  if (choice[static_cast<size_t>(LmForm::kMixture)]) {
    mixture = FindLm<MixtureLm>(loaded, "mixture");
    if (!mixture || mixture->class_lm() == nullptr ||
        mixture->class_lm()->classes().size() != class_lm->classes().size()) {
      return MissingForCombined("a mixture of its LMs");
    }
  }
  return SearchLms(std::move(word_lm), std::move(class_lm), pairs->ngrams, std::move(mixture),
                   choice, loaded.target_words);
}

SearchTableInputs FindTableInputs(const LoadedParts& loaded, const SearchLms& lms) {
  const WordClasses& classes = loaded.Get<WordClasses>();
  return {classes.source,
          classes.target,
          loaded.Get<WordAligner>(),
          loaded.Get<Bilanguage>(),
          lms,
          loaded.text.settings().source_language};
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
  SearchTableInputs inputs = FindTableInputs(loaded, lms);
  inputs.seed = training.seed;
  WEFT_ASSIGN_OR_RETURN(const SearchTables tables,
                        SearchTables::Train(training.corpus, training.links, inputs, options,
                                            training.comm, training.checkpoints));
  tables.Save(part);
  if (choice != kUsualLms) part.PutValue<uint32_t>("search_lms", choice.to_ulong());
  return absl::OkStatus();
}

absl::Status LoadCombined(const PartReader& part, LoadedParts& loaded) {
  const auto classes = loaded.Find<WordClasses>();
  const auto aligner = loaded.Find<WordAligner>();
  const auto bilanguage = loaded.Find<Bilanguage>();
  const auto crf = loaded.Find<CrfModel>();
  const auto classifier = loaded.Find<LabelClassifier>();
  if (!classes || !aligner || !bilanguage || !crf || !classifier) {
    return MissingForCombined("word classes, the aligner, the CRF and the maxent classifier");
  }
  WEFT_ASSIGN_OR_RETURN(SearchTables tables, SearchTables::Load(part, loaded.target_words.size()));
  LmChoice choice = kUsualLms;
  if (part.Has("search_lms")) {
    WEFT_ASSIGN_OR_RETURN(choice, part.GetValue<uint32_t>("search_lms"));
  }
  WEFT_ASSIGN_OR_RETURN(SearchLms lms, FindSearchLms(loaded, choice));
  SearchModels models = {loaded.target_words,
                         {classes, &classes->source},
                         std::move(tables),
                         std::move(lms),
                         crf,
                         classifier,
                         {MakeCrfReranker(crf, AsPairAligner(*aligner))},
                         aligner,
                         bilanguage};
  models.profiles = loaded.Find<LanguageProfiles>();
  models.lessons = loaded.Find<Lessons>();
  models.rerankers[0].estimate = kCrfFeatureName;
  for (const auto& scorer : loaded.All<RerankScorer>()) models.rerankers.push_back(*scorer);
  for (const auto& scorer : loaded.All<GraphScorer>()) models.graph_scorers.push_back(*scorer);
  loaded.Add<Scorer>(std::make_shared<WordOrderScorer>(models.tables.jumps(), classes->source,
                                                       *bilanguage, AsPairAligner(*aligner)));
  loaded.Add(WithWeightSets(std::make_shared<const CombinedEngine>(std::move(models))));
  return absl::OkStatus();
}

absl::Status LoadLessons(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(Lessons lessons,
                        Lessons::Load(part, loaded.source_words, loaded.target_words));
  loaded.Add(lessons.words);
  loaded.Add(std::move(lessons));
  return absl::OkStatus();
}

}  // namespace

absl::Status WriteLessons(absl::Span<const TextPair> corrections, const LoadedParts& loaded,
                          int threads, const PartWriter& part) {
  if (!loaded.Find<WordClasses>() || !loaded.Find<WordAligner>() || !loaded.Find<Bilanguage>())
    return MissingForCombined("word classes, the aligner and the bilanguage");
  WEFT_ASSIGN_OR_RETURN(const SearchLms lms, FindSearchLms(loaded, kUsualLms));
  // The form for 2 or 21 would teach endings that are wrong without that count.
  std::vector<TextPair> ordinary;
  std::copy_if(corrections.begin(), corrections.end(), std::back_inserter(ordinary),
               [](const TextPair& pair) { return pair.use.IsOrdinary(); });
  WEFT_ASSIGN_OR_RETURN(const Lessons lessons,
                        LearnLessons(ordinary, loaded, FindTableInputs(loaded, lms), threads));
  lessons.Save(part);
  return absl::OkStatus();
}

std::vector<PartLoader> CombinedComponent::Loaders() {
  return {{kCombinedPart, LoadCombined}, {kLessonsPart, LoadLessons}};
}

std::vector<Stage> CombinedComponent::Stages() const {
  Stage stage = {kCombinedPart,
                 "Phrase pairs and word order",
                 {"classes", "aligner", "lm", "crf", "bilanguage", "maxent", "pair-ngrams"},
                 absl::bind_front(TrainCombined, options),
                 RunsOn::kAllRanks,
                 /*is_engine=*/true};
  stage.tuned_sets = {"combined-fast"};
  return {stage};
}

}  // namespace weft
