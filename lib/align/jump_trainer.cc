#include "align/jump_trainer.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

namespace weft {
namespace {

// A word has weights of its own if it is this frequent, and among this many most frequent.
constexpr uint64_t kLeastJumpWordCount = 20;
constexpr size_t kMostJumpWords = 2000;

// How many jumps the broader estimate is worth.
constexpr float kJumpPrior = 50;

// Added to every weight, so that a clear translation can always be reached.
constexpr float kLeastJumpWeight = 0.002F;

// A mild taste for the next word, from which any word order can still be learnt.
JumpWeights FirstJumpWeights() {
  JumpWeights weights;
  for (int width = -kLongestJump; width <= kLongestJump; ++width) {
    weights[width + kLongestJump] = 0.3F / static_cast<float>(1 + std::abs(width - 1));
  }
  return weights;
}

}  // namespace

void JumpTrainer::Sums::Add(const Sums& other) {
  for (size_t i = 0; i < kJumpWidths; ++i) {
    taken[i] += other.taken[i];
    offered[i] += other.offered[i];
  }
}

JumpTrainer::JumpTrainer(const Corpus& corpus, absl::Span<AlignerWord> words, int threads)
    : words_(words) {
  const std::vector<uint64_t> counts = corpus.sentences.Counts(words.size());
  std::vector<WordId> frequent;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    if (counts[word] >= kLeastJumpWordCount) frequent.push_back(word);
  }
  std::stable_sort(frequent.begin(), frequent.end(),
                   [&](WordId a, WordId b) { return counts[a] > counts[b]; });
  frequent.resize(std::min(frequent.size(), kMostJumpWords));
  frequent.push_back(kBeginSentence);
  // All other words share the first.
  uint32_t rows = 1;
  for (const WordId word : frequent) words[word].jumps = rows++;
  weights_.assign(rows, FirstJumpWeights());
  sums_.assign(threads, std::vector<Sums>(rows));
}

void JumpTrainer::Count(WordSpan given, DirectionalModel& model, int worker) {
  for (size_t from = 0; from <= given.size(); ++from) {
    const JumpEvidence evidence = model.EvidenceFrom(from);
    Sums& sums = sums_[worker][words_[from == 0 ? kBeginSentence : given[from - 1]].jumps];
    for (size_t i = 0; i < kJumpWidths; ++i) {
      sums.taken[i] += Tally::Units(evidence.taken[i]);
      sums.offered[i] += Tally::Units(evidence.offered[i]);
    }
  }
}

std::vector<JumpTrainer::Sums>& JumpTrainer::PoolSums() {
  for (size_t worker = 1; worker < sums_.size(); ++worker) {
    for (size_t row = 0; row < weights_.size(); ++row) {
      sums_[0][row].Add(std::exchange(sums_[worker][row], {}));
    }
  }
  return sums_[0];
}

void JumpTrainer::VisitCounts(CountVisitor visit) {
  std::vector<Sums>& sums = PoolSums();
  std::vector<int64_t> units(sums.size() * sizeof(Sums) / sizeof(int64_t));
  std::memcpy(units.data(), sums.data(), sums.size() * sizeof(Sums));
  visit(absl::MakeSpan(units));
  std::memcpy(static_cast<void*>(sums.data()), units.data(), sums.size() * sizeof(Sums));
}

void JumpTrainer::Estimate() {
  const std::vector<Sums> by_word = std::exchange(PoolSums(), std::vector<Sums>(weights_.size()));
  Sums all;
  for (const Sums& sums : by_word) all.Add(sums);
  const auto smooth = [&](const Sums& sums, const JumpWeights& broader) {
    JumpWeights weights;
    for (size_t i = 0; i < kJumpWidths; ++i) {
      weights[i] = (Tally::Amount(sums.taken[i]) + kJumpPrior * broader[i]) /
                   (Tally::Amount(sums.offered[i]) + kJumpPrior);
    }
    return weights;
  };
  const JumpWeights shared = smooth(all, FirstJumpWeights());
  for (size_t row = 0; row < weights_.size(); ++row) {
    weights_[row] = smooth(by_word[row], shared);
    const float total = std::accumulate(weights_[row].begin(), weights_[row].end(), 0.0F);
    for (float& weight : weights_[row]) weight = weight / total + kLeastJumpWeight;
  }
}

}  // namespace weft
