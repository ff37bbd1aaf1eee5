#include "lm/mixture_lm.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "lm/class_lm.h"
#include "lm/mixture_weights.h"

namespace weft {
namespace {

// Kept above 0, so that every mixed score is finite.
double FromLog10(double log10) { return std::exp(std::clamp(log10, -300.0, 300.0) * M_LN10); }

bool SameWords(const Vocabulary& a, const Vocabulary& b) {
  if (a.size() != b.size()) return false;
  for (WordId id = kFirstWord; id < a.size(); ++id) {
    if (a.Word(id) != b.Word(id)) return false;
  }
  return true;
}

Vocabulary UnionOfWords(const MixtureLm::Parts& parts) {
  const Vocabulary& first = parts[0]->words();
  const auto is_same = [&](const auto& part) { return SameWords(first, part->words()); };
  if (std::all_of(parts.begin() + 1, parts.end(), is_same)) return first;
  VocabularyBuilder all;
  for (const auto& part : parts) {
    for (WordId id = kFirstWord; id < part->words().size(); ++id) all.Add(part->words().Word(id));
  }
  return all.Build();
}

std::vector<WordId> IdsIn(const Vocabulary& to, const Vocabulary& from) {
  std::vector<WordId> ids = {kUnknownWord, kBeginSentence, kEndSentence};
  for (WordId id = kFirstWord; id < from.size(); ++id) ids.push_back(to.Find(from.Word(id)));
  return ids;
}

}  // namespace

absl::StatusOr<MixtureLm> MixtureLm::Create(Parts parts) {
  if (parts.empty()) return absl::InvalidArgumentError("a mixture needs an LM");
  MixtureLm mixture;
  mixture.words_ = UnionOfWords(parts);
  const Vocabulary& words = mixture.words_;
  for (const auto& part : parts) {
    if (part->form() == LmForm::kStream) {
      return absl::InvalidArgumentError(
          "a stream LM predicts classes, not words, and cannot be mixed; use the class form");
    }
    View& view = mixture.views_.emplace_back();
    if (SameWords(words, part->words())) continue;
    view.ids = Array<WordId>(IdsIn(part->words(), words));
    view.unknown_share = -std::log10(words.size() - part->words().size() + 1);
  }
  mixture.weights_.assign(parts.size(), 1.0 / static_cast<double>(parts.size()));
  mixture.parts_ = std::move(parts);
  if (const ClassLm* lm = mixture.class_lm()) {
    std::vector<WordId> ids(words.size());
    std::iota(ids.begin(), ids.end(), 0);
    if (!SameWords(words, lm->words())) ids = IdsIn(lm->words(), words);
    mixture.classes_ = Array<ClassId>(lm->classes().ClassesOf(ids));
  }
  return mixture;
}

absl::StatusOr<MixtureLm> MixtureLm::LoadTables(const PartReader& part) {
  Parts parts;
  while (part.Has(absl::StrCat(parts.size()))) {
    WEFT_ASSIGN_OR_RETURN(auto lm, LanguageModel::Load(part.Scope(absl::StrCat(parts.size()))));
    parts.push_back(std::move(lm));
  }
  WEFT_ASSIGN_OR_RETURN(const Array<double> weights, part.Get<double>("weights"));
  absl::StatusOr<MixtureLm> mixture = Create(std::move(parts));
  if (!mixture.ok() || !mixture->SetWeights(weights).ok()) return part.Damaged("weights");
  return mixture;
}

void MixtureLm::SaveTables(const PartWriter& part) const {
  part.Put("weights", weights_);
  for (size_t i = 0; i < parts_.size(); ++i) parts_[i]->Save(part.Scope(absl::StrCat(i)));
}

absl::Status MixtureLm::SetWeights(absl::Span<const double> weights) {
  const size_t row = parts_.size();
  const size_t classes = class_lm() == nullptr ? 1 : class_lm()->classes().size();
  if (weights.size() != row && weights.size() != row * classes) {
    return absl::InvalidArgumentError(
        absl::StrCat("there are ", weights.size(), " weights for ", row, " LMs"));
  }
  std::vector<double> scaled(weights.begin(), weights.end());
  for (auto first = scaled.begin(); first != scaled.end(); first += row) {
    const double total = std::accumulate(first, first + row, 0.0);
    if (!std::isfinite(total) || total <= 0 || *std::min_element(first, first + row) < 0) {
      return absl::InvalidArgumentError("weights must be finite, not negative, and not all 0");
    }
    std::for_each(first, first + row, [total](double& weight) { weight /= total; });
  }
  weights_ = std::move(scaled);
  return absl::OkStatus();
}

absl::Status MixtureLm::Fit(const Corpus& dev, bool per_class) {
  if (dev.sentences.size() == 0) return absl::InvalidArgumentError("no text to fit weights on");
  if (per_class && class_lm() == nullptr) {
    return absl::InvalidArgumentError(
        "weights per class need a class or fullibm LM in the mixture");
  }
  const LmBatch batch = MakeLmBatch(dev, words_);
  const std::vector<uint32_t> classes = PreviousClasses(batch);
  std::vector<std::vector<WordScore>> scores(parts_.size());
  for (size_t i = 0; i < parts_.size(); ++i) scores[i] = ScorePart(i, batch);
  MixtureEvidence evidence;
  evidence.parts = parts_.size();
  for (size_t i = 0; i < batch.words.size(); ++i) {
    if (batch.words[i] == kUnknownWord) continue;
    evidence.groups.push_back(classes[i]);
    for (const auto& part : scores) evidence.probabilities.push_back(FromLog10(part[i].log10));
  }
  return SetWeights(per_class ? FitMixtureWeightsByGroup(evidence, class_lm()->classes().size())
                              : FitMixtureWeights(evidence));
}

int MixtureLm::order() const {
  int order = weights_.size() > parts_.size() ? 2 : 1;
  for (const auto& part : parts_) order = std::max(order, part->order());
  return order;
}

const ClassLm* MixtureLm::class_lm() const {
  for (const auto& part : parts_) {
    if (part->class_lm() != nullptr) return part->class_lm();
  }
  return nullptr;
}

LmBatch MixtureLm::BatchFor(size_t part, const LmBatch& batch) const {
  LmBatch seen = batch;
  if (views_[part].ids.empty()) return seen;
  for (size_t i = 0; i < seen.words.size(); ++i) {
    // A word of the union gets no guessed class: its probability is a share of <unk>'s.
    if (seen.words[i] != kUnknownWord) seen.spellings[i] = {};
    seen.words[i] = views_[part].ids[seen.words[i]];
  }
  return seen;
}

std::vector<WordScore> MixtureLm::ScorePart(size_t part, const LmBatch& batch) const {
  if (views_[part].ids.empty()) return parts_[part]->ScoreBatch(batch);
  const LmBatch seen = BatchFor(part, batch);
  std::vector<WordScore> scores = parts_[part]->ScoreBatch(seen);
  for (size_t i = 0; i < scores.size(); ++i) {
    if (seen.words[i] == kUnknownWord) scores[i].log10 += views_[part].unknown_share;
  }
  return scores;
}

std::vector<uint32_t> MixtureLm::PreviousClasses(const LmBatch& batch) const {
  std::vector<ClassId> classes(batch.words.size() + 1);
  const ClassLm* lm = class_lm();
  if (lm == nullptr) return classes;
  for (size_t i = 0; i < batch.words.size(); ++i) {
    const WordId word = batch.words[i];
    classes[i + 1] = word == kUnknownWord ? lm->ClassOf(word, batch.spellings[i]) : classes_[word];
  }
  const ClassId first = batch.begin_sentence ? kBeginClass : kUnknownClass;
  classes[0] = first;
  for (size_t i = 0; i + 1 < batch.ends.size(); ++i) classes[batch.ends[i]] = first;
  return classes;
}

std::vector<WordScore> MixtureLm::ScoreBatch(const LmBatch& batch) const {
  const bool per_class = weights_.size() > parts_.size();
  const std::vector<uint32_t> rows =
      per_class ? PreviousClasses(batch) : std::vector<uint32_t>(batch.words.size());
  std::vector<double> sums(batch.words.size());
  std::vector<WordScore> scores;
  for (size_t part = parts_.size(); part-- > 0;) {
    scores = ScorePart(part, batch);
    for (size_t i = 0; i < sums.size(); ++i) {
      sums[i] += weights_[rows[i] * parts_.size() + part] * FromLog10(scores[i].log10);
    }
  }
  for (size_t i = 0; i < sums.size(); ++i) scores[i].log10 = std::log10(sums[i]);
  return scores;
}

float MixtureLm::Mix(absl::Span<const PartScore> scores, uint32_t previous) const {
  const size_t row = weights_.size() > parts_.size() ? previous * parts_.size() : 0;
  double sum = 0;
  for (size_t part = 0; part < parts_.size(); ++part) {
    const float share = scores[part].unknown ? views_[part].unknown_share : 0;
    sum += weights_[row + part] * FromLog10(scores[part].log10 + share);
  }
  return static_cast<float>(std::log10(sum));
}

std::vector<float> MixtureLm::Distribution(const LmBatch& context) const {
  const size_t row = weights_.size() > parts_.size() ? PreviousClasses(context).back() : 0;
  std::vector<double> sums(words_.size());
  for (size_t part = 0; part < parts_.size(); ++part) {
    std::vector<float> scores = parts_[part]->Distribution(BatchFor(part, context));
    const View& view = views_[part];
    scores[kUnknownWord] += view.unknown_share;
    const double weight = weights_[row * parts_.size() + part];
    for (WordId word = 0; word < sums.size(); ++word) {
      sums[word] += weight * FromLog10(scores[view.ids.empty() ? word : view.ids[word]]);
    }
  }
  std::vector<float> scores(sums.size());
  for (size_t i = 0; i < sums.size(); ++i) scores[i] = std::log10(sums[i]);
  return scores;
}

}  // namespace weft
