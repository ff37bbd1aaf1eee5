#include "engines/crf/word_crf.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/hash.h"
#include "base/storage/bounds.h"

namespace weft {
namespace {

struct ChainPlace {
  const float* forward;
  uint32_t size;
  float sum;
  uint32_t place;
};

// Sets the forward values of a link and their sum, and returns what its word adds to the total.
float StepChain(const WordCrf& model, const ChainLink& link, const ChainPlace& before,
                uint32_t place, float* after, float& sum) {
  const size_t width = PadForKernels(link.size);
  std::copy_n(link.distribution, width, after);
  float bigram = 0;
  for (const auto& entry : model.weights.entries().Slice(link.bigrams.begin, link.bigrams.end)) {
    const auto [previous, next] = model.pairs[entry.column];
    if (previous >= before.size || next >= link.size) continue;  // See WordCrf::pairs.
    const float share = before.forward[previous] / before.sum;
    after[next] += link.distribution[next] * share * (std::exp(entry.weight) - 1);
    if (previous == before.place && next == place) bigram = entry.weight;
  }
  sum = std::max(SumRow(after, width), kSoftmaxFloor);
  return bigram + std::log(link.distribution[place] / sum);
}

bool HasColumnForEachWord(const WordCrf& model) {
  const ClassMap& classes = model.classes;
  if (!AreStarts(model.class_starts, classes.size(), model.prior.size()) ||
      model.places.size() != classes.vocabulary_size()) {
    return false;
  }
  for (ClassId id = 0; id < classes.size(); ++id) {
    if (model.ClassSize(id) != classes.WordsIn(id).size()) return false;
  }
  for (WordId word = 0; word < model.places.size(); ++word) {
    if (model.places[word] >= model.ClassSize(classes.ClassOf(word))) return false;
  }
  return true;
}

}  // namespace

absl::StatusOr<WordCrf> WordCrf::Load(const PartReader& part, const ClassMap& classes) {
  WEFT_ASSIGN_OR_RETURN(ContextFeatures context, ContextFeatures::Load(part.Scope("context")));
  WordCrf model{classes, std::move(context), {}, {}, {}, {}, {}, {}};
  WEFT_ASSIGN_OR_RETURN(model.class_starts, part.Get<uint32_t>("class_starts"));
  WEFT_ASSIGN_OR_RETURN(model.places, part.Get<uint32_t>("places"));
  WEFT_ASSIGN_OR_RETURN(model.prior, part.Get<float>("prior"));
  WEFT_ASSIGN_OR_RETURN(model.class_pairs, KeyIndex::Load(part.Scope("class_pairs")));
  WEFT_ASSIGN_OR_RETURN(model.pairs, part.Get<WordPair>("pairs"));
  WEFT_ASSIGN_OR_RETURN(
      model.weights,
      CrfWeights::Load(part.Scope("weights"), model.context.size() + model.class_pairs.size()));
  if (!HasColumnForEachWord(model)) return part.Damaged("class_starts");
  const CrfWeights& weights = model.weights;
  if (weights.packed_rows() != 0 && weights.packed_rows() != model.context.size())
    return part.Damaged("weights");
  const auto bigrams = weights.entries().Slice(
      weights.rows()[model.context.size() - weights.packed_rows()].first_entry,
      weights.entries().size());
  if (weights.block_width() != 0 ||
      !AllBelow(bigrams, model.pairs.size(), &CrfWeights::Entry::column)) {
    return part.Damaged("weights");
  }
  return model;
}

void WordCrf::Save(const PartWriter& part) const {
  context.Save(part.Scope("context"));
  part.Put("class_starts", class_starts);
  part.Put("places", places);
  part.Put("prior", prior);
  class_pairs.Save(part.Scope("class_pairs"));
  part.Put("pairs", pairs);
  weights.Save(part.Scope("weights"));
}

uint64_t WordCrf::ClassPairKey(ClassId previous, ClassId next) {
  return Mix64(uint64_t{previous} << 32 | next);
}

void WordCrf::Locate(absl::Span<const FeatureId> features, ClassId id,
                     std::vector<CrfWeights::Slice>& slices) const {
  if (ClassSize(id) > 1) weights.Locate(features, class_starts[id], class_starts[id + 1], slices);
}

void WordCrf::Distribution(absl::Span<const CrfWeights::Slice> slices, float scale, ClassId id,
                           float* out) const {
  const size_t size = ClassSize(id);
  std::copy_n(prior.data() + class_starts[id], size, out);
  std::fill(out + size, out + PadForKernels(size), kNoScore);
  weights.Add(slices, scale, class_starts[id], out);
  Softmax(out, PadForKernels(size));
}

CrfWeights::Slice WordCrf::Bigrams(ClassId previous, ClassId next) const {
  const uint32_t found = class_pairs.Find(ClassPairKey(previous, next));
  if (found == KeyIndex::kAbsent) return {};
  CrfWeights::Slice slice = weights.EntriesOf(context.size() + found);
  slice.template_index = context.templates().size();
  return slice;
}

void WordChain::LayOut(absl::Span<const ChainLink> links) {
  starts_.assign(1, 0);
  for (const ChainLink& link : links) starts_.push_back(starts_.back() + PadForKernels(link.size));
  if (forward_.size() < starts_.back()) forward_.resize(starts_.back());
}

double WordChain::LogProb(const WordCrf& model, absl::Span<const ChainLink> links,
                          absl::Span<const uint32_t> places) {
  LayOut(links);
  sums_.resize(links.size());
  double total = 0;
  ChainPlace before{forward_.data(), 0, 1, 0};
  for (size_t i = 0; i < links.size(); ++i) {
    float* after = &forward_[starts_[i]];
    total += StepChain(model, links[i], before, places[i], after, sums_[i]);
    before = {after, links[i].size, sums_[i], places[i]};
  }
  return total;
}

void WordChain::Gradient(const WordCrf& model, absl::Span<const ChainLink> links,
                         absl::Span<const uint32_t> places, absl::Span<float* const> word_values,
                         absl::Span<float* const> bigram_values) {
  if (!links.empty()) backward_.assign(PadForKernels(links.back().size), 1);
  for (size_t i = links.size(); i-- > 0;) {
    const ChainLink& link = links[i];
    const size_t width = PadForKernels(link.size);
    MultiplyRows(&forward_[starts_[i]], backward_.data(), -1 / sums_[i], word_values[i], width);
    word_values[i][places[i]] += 1;
    if (i == 0) break;
    if (onward_.size() < width) onward_.resize(width);
    const float any =
        MultiplyRows(link.distribution, backward_.data(), 1 / sums_[i], onward_.data(), width);
    backward_.assign(PadForKernels(links[i - 1].size), any);
    const auto entries = model.weights.entries().Slice(link.bigrams.begin, link.bigrams.end);
    for (const auto& entry : entries) {
      const auto [previous, next] = model.pairs[entry.column];
      const float factor = std::exp(entry.weight);
      backward_[previous] += onward_[next] * (factor - 1);
      const float expected =
          forward_[starts_[i - 1] + previous] / sums_[i - 1] * factor * onward_[next];
      bigram_values[i][entry.column - entries[0].column] =
          (previous == places[i - 1] && next == places[i] ? 1.0F : 0.0F) - expected;
    }
  }
}

// Exact: a word's best predecessor without a bigram weight is the best one that is not listed with
// it, and the pairs are sorted by their second word.
std::vector<uint32_t> WordChain::Best(const WordCrf& model, absl::Span<const ChainLink> links) {
  LayOut(links);
  std::vector<uint32_t> from(starts_.back());
  std::vector<uint32_t> places(links.size());
  std::vector<float> before;
  uint32_t top = 0;
  for (size_t i = 0; i < links.size(); ++i) {
    const ChainLink& link = links[i];
    float* after = &forward_[starts_[i]];
    std::copy_n(link.distribution, link.size, after);
    std::fill_n(&from[starts_[i]], link.size, top);
    const auto entries = model.weights.entries().Slice(link.bigrams.begin, link.bigrams.end);
    const auto previous_of = [&](size_t e) {
      return std::min(model.pairs[entries[e].column].previous, links[i - 1].size - 1);
    };
    for (size_t e = 0; e < entries.size();) {
      const float* previous_scores = &forward_[starts_[i - 1]];
      const uint32_t next = model.pairs[entries[e].column].next;
      if (next >= link.size) break;  // See WordCrf::pairs.
      const size_t first = e;
      float best = 0;
      bool top_is_listed = false;
      for (; e < entries.size() && model.pairs[entries[e].column].next == next; ++e) {
        const uint32_t previous = previous_of(e);
        const float score = previous_scores[previous] * std::exp(entries[e].weight);
        top_is_listed |= previous == top;
        if (score > best) std::tie(best, from[starts_[i] + next]) = std::pair(score, previous);
      }
      if (best < 1 && !top_is_listed) {
        std::tie(best, from[starts_[i] + next]) = std::pair(1.0F, top);
      } else if (best < 1) {
        before.assign(previous_scores, previous_scores + links[i - 1].size);
        for (size_t k = first; k < e; ++k) before[previous_of(k)] = 0;
        const auto other = std::max_element(before.begin(), before.end());
        if (*other > best)
          std::tie(best, from[starts_[i] + next]) = std::pair(*other, other - before.begin());
      }
      after[next] *= best;
    }
    top = static_cast<uint32_t>(std::max_element(after, after + link.size) - after);
    const float highest = after[top];
    for (uint32_t place = 0; place < link.size; ++place) after[place] /= highest;
  }
  for (size_t i = links.size(); i-- > 0; top = from[starts_[i] + top]) places[i] = top;
  return places;
}

WordScores::WordScores(const WordCrf& model, const Sentence& source)
    : model_(model),
      features_(model.context.Extract(source.ids, source.tokens)),
      distribution_numbers_(4 * source.size()),
      step_numbers_(16 * source.size()) {}

const float* WordScores::Distribution(int32_t position, ClassId id) {
  const auto [number, added] =
      distribution_numbers_.Add(Mix64(static_cast<uint64_t>(position) << 32 | id));
  if (!added) return distributions_[number].data();
  std::vector<float>& values = distributions_.emplace_back(PadForKernels(model_.ClassSize(id)));
  const size_t width = model_.context.templates().size();
  slices_.clear();
  model_.Locate({&features_[position * width], width}, id, slices_);
  model_.Distribution(slices_, 1, id, values.data());
  return values.data();
}

void WordScores::MakeChain(absl::Span<const ClassId> classes, absl::Span<const int32_t> positions,
                           std::vector<ChainLink>& links) {
  links.clear();
  for (size_t i = 0; i < classes.size(); ++i) {
    links.push_back({Distribution(positions[i], classes[i]), model_.ClassSize(classes[i]),
                     i == 0 ? CrfWeights::Slice() : model_.Bigrams(classes[i - 1], classes[i])});
  }
}

WordScores::Step WordScores::Advance(const Step& before, WordId previous, int32_t position,
                                     WordId word) {
  const ClassId id = model_.classes.ClassOf(word);
  const ClassId last = model_.classes.ClassOf(previous);
  const CrfWeights::Slice bigrams = model_.Bigrams(last, id);
  __builtin_prefetch(model_.weights.entries().data() + bigrams.begin);
  const ChainLink link{Distribution(position, id), model_.ClassSize(id), bigrams};
  Step step;
  step.forward = forward_.size();
  forward_.resize(step.forward + PadForKernels(link.size));
  float* after = &forward_[step.forward];
  step.log_prob = StepChain(
      model_, link,
      {&forward_[before.forward], model_.ClassSize(last), before.sum, model_.places[previous]},
      model_.places[word], after, step.sum);
  if (word == kUnknownWord) step.log_prob += kUnknownWordLogProb;
  step.key = HashCombine(
      HashBytes({reinterpret_cast<const char*>(after), link.size * sizeof(float)}), word);
  return step;
}

double WordScores::LogProb(WordSpan target, absl::Span<const int32_t> positions) {
  constexpr size_t kUsualForwardValues = 64 << 10;
  constexpr size_t kMostForwardValues = 4 << 20;
  if (forward_.size() > kMostForwardValues) {
    forward_.clear();
    steps_.clear();
    step_numbers_ = KeyNumbering();
  }
  forward_.reserve(kUsualForwardValues);
  double total = 0;
  Step step;
  for (size_t i = 0; i < target.size(); ++i) {
    // Only the last operation waits for the step before.
    const uint64_t key = step.key ^ Mix64(static_cast<uint64_t>(positions[i]) << 32 | target[i]);
    const auto [number, added] = step_numbers_.Add(key);
    if (added) {
      steps_.push_back(
          Advance(step, i == 0 ? kBeginSentence : target[i - 1], positions[i], target[i]));
    }
    step = steps_[number];
    total += step.log_prob;
  }
  return total;
}

}  // namespace weft
