// What a model's corrections teach the combined engine, without a new build. The corrections are
// aligned, and give three small tables that the search reads beside its large ones: their phrase
// pairs, the translations of their words, and the n-grams of their translations.

#ifndef WEFT_ENGINES_COMBINED_LESSONS_LESSONS_H_
#define WEFT_ENGINES_COMBINED_LESSONS_LESSONS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "align/taught_words.h"
#include "engines/combined/lessons/ngrams.h"
#include "engines/combined/phrase/phrase_table.h"
#include "text/vocabulary.h"

namespace weft {

// One numbering of a model's words and those of its corrections. A word that the model knows keeps
// its id, and the new words follow.
class JointWords {
 public:
  JointWords(Vocabulary known, Vocabulary taught);

  size_t size() const { return known_.size() + new_words_.size(); }
  bool IsNew(WordId joint) const { return joint >= known_.size(); }

  // The joint id of a word of the corrections' own vocabulary,
  WordId OfTaught(WordId taught) const { return of_taught_[taught]; }
  // and the model's id of a joint one.
  WordId ToKnown(WordId joint) const { return IsNew(joint) ? kUnknownWord : joint; }

  absl::string_view Word(WordId joint) const {
    return IsNew(joint) ? taught_.Word(new_words_[joint - known_.size()]) : known_.Word(joint);
  }

 private:
  Vocabulary known_;
  Vocabulary taught_;
  std::vector<WordId> of_taught_;
  std::vector<WordId> new_words_;  // Their ids in `taught_`.
};

// Immutable, mappable and thread-safe. The phrases and n-grams have joint ids.
struct Lessons {
  // With the model's vocabularies.
  static absl::StatusOr<Lessons> Load(const PartReader& part, const Vocabulary& source_words,
                                      const Vocabulary& target_words);
  void Save(const PartWriter& part) const;

  TaughtWords words;
  JointWords source;
  JointWords target;
  PhraseTable phrases = {};
  TaughtNgrams ngrams = {};
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_LESSONS_LESSONS_H_
