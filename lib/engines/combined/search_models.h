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

// Every model that the combined engine weighs. None is null.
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
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_SEARCH_MODELS_H_
