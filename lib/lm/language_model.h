#ifndef WEFT_LM_LANGUAGE_MODEL_H_
#define WEFT_LM_LANGUAGE_MODEL_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"
#include "lm/ngram_state.h"
#include "text/vocabulary.h"

namespace weft {

class ClassLm;

// Saved models hold these numbers.
enum class LmForm : uint32_t { kWord = 0, kStream = 1, kClass = 2, kFullibm = 3, kMixture = 4 };

// "word", "stream", "class", "fullibm" or "mixture".
absl::string_view LmFormName(LmForm form);
std::optional<LmForm> ParseLmForm(absl::string_view name);

// Sequences of words to score, stored end to end. A sentence's end is scored only if it is there,
// as kEndSentence.
struct LmBatch {
  // Adds a word to the open sequence. The spelling must outlive the batch.
  void Add(WordId word, absl::string_view spelling = {}) {
    words.push_back(word);
    spellings.push_back(spelling);
  }
  void EndSequence() { ends.push_back(words.size()); }

  std::vector<WordId> words;
  std::vector<absl::string_view> spellings;  // One a word, to give an unknown one a class.
  std::vector<uint32_t> ends;
  bool begin_sentence = true;  // Whether each sequence follows <s>.
};

struct WordScore {
  float log10;
  int32_t length;  // Of the n-gram that matched; in a mixture, of the first LM's.
};

// An LM of any form, over its own vocabulary. Every score is finite. Immutable and thread-safe.
//
// A decoder casts to WordLm or ClassLm, which score one word at a time from a four-byte state.
class LanguageModel {
 public:
  virtual ~LanguageModel() = default;

  static absl::StatusOr<std::shared_ptr<const LanguageModel>> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  virtual LmForm form() const = 0;
  virtual int order() const = 0;
  virtual const Vocabulary& words() const = 0;

  // The LM whose classes this one's words are said to be in; null if there is none.
  virtual const ClassLm* class_lm() const = 0;

  // A score for each word. It does not depend on the batch's other sequences.
  virtual std::vector<WordScore> ScoreBatch(const LmBatch& batch) const = 0;

  // The log10 of every id after `context`, which is one sequence. In every form but stream these
  // probabilities sum to 1.
  virtual std::vector<float> Distribution(const LmBatch& context) const = 0;

 protected:
  virtual void SaveTables(const PartWriter& part) const = 0;
};

// The sentences of `text`, each with its end, under the ids of `words`. It points into `text`.
LmBatch MakeLmBatch(const Corpus& text, const Vocabulary& words);

// As KenLM's `query` has it: sentence ends count, and an excluded OOV loses only its own score.
struct Perplexity {
  double including_oovs = 0;
  double excluding_oovs = 0;
  uint64_t tokens = 0;
  uint64_t oovs = 0;
};
Perplexity MeasurePerplexity(const LanguageModel& lm, const Corpus& text);

}  // namespace weft

#endif  // WEFT_LM_LANGUAGE_MODEL_H_
