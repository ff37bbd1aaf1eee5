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

void SearchLms::ScoreAll(SearchLm lm, absl::Span<Query> queries) const {
  struct Step {
    Query* query;
    WordId id;
    NgramScore score;
  };
  const NgramModel& ngrams = lm == kWordLm    ? word_lm_->ngrams()
                             : lm == kClassLm ? class_lm_->transitions()
                                              : *pair_lm_;
  thread_local std::vector<Step> all_steps;
  all_steps.resize(std::max(all_steps.size(), queries.size()));
  absl::Span<Step> steps(all_steps.data(), queries.size());
  for (size_t q = 0; q < queries.size(); ++q) steps[q].query = &queries[q];
  for (size_t i = 0; !steps.empty(); ++i) {
    size_t active = 0;
    for (const Step& step : steps) {
      const LmText& text = *step.query->text;
      if (i == (lm == kPairLm ? text.pairs.size() : text.words.size())) continue;
      const WordId id = lm == kPairLm   ? text.pairs[i]
                        : lm == kWordLm ? text.words[i].in_word_lm
                                        : text.words[i].word_class;
      ngrams.Prefetch(*step.query->state, id);
      steps[active].query = step.query;
      steps[active++].id = id;
    }
    steps = steps.first(active);
    for (Step& step : steps) {
      step.score = ngrams.Score(*step.query->state, step.id);
      ngrams.PrefetchState(*step.query->state = step.score.next);
      if (lm == kClassLm) class_lm_->emissions().PrefetchNgram(step.score.ngram);
    }
    if (lm == kClassLm) {
      for (const Step& step : steps) class_lm_->emissions().PrefetchBlock(step.score.ngram);
      for (Step& step : steps) {
        step.score.log10 +=
            class_lm_->Emission(step.score.ngram, step.query->text->words[i].in_class_lm, step.id);
      }
    }
    for (const Step& step : steps) step.query->score += step.score.log10;
  }
  for (Query& query : queries) query.score *= static_cast<float>(M_LN10);
}

}  // namespace weft
