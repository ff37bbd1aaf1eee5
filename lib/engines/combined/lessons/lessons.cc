#include "engines/combined/lessons/lessons.h"

#include <utility>

#include "base/status.h"

namespace weft {

JointWords::JointWords(Vocabulary known, Vocabulary taught)
    : known_(std::move(known)),
      taught_(std::move(taught)),
      of_taught_{kUnknownWord, kBeginSentence, kEndSentence} {
  for (WordId word = kFirstWord; word < taught_.size(); ++word) {
    const WordId id = known_.Find(taught_.Word(word));
    of_taught_.push_back(id != kUnknownWord ? id : size());
    if (id == kUnknownWord) new_words_.push_back(word);
  }
}

absl::StatusOr<Lessons> Lessons::Load(const PartReader& part, const Vocabulary& source_words,
                                      const Vocabulary& target_words) {
  WEFT_ASSIGN_OR_RETURN(const TaughtWords words, TaughtWords::Load(part.Scope("words")));
  Lessons lessons = {
      words, {source_words, words.source_words()}, {target_words, words.target_words()}};
  WEFT_ASSIGN_OR_RETURN(lessons.phrases,
                        PhraseTable::Load(part.Scope("phrases"), lessons.target.size()));
  WEFT_ASSIGN_OR_RETURN(lessons.ngrams, TaughtNgrams::Load(part.Scope("ngrams")));
  return lessons;
}

void Lessons::Save(const PartWriter& part) const {
  words.Save(part.Scope("words"));
  phrases.Save(part.Scope("phrases"));
  ngrams.Save(part.Scope("ngrams"));
}

}  // namespace weft
