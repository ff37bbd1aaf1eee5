#include "lm/class_lm.h"

#include <utility>

#include "lm/estimate.h"

namespace weft {

ClassLm::ClassLm(LmForm form, bool guess_classes, Vocabulary words, ClassMap classes,
                 NgramModel transitions, Emissions emissions)
    : form_(form),
      guess_classes_(guess_classes),
      words_(std::move(words)),
      classes_(std::move(classes)),
      transitions_(std::move(transitions)),
      emissions_(std::move(emissions)) {}

absl::StatusOr<ClassLm> ClassLm::Estimate(const Corpus& text, const ClassMap& classes,
                                          const ClassLmOptions& options, int threads) {
  const bool fullibm = options.form == LmForm::kFullibm;
  if (fullibm && options.ngrams.layout == NgramLayout::kCompact) {
    return absl::InvalidArgumentError("the fullibm form has no compact layout");
  }
  std::vector<ClassId> by_word(text.words.size());
  for (WordId word = 0; word < by_word.size(); ++word) by_word[word] = classes.ClassOf(word);
  WEFT_ASSIGN_OR_RETURN(const ClassTables tables,
                        EstimateClassTables(text.sentences, by_word, classes.size(), fullibm,
                                            options.ngrams, threads));
  std::vector<Buffer<uint32_t>> ids;
  WEFT_ASSIGN_OR_RETURN(NgramModel transitions,
                        NgramModel::Compile(tables.transitions, options.ngrams.layout, threads,
                                            fullibm ? &ids : nullptr));
  WEFT_ASSIGN_OR_RETURN(
      Emissions emissions,
      Emissions::Build(tables, ids, options.ngrams.layout == NgramLayout::kQuantized, threads));
  return ClassLm(options.form, options.guess_classes, text.words, classes, std::move(transitions),
                 std::move(emissions));
}

absl::StatusOr<ClassLm> ClassLm::LoadTables(const PartReader& part, LmForm form) {
  WEFT_ASSIGN_OR_RETURN(const uint32_t guess_classes, part.GetValue<uint32_t>("guess-classes"));
  WEFT_ASSIGN_OR_RETURN(Vocabulary words, Vocabulary::Load(part.Scope("words")));
  WEFT_ASSIGN_OR_RETURN(ClassMap classes, ClassMap::Load(part.Scope("classes")));
  WEFT_ASSIGN_OR_RETURN(NgramModel transitions, NgramModel::Load(part.Scope("transitions")));
  WEFT_ASSIGN_OR_RETURN(Emissions emissions, Emissions::Load(part.Scope("emissions")));
  if (transitions.vocabulary_size() != classes.size()) return part.Damaged("transitions");
  if (classes.vocabulary_size() != words.size()) return part.Damaged("classes");
  const size_t ngrams = transitions.NgramLimit();
  if (emissions.vocabulary_size() != words.size() || emissions.class_count() != classes.size() ||
      (form == LmForm::kFullibm && (ngrams == 0 || ngrams > emissions.ngram_limit()))) {
    return part.Damaged("emissions");
  }
  return ClassLm(form, guess_classes != 0, std::move(words), std::move(classes),
                 std::move(transitions), std::move(emissions));
}

void ClassLm::SaveTables(const PartWriter& part) const {
  part.PutValue<uint32_t>("guess-classes", guess_classes_ ? 1 : 0);
  words_.Save(part.Scope("words"));
  classes_.Save(part.Scope("classes"));
  transitions_.Save(part.Scope("transitions"));
  emissions_.Save(part.Scope("emissions"));
}

ClassLm ClassLm::InSimplerForm(LmForm form) const {
  return {form, guess_classes_, words_, classes_, transitions_, emissions_};
}

ClassId ClassLm::Guess(absl::string_view spelling) const {
  return guess_classes_ ? classes_.GuessClass(spelling) : classes_.SuffixClass(spelling);
}

std::vector<WordScore> ClassLm::ScoreBatch(const LmBatch& batch) const {
  const size_t size = batch.words.size();
  std::vector<ClassId> classes(size);
  for (size_t i = 0; i < size; ++i) classes[i] = ClassOf(batch.words[i], batch.spellings[i]);
  std::vector<NgramScore> steps(size);
  transitions_.ScoreBatch(batch.begin_sentence ? transitions_.BeginState() : kEmptyState, classes,
                          batch.ends, absl::MakeSpan(steps));
  constexpr size_t kAhead = 8;
  std::vector<WordScore> scores(size);
  for (size_t i = 0; i < size; ++i) {
    if (form_ == LmForm::kFullibm && i + 2 * kAhead < size) {
      emissions_.PrefetchNgram(steps[i + 2 * kAhead].ngram);
      emissions_.PrefetchBlock(steps[i + kAhead].ngram);
    }
    scores[i] = {steps[i].log10 + Emission(steps[i].ngram, batch.words[i], classes[i]),
                 steps[i].length};
  }
  return scores;
}

NgramState ClassLm::StateAfter(const LmBatch& context) const {
  NgramState state = context.begin_sentence ? transitions_.BeginState() : kEmptyState;
  for (size_t i = 0; i < context.words.size(); ++i) {
    state = transitions_.Score(state, ClassOf(context.words[i], context.spellings[i])).next;
  }
  return state;
}

std::vector<float> ClassLm::Distribution(const LmBatch& context) const {
  const NgramState state = StateAfter(context);
  std::vector<float> scores(words_.size());
  for (ClassId id = 0; id < classes_.size(); ++id) {
    const NgramScore step = transitions_.Score(state, id);
    for (const WordId word : classes_.WordsIn(id)) {
      scores[word] = step.log10 + Emission(step.ngram, word, id);
    }
  }
  return scores;
}

}  // namespace weft
