#ifndef WEFT_MODEL_WORD_PARTS_H_
#define WEFT_MODEL_WORD_PARTS_H_

#include <cstdint>
#include <vector>

#include "align/taught_words.h"
#include "check/language_profile.h"
#include "decode/sentence.h"
#include "text/text_processor.h"

namespace weft {

// A sentence in which unknown words such as "Click-Drag" and "event/task" are cut into their known
// parts, so that an engine translates them and does not copy them.
class WordParts {
 public:
  // Without a `profile`, no word is cut. Nor is one that has been `taught`.
  WordParts(const PreparedSentence& sentence, const LanguageProfile* profile,
            const TaughtWords* taught = nullptr);

  const PreparedSentence& sentence() const { return origins_.empty() ? whole_ : cut_; }

  // Makes the source positions of a translation of sentence() count the words as they were.
  void Restore(Hypothesis& hypothesis) const;

 private:
  const PreparedSentence& whole_;
  PreparedSentence cut_;
  std::vector<int32_t>
      origins_;  // Of each token of `cut_`, and then its end. Empty if none is cut.
};

}  // namespace weft

#endif  // WEFT_MODEL_WORD_PARTS_H_
