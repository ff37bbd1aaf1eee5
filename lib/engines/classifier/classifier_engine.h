#ifndef WEFT_ENGINES_CLASSIFIER_CLASSIFIER_ENGINE_H_
#define WEFT_ENGINES_CLASSIFIER_CLASSIFIER_ENGINE_H_

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "decode/engine.h"
#include "engines/classifier/label_classifier.h"
#include "engines/classifier/label_search.h"

namespace weft {

class WordLm;

// Minus the number of target words.
inline constexpr char kLabelWordPenalty[] = "WordPenalty";

// The number of target words again, given only beside the LM. It offsets the LM's liking for short
// sentences, so that one set of weights serves with reordering and without.
inline constexpr char kLmWordBonus[] = "LMWordBonus";

// An engine's own settings. The classifier's score has weight 1. Saved models hold this struct.
struct ClassifierDefaults {
  int32_t reorder = 0;  // 1 for Reordering::kOutput.
  int32_t window = 3;
  double word_penalty = 0;
  double lm = 0.5;
  double lm_word_bonus = 1;
  double distortion = 0.4;
};

// Translates word by word with a classifier. Reordering::kOutput then permutes the `beam` best
// translations and chooses by the target LM. The other kinds of reordering are ignored.
class ClassifierEngine : public Engine {
 public:
  struct Parts {
    std::string feature;  // The name of the classifier's score.
    std::shared_ptr<const LabelClassifier> classifier;
    Vocabulary target_words;
    std::shared_ptr<const WordLm> lm;  // Null for no reordering.
  };

  ClassifierEngine(Parts parts, const ClassifierDefaults& defaults)
      : parts_(std::move(parts)), defaults_(defaults) {}

  Weights DefaultWeights() const override;

  absl::StatusOr<std::vector<Hypothesis>> Translate(const Sentence& source,
                                                    const SearchOptions& options) const override;

 private:
  bool Reorders(const SearchSettings& settings) const;
  Hypothesis Spell(const Sentence& source, const LabelPath& path) const;

  Parts parts_;
  ClassifierDefaults defaults_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_CLASSIFIER_CLASSIFIER_ENGINE_H_
