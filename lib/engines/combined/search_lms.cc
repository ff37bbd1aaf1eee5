#include "engines/combined/search_lms.h"

#include <utility>

namespace weft {
namespace {

constexpr LmWord kEndWord = {kEndSentence, kEndSentence, kEndClass};
constexpr PairId kEndPair = kEndSentence;

}  // namespace

SearchLms::SearchLms(std::shared_ptr<const WordLm> word_lm, std::shared_ptr<const ClassLm> class_lm,
                     std::shared_ptr<const NgramModel> pair_lm, const Vocabulary& target_words)
    : word_lm_(std::move(word_lm)),
      class_lm_(std::move(class_lm)),
      pair_lm_(std::move(pair_lm)),
      words_{{}, {kBeginSentence, kBeginSentence, kBeginClass}, kEndWord} {
  for (WordId id = kFirstWord; id < target_words.size(); ++id) {
    words_.push_back(Word(target_words.Word(id)));
  }
}

LmWord SearchLms::Word(absl::string_view spelling) const {
  const WordId in_class_lm = class_lm_->words().Find(spelling);
  return {word_lm_->words().Find(spelling), in_class_lm, class_lm_->ClassOf(in_class_lm, spelling)};
}

LmStates SearchLms::BeginStates() const {
  return {word_lm_->ngrams().BeginState(), class_lm_->transitions().BeginState(),
          pair_lm_->BeginState()};
}

LmText SearchLms::EndOfSentence() { return {{&kEndWord, 1}, {&kEndPair, 1}}; }

}  // namespace weft
