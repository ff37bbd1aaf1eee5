#include <algorithm>
#include <memory>

#include "absl/strings/str_cat.h"
#include "engines/combined/combined_engine.h"
#include "engines/combined/word_order_scorer.h"
#include "model/components/components.h"

namespace weft {
namespace {

constexpr TuningPlan kCombinedTuning = {/*rounds=*/6, /*nbest=*/60, /*max_source_words=*/30'000};

absl::Status MissingForCombined(absl::string_view what) {
  return absl::FailedPreconditionError(absl::StrCat("the combined engine needs ", what));
}

absl::StatusOr<SearchLms> FindSearchLms(const LoadedParts& loaded) {
  auto word_lm = std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"));
  auto class_lm = std::dynamic_pointer_cast<const ClassLm>(loaded.FindLm("fullibm"));
  if (!word_lm || !class_lm || !loaded.pair_ngrams) {
    return MissingForCombined("a word LM, a fullibm LM and the pair n-grams");
  }
  return SearchLms(std::move(word_lm), std::move(class_lm), loaded.pair_ngrams,
                   loaded.target_words);
}

absl::Status FindReranker(const LoadedParts& loaded, SearchModels& models) {
  for (const auto& scorer : loaded.scorers) {
    const std::vector<FeatureInfo> features = scorer->Features();
    models.reranker = scorer;
    models.reranker_features.clear();
    for (const char* name : {"CrfReordered", "CrfReverse"}) {
      for (size_t i = 0; i < features.size(); ++i) {
        if (features[i].name == name) models.reranker_features.push_back(static_cast<int>(i));
      }
    }
    if (models.reranker_features.size() == 2) return absl::OkStatus();
  }
  return MissingForCombined("the CRF in both directions");
}

absl::Status TrainCombined(const Training& training, const PartWriter& part) {
  const LoadedParts& loaded = training.loaded;
  const CombinedBuildOptions& chosen = training.options.combined;
  WEFT_ASSIGN_OR_RETURN(const SearchLms lms, FindSearchLms(loaded));
  SearchTableOptions options;
  options.phrases = {chosen.max_phrase_length,
                     std::min(chosen.max_phrase_length + 2, kMaxPhraseLength), chosen.table_limit,
                     training.options.comm.threads()};
  options.distortion_limit = chosen.distortion_limit;
  options.source_language = training.options.text.source_language;
  options.seed = training.options.seed;
  WEFT_ASSIGN_OR_RETURN(const SearchTables tables,
                        SearchTables::Train(training.corpus, training.links,
                                            {*loaded.source_classes, *loaded.target_classes,
                                             *loaded.aligner, *loaded.bilanguage, lms},
                                            options, training.options.comm, training.checkpoints));
  tables.Save(part);
  return absl::OkStatus();
}

absl::Status LoadCombined(const PartReader& part, LoadedParts& loaded) {
  if (!loaded.source_classes || !loaded.aligner || !loaded.bilanguage || !loaded.crf ||
      !loaded.maxent) {
    return MissingForCombined("word classes, the aligner, the CRF and the maxent classifier");
  }
  WEFT_ASSIGN_OR_RETURN(SearchTables tables, SearchTables::Load(part, loaded.target_words.size()));
  WEFT_ASSIGN_OR_RETURN(SearchLms lms, FindSearchLms(loaded));
  SearchModels models = {
      loaded.target_words, loaded.source_classes, std::move(tables), std::move(lms),
      loaded.crf,          loaded.maxent,         nullptr,           {}};
  WEFT_RETURN_IF_ERROR(FindReranker(loaded, models));
  loaded.scorers.push_back(std::make_shared<WordOrderScorer>(
      models.tables.jumps(), *loaded.source_classes, *loaded.bilanguage, *loaded.aligner));
  loaded.engines["combined"] = {std::make_shared<CombinedEngine>(std::move(models)),
                                kCombinedTuning};
  return absl::OkStatus();
}

}  // namespace

std::vector<Component> CombinedComponents() {
  return {{"combined",
           "Phrase pairs and word order",
           {"classes", "aligner", "lm", "crf", "bilanguage", "maxent", "pair-ngrams"},
           TrainCombined,
           LoadCombined,
           RunsOn::kAllRanks}};
}

}  // namespace weft
