#include "engines/combined/search_lms.h"

#include <utility>

#include "absl/container/inlined_vector.h"

namespace weft {
namespace {

constexpr LmWord kEndWord = {kEndSentence, kEndSentence, kEndClass};
constexpr PairId kEndPair = kEndSentence;

}  // namespace

SearchLms::SearchLms(std::shared_ptr<const WordLm> word_lm, std::shared_ptr<const ClassLm> class_lm,
                     std::shared_ptr<const NgramModel> pair_lm,
                     std::shared_ptr<const MixtureLm> mixture, LmChoice choice,
                     const Vocabulary& target_words)
    : word_lm_(std::move(word_lm)),
      class_lm_(std::move(class_lm)),
      pair_lm_(std::move(pair_lm)),
      mixture_(std::move(mixture)),
      choice_(choice),
      words_{{}, {kBeginSentence, kBeginSentence, kBeginClass}, kEndWord} {
  for (WordId id = kFirstWord; id < target_words.size(); ++id) {
    words_.push_back(Word(target_words.Word(id)));
  }
}

LmWord SearchLms::Word(absl::string_view spelling) const {
  const WordId in_class_lm = class_lm_->words().Find(spelling);
  return {word_lm_->words().Find(spelling), in_class_lm, class_lm_->ClassOf(in_class_lm, spelling)};
}

bool SearchLms::Follows(SearchLm lm) const {
  const auto word = static_cast<size_t>(LmForm::kWord);
  if (lm == kWordLm) return choice_[word] || mixture_ != nullptr;
  return lm == kPairLm || LmChoice(choice_).reset(word).any();
}

FurtherScores SearchLms::ScoreFurther(const LmText& text, LmStates states, ClassId previous) const {
  const Emissions& emissions = class_lm_->emissions();
  FurtherScores sums = {};
  absl::InlinedVector<MixtureLm::PartScore, 3> parts;
  for (const LmWord& word : text.words) {
    const NgramScore step = class_lm_->transitions().Score(states[kClassLm], word.word_class);
    states[kClassLm] = step.next;
    const bool unknown = word.in_class_lm == kUnknownWord;
    const float by_class = step.log10 + (unknown ? emissions.Unseen(word.word_class)
                                                 : emissions.InClass(word.in_class_lm));
    sums[0] += step.log10;
    sums[1] += by_class;
    if (mixture_ == nullptr) continue;
    const NgramScore by_word = word_lm_->ngrams().Score(states[kWordLm], word.in_word_lm);
    states[kWordLm] = by_word.next;
    parts.clear();
    for (const auto& part : mixture_->parts()) {
      if (part->form() == LmForm::kWord) {
        parts.push_back({by_word.log10, word.in_word_lm == kUnknownWord});
      } else if (part->form() == LmForm::kClass) {
        parts.push_back({by_class, unknown});
      } else {
        parts.push_back(
            {step.log10 + class_lm_->Emission(step.ngram, word.in_class_lm, word.word_class),
             unknown});
      }
    }
    sums[2] += mixture_->Mix(parts, std::exchange(previous, word.word_class));
  }
  for (float& sum : sums) sum *= static_cast<float>(M_LN10);
  return sums;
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
