#ifndef WEFT_ENGINES_COMBINED_SEARCH_MODELS_H_
#define WEFT_ENGINES_COMBINED_SEARCH_MODELS_H_

#include <memory>
#include <vector>

#include "classes/class_map.h"
#include "decode/prefix_scorer.h"
#include "decode/scorer.h"
#include "engines/combined/search_lms.h"
#include "engines/combined/search_tables.h"
#include "text/vocabulary.h"

namespace weft {

class CrfModel;
class LabelClassifier;
struct LanguageProfiles;
struct Lessons;

// Every model that the combined engine weighs.
struct SearchModels {
  Vocabulary target_words;
  std::shared_ptr<const ClassMap> source_classes;
  SearchTables tables;
  SearchLms lms;
  std::shared_ptr<const CrfModel> crf;
  std::shared_ptr<const LabelClassifier> classifier;

  std::vector<RerankScorer> rerankers;
  std::shared_ptr<const WordAligner> aligner;
  std::shared_ptr<const Bilanguage> bilanguage;
  std::vector<GraphScorer> graph_scorers = {};
  // Null for a model of format 1 or 2, which then lacks the features of meaning.h.
  std::shared_ptr<const LanguageProfiles> profiles = nullptr;
  std::shared_ptr<const Lessons> lessons = nullptr;  // Null for a model without corrections.
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_SEARCH_MODELS_H_
