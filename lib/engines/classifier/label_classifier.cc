#include "engines/classifier/label_classifier.h"

#include <utility>

#include "base/hash.h"
#include "learn/softmax.h"

namespace weft {
namespace {

// The start of the sentence and an unknown pair count as labels of their own.
LabelId PreviousLabel(const Bilanguage& bilanguage, PairId previous) {
  return previous < kFirstWord ? kUnknownLabel - previous : bilanguage.LabelOf(previous);
}

}  // namespace

absl::StatusOr<LabelClassifier> LabelClassifier::Load(const PartReader& part,
                                                      const Bilanguage& bilanguage) {
  WEFT_ASSIGN_OR_RETURN(const auto shape, part.GetValue<Shape>("form"));
  WEFT_ASSIGN_OR_RETURN(const auto pairs, part.GetValue<uint64_t>("pair-count"));
  if (shape.max_outcomes < 1 || shape.max_outcomes > UINT16_MAX) return part.Damaged("form");
  if (pairs != bilanguage.pair_count()) return part.Damaged("pair-count");
  LabelClassifier classifier(shape, bilanguage);
  if (shape.kind == ClassifierKind::kFrequent) return classifier;
  WEFT_ASSIGN_OR_RETURN(classifier.context_, LabelContext::Load(part.Scope("context")));
  WEFT_ASSIGN_OR_RETURN(classifier.traits_, SharedClassifier::Load(part.Scope("traits"), pairs));
  WEFT_ASSIGN_OR_RETURN(classifier.weights_, ClassifierWeights::Load(part.Scope("weights")));
  WEFT_ASSIGN_OR_RETURN(classifier.transitions_,
                        ClassifierWeights::Load(part.Scope("transitions")));
  WEFT_ASSIGN_OR_RETURN(classifier.target_classes_, part.Get<uint32_t>("target-classes"));
  return classifier;
}

void LabelClassifier::Save(const PartWriter& part) const {
  part.PutValue("form", shape_);
  part.PutValue("pair-count", uint64_t{bilanguage().pair_count()});
  if (!context_.has_value()) return;
  context_->Save(part.Scope("context"));
  traits_.Save(part.Scope("traits"));
  weights_.Save(part.Scope("weights"));
  transitions_.Save(part.Scope("transitions"));
  part.Put("target-classes", target_classes_);
}

LabelScores LabelClassifier::Predict(const Sentence& source) const { return {*this, source.ids}; }

void LabelClassifier::StaticKeys(const FeatureId* row, std::vector<uint64_t>& keys) const {
  if (!context_.has_value()) return;
  context_->Keys(row, keys);
  if (shape_.kind == ClassifierKind::kSvmPoly2) context_->AppendProducts(row, keys);
}

void LabelClassifier::AppendDynamicKeys(PairId previous, std::vector<uint64_t>& keys) const {
  enum Question : uint64_t { kLabel = 1, kPair, kLastWord, kLastClass };
  keys.push_back(HashCombine(kLabel, PreviousLabel(bilanguage(), previous)));
  if (previous < kFirstWord) return;
  keys.push_back(HashCombine(kPair, previous));
  const WordSpan words = bilanguage().Words(bilanguage().LabelOf(previous));
  if (words.empty()) return;
  keys.push_back(HashCombine(kLastWord, words.back()));
  if (words.back() < target_classes_.size()) {
    keys.push_back(HashCombine(kLastClass, target_classes_[words.back()]));
  }
}

uint64_t LabelClassifier::TransitionModel(WordId word, PairId previous) const {
  return (uint64_t{word} << 32) | PreviousLabel(bilanguage(), previous);
}

void LabelClassifier::PriorScores(WordId word, absl::Span<const uint64_t> keys,
                                  absl::Span<float> scores) const {
  if (IsSvm()) {
    std::fill(scores.begin(), scores.end(), 0);
    return;
  }
  const bool softmax = shape_.multiclass != 0;
  const bool has_traits = traits_.Covers(word);
  const absl::Span<const float> priors =
      softmax || has_traits ? outcomes_.LogPriors(word) : outcomes_.PriorLogOdds(word);
  std::copy(priors.begin(), priors.end(), scores.begin());
  if (!has_traits) return;
  traits_.Add(word, bilanguage().PairsOf(word).begin, keys, scores);
  if (!softmax) SoftmaxToLogOdds(scores);
}

void LabelClassifier::StaticScores(WordId word, absl::Span<const uint64_t> keys,
                                   absl::Span<float> scores) const {
  PriorScores(word, keys, scores);
  weights_.AddScores(word, keys, scores);
}

void LabelClassifier::Normalize(absl::Span<float> scores) const {
  if (shape_.multiclass != 0) {
    LogSoftmax(scores);
  } else {
    NormalizeLogOdds(scores);
  }
}

LabelScores::LabelScores(const LabelClassifier& classifier, WordSpan words)
    : classifier_(&classifier), words_(words.begin(), words.end()), starts_(words.size() + 1) {
  for (size_t i = 0; i < size(); ++i) {
    starts_[i + 1] = starts_[i] + classifier.outcomes_.Count(words[i]);
  }
  scores_.resize(starts_.back());
  if (!classifier.context_.has_value()) return;

  rows_ = classifier.context_->Rows(words);
  const size_t width = classifier.context_->width();
  std::vector<uint64_t> keys;
  keys.reserve(width);
  for (size_t i = 0; i < size(); ++i) {
    const absl::Span<float> scores(scores_.data() + starts_[i], starts_[i + 1] - starts_[i]);
    if (scores.size() < 2) continue;
    classifier.StaticKeys(&rows_[i * width], keys);
    classifier.StaticScores(words[i], keys, scores);
    if (!classifier.UsesPreviousLabel()) classifier.Normalize(scores);
  }
}

LabelDistribution LabelScores::After(PairId previous, size_t position,
                                     std::vector<float>& buffer) const {
  if (!classifier_->UsesPreviousLabel() || starts_[position + 1] - starts_[position] < 2) {
    return At(position);
  }
  const WordId word = words_[position];
  buffer.assign(scores_.data() + starts_[position], scores_.data() + starts_[position + 1]);
  std::vector<uint64_t> keys;
  const size_t width = rows_.size() / size();
  keys.reserve(width);
  if (classifier_->shape_.kind == ClassifierKind::kMaxentDynamic) {
    classifier_->AppendDynamicKeys(previous, keys);
    classifier_->weights_.AddWeights(word, keys, absl::MakeSpan(buffer));
  } else if (const uint64_t model = classifier_->TransitionModel(word, previous);
             classifier_->transitions_.Has(model)) {
    classifier_->StaticKeys(&rows_[position * width], keys);
    classifier_->transitions_.AddScores(model, keys, absl::MakeSpan(buffer));
  }
  classifier_->Normalize(absl::MakeSpan(buffer));
  return {classifier_->outcomes_, word, buffer.data()};
}

double LabelScores::Total(absl::Span<const PairId> pairs) const {
  std::vector<float> buffer;
  double total = 0;
  const bool uses_previous = classifier_->UsesPreviousLabel();
  for (size_t i = 0; i < size(); ++i) {
    total += uses_previous
                 ? After(i > 0 ? pairs[i - 1] : kBeginSentence, i, buffer).LogProbability(pairs[i])
                 : LogProbability(i, pairs[i]);
  }
  return total;
}

}  // namespace weft
