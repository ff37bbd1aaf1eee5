#ifndef WEFT_CHECK_NEGATION_IDIOMS_H_
#define WEFT_CHECK_NEGATION_IDIOMS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/key_index.h"
#include "base/storage/part.h"
#include "corpus/corpus.h"

namespace weft {

// The phrases in which a negative word negates nothing, as in Japanese "なければならない", which
// means "must". Immutable, thread-safe and cheap to copy.
class NegationIdioms {
 public:
  // `negates` says which words are negative, and `is_negative` which sentences surely are.
  static NegationIdioms Learn(const Sentences& text, const std::vector<bool>& negates,
                              const std::vector<bool>& is_negative);
  static absl::StatusOr<NegationIdioms> Load(const PartReader& part);
  void Save(const PartWriter& part) const { index_.Save(part); }

  // Whether words[at] starts or ends one.
  bool Holds(WordSpan words, size_t at) const;

 private:
  KeyIndex index_;
};

}  // namespace weft

#endif  // WEFT_CHECK_NEGATION_IDIOMS_H_
