#ifndef WEFT_ENGINES_COMMON_LOADED_PARTS_H_
#define WEFT_ENGINES_COMMON_LOADED_PARTS_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

#include "base/storage/part.h"
#include "decode/engine.h"
#include "decode/prefix_scorer.h"
#include "decode/scorer.h"
#include "text/text_processor.h"
#include "text/vocabulary.h"

namespace weft {

class Bilanguage;
class ClassMap;
class LanguageModel;
class NgramModel;
class WordAligner;

// How much of the dev set to decode when tuning an engine's weights, and how often.
struct TuningPlan {
  int rounds = 0;  // At most; 0 keeps the default weights.
  int nbest = 100;
  size_t max_source_words = SIZE_MAX;
  // Weights that usually do well. Tuning starts from them, in place of the defaults of those names,
  // and stays near them.
  std::vector<NamedValues> start = {};
};

struct EngineEntry {
  std::shared_ptr<const Engine> engine;
  TuningPlan tuning;
  int rank = 100;  // A model's default engine is the one of the lowest rank.
  // The engine, if any, that this one stands in for when that cannot do what a request asks. Unless
  // it has a `below_beam`, it has all that engine's features, and starts with its tuned weights.
  std::string form_of = {};
  // It also stands in for a beam under this, in a request that names no engine and no weights.
  int below_beam = 0;
};

struct NamedLm {
  std::string name;
  std::shared_ptr<const LanguageModel> lm;
};

// What a model's parts have loaded so far. Each part adds to it, and may use what its
// prerequisites added; the rest may be null.
struct LoadedParts {
  TextProcessor text;
  Vocabulary source_words;
  Vocabulary target_words;
  std::shared_ptr<const ClassMap> source_classes;
  std::shared_ptr<const ClassMap> target_classes;
  std::shared_ptr<const WordAligner> aligner;
  // Holds the CorpusLinks of the training text, which only a build needs to unpack.
  std::optional<PartReader> corpus_links;
  std::vector<NamedLm> lms;  // The default first. A translation model has "word" and "fullibm".

  // Over the ids of `target_classes`. Null if the fullibm LM has those classes, and so serves.
  std::shared_ptr<const NgramModel> class_ngrams;

  std::shared_ptr<const Bilanguage> bilanguage;
  std::shared_ptr<const NgramModel> pair_ngrams;  // Over source:target pairs in target order.

  std::map<std::string, EngineEntry> engines;
  std::map<std::string, Weights> weights;  // By engine.
  std::vector<std::shared_ptr<const Scorer>> scorers;
  // For the combined engine.
  std::vector<GraphScorer> graph_scorers;
  std::vector<RerankScorer> rerank_scorers;

  // An engine's own models that a later one uses too, by type. Null if none was shared.
  template <typename T>
  std::shared_ptr<const T> Find() const {
    const auto found = shared.find(typeid(T));
    return found == shared.end() ? nullptr : std::static_pointer_cast<const T>(found->second);
  }
  template <typename T>
  void Share(std::shared_ptr<const T> model) {
    shared[typeid(T)] = std::move(model);
  }
  std::map<std::type_index, std::shared_ptr<const void>> shared;

  // Null if there is none of that name.
  std::shared_ptr<const LanguageModel> FindLm(absl::string_view name) const {
    for (const NamedLm& entry : lms) {
      if (entry.name == name) return entry.lm;
    }
    return nullptr;
  }
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMMON_LOADED_PARTS_H_
