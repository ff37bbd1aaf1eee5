#include "lm/word_lm.h"

namespace weft {

absl::StatusOr<WordLm> WordLm::Estimate(const Corpus& text, const NgramOptions& options,
                                        int threads) {
  WEFT_ASSIGN_OR_RETURN(NgramModel ngrams,
                        NgramModel::Estimate(text.sentences, text.words.size(), options, threads));
  return WordLm(text.words, std::move(ngrams));
}

absl::StatusOr<WordLm> WordLm::LoadTables(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(Vocabulary words, Vocabulary::Load(part.Scope("words")));
  WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Load(part.Scope("ngrams")));
  if (ngrams.vocabulary_size() != words.size()) return part.Damaged("ngrams");
  return WordLm(std::move(words), std::move(ngrams));
}

void WordLm::SaveTables(const PartWriter& part) const {
  words_.Save(part.Scope("words"));
  ngrams_.Save(part.Scope("ngrams"));
}

std::vector<WordScore> WordLm::ScoreBatch(const LmBatch& batch) const {
  std::vector<NgramScore> steps(batch.words.size());
  ngrams_.ScoreBatch(batch.begin_sentence ? ngrams_.BeginState() : kEmptyState, batch.words,
                     batch.ends, absl::MakeSpan(steps));
  std::vector<WordScore> scores(steps.size());
  for (size_t i = 0; i < steps.size(); ++i) scores[i] = {steps[i].log10, steps[i].length};
  return scores;
}

std::vector<float> WordLm::Distribution(const LmBatch& context) const {
  NgramState state = context.begin_sentence ? ngrams_.BeginState() : kEmptyState;
  for (const WordId word : context.words) state = ngrams_.Score(state, word).next;
  return ngrams_.Distribution(state);
}

}  // namespace weft
