#ifndef WEFT_MODEL_COUNTED_SENTENCE_H_
#define WEFT_MODEL_COUNTED_SENTENCE_H_

#include <optional>
#include <string>
#include <vector>

#include "decode/engine.h"
#include "engines/common/loaded_parts.h"
#include "model/requests.h"

namespace weft {

// Shows an engine a sample number in the place of a sentence's count, so that it writes the plural
// form for that number, and then puts the placeholder back. Does nothing without a count.
class CountedSentence {
 public:
  // Both must outlive it.
  CountedSentence(const LoadedParts& loaded, const PreparedSentence& sentence);

  const PreparedSentence& sentence() const { return sampled_ ? *sampled_ : given_; }

  // Gives the number to each hint that has the sentence's placeholders. Returns whether there was
  // such a hint, whose author cannot have known which form is wanted.
  bool Sample(std::vector<Hint>& hints) const;

  // `hypothesis` is a translation of sentence().
  void Restore(Hypothesis& hypothesis) const;

 private:
  void Put(const std::string& token, size_t position, Sentence& target) const;

  const LoadedParts& loaded_;
  const PreparedSentence& given_;
  std::optional<PreparedSentence> sampled_;
  int32_t position_ = 0;
  std::string number_;
};

}  // namespace weft

#endif  // WEFT_MODEL_COUNTED_SENTENCE_H_
