#include "lm/language_model.h"

#include <array>
#include <cmath>
#include <utility>

#include "lm/class_lm.h"
#include "lm/mixture_lm.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

constexpr std::array<absl::string_view, 5> kLmFormNames = {"word", "stream", "class", "fullibm",
                                                           "mixture"};

template <typename Lm>
absl::StatusOr<std::shared_ptr<const LanguageModel>> ShareLm(absl::StatusOr<Lm> lm) {
  if (!lm.ok()) return lm.status();
  return std::make_shared<Lm>(*std::move(lm));
}

}  // namespace

absl::string_view LmFormName(LmForm form) { return kLmFormNames[static_cast<size_t>(form)]; }

std::optional<LmForm> ParseLmForm(absl::string_view name) {
  for (size_t i = 0; i < kLmFormNames.size(); ++i) {
    if (kLmFormNames[i] == name) return static_cast<LmForm>(i);
  }
  return std::nullopt;
}

absl::StatusOr<std::shared_ptr<const LanguageModel>> LanguageModel::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(const LmForm form, part.GetValue<LmForm>("form"));
  switch (form) {
    case LmForm::kWord:
      return ShareLm(WordLm::LoadTables(part));
    case LmForm::kStream:
    case LmForm::kClass:
    case LmForm::kFullibm:
      return ShareLm(ClassLm::LoadTables(part, form));
    case LmForm::kMixture:
      return ShareLm(MixtureLm::LoadTables(part));
  }
  return part.Damaged("form");
}

void LanguageModel::Save(const PartWriter& part) const {
  part.PutValue("form", form());
  SaveTables(part);
}

LmBatch MakeLmBatch(const Corpus& text, const Vocabulary& words) {
  LmBatch batch;
  for (size_t i = 0; i < text.sentences.size(); ++i) {
    for (const WordId id : text.sentences[i]) {
      const absl::string_view spelling = id == kUnknownWord ? "" : text.words.Word(id);
      batch.Add(words.Find(spelling), spelling);
    }
    batch.Add(kEndSentence);
    batch.EndSequence();
  }
  return batch;
}

Perplexity MeasurePerplexity(const LanguageModel& lm, const Corpus& text) {
  const LmBatch batch = MakeLmBatch(text, lm.words());
  const std::vector<WordScore> scores = lm.ScoreBatch(batch);
  Perplexity result;
  result.tokens = scores.size();
  double total = 0;
  double known_total = 0;
  for (size_t i = 0; i < scores.size(); ++i) {
    total += scores[i].log10;
    if (batch.words[i] == kUnknownWord) {
      ++result.oovs;
    } else {
      known_total += scores[i].log10;
    }
  }
  if (result.tokens == 0) return result;
  result.including_oovs = std::pow(10, -total / static_cast<double>(result.tokens));
  result.excluding_oovs =
      std::pow(10, -known_total / static_cast<double>(result.tokens - result.oovs));
  return result;
}

}  // namespace weft
