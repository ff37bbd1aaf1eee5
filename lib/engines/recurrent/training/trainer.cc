// Trains one network for a fixed number of words, so that the time is known beforehand. The
// learning rates rise briefly and then fall to 0, which does what averaging the last weights would.

#include "engines/recurrent/training/trainer.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/progress.h"
#include "engines/recurrent/training/backpropagation.h"

namespace weft {
namespace {

// Batches grow past the smallest size, which is quicker, only where that leaves this many steps.
constexpr double kEnoughSteps = 12'000;
constexpr double kFewestBatchWords = 600;
constexpr double kMostBatchWords = 1000;
// A unit that the corpus has once in this many batches is a rival in every one.
constexpr double kRivalBatches = 20;
constexpr double kLengthJitter = 0.5;  // Lets a batch mix lengths that differ by this share.
constexpr float kGuidance = 0.1F;
constexpr double kWarmUp = 0.04;  // The share of the steps over which the learning rates rise.
constexpr uint32_t kWidestUnsharedState = 128;
constexpr char kStepsCheckpoint[] = "steps";

using BatchPairs = std::vector<uint32_t>;

// The mean of a pair's sides, with their end marks.
double WordsOf(const ParallelCorpus& corpus, size_t pair) {
  return static_cast<double>(corpus.source.sentences[pair].size() +
                             corpus.target.sentences[pair].size()) /
             2 +
         1;
}

// Batches of pairs of about the same length, which hold `words` together, in a random order.
void AddPass(const ParallelCorpus& corpus, double words, double batch_words, Random& random,
             std::vector<BatchPairs>& batches) {
  std::vector<uint32_t> pairs(corpus.size());
  std::iota(pairs.begin(), pairs.end(), 0);
  random.Shuffle(pairs);
  std::vector<std::pair<double, uint32_t>> by_length;
  for (size_t i = 0; i < pairs.size() && words > 0; words -= WordsOf(corpus, pairs[i++])) {
    by_length.emplace_back(WordsOf(corpus, pairs[i]) * (1 + kLengthJitter * random.Uniform()),
                           pairs[i]);
  }
  std::sort(by_length.begin(), by_length.end());
  std::vector<BatchPairs> pass;
  double room = 0;
  for (const auto& entry : by_length) {
    if (room <= 0) {
      pass.emplace_back();
      room = batch_words;
    }
    pass.back().push_back(entry.second);
    room -= WordsOf(corpus, entry.second);
  }
  random.Shuffle(pass);
  batches.insert(batches.end(), pass.begin(), pass.end());
}

UnitPair ToUnits(const NetworkTraining& training, size_t i) {
  UnitPair pair;
  for (const WordId word : training.corpus.source.sentences[i])
    pair.source.push_back(training.units.source.Of(word));
  for (const WordId word : training.corpus.target.sentences[i])
    pair.target.push_back(training.units.target.Of(word));
  pair.links.assign(training.links[i].begin(), training.links[i].end());
  const auto size = static_cast<int32_t>(pair.target.size());
  if (training.right_to_left) {
    std::reverse(pair.target.begin(), pair.target.end());
    for (Link& link : pair.links) link.target = size - 1 - link.target;
  }
  pair.links.push_back({static_cast<int32_t>(pair.source.size()), size});
  pair.source.push_back(training.units.source.Of(kEndSentence));
  pair.target.push_back(training.units.target.Of(kEndSentence));
  return pair;
}

// Returns the steps that were taken.
absl::StatusOr<uint64_t> Resume(const Checkpoints& checkpoints, NetworkWeights& weights) {
  const std::optional<PartReader> kept = checkpoints.Find(kStepsCheckpoint);
  if (!kept) return 0;
  const std::vector<absl::Span<float>> arrays = weights.Arrays();
  for (size_t i = 0; i < arrays.size(); ++i)
    WEFT_RETURN_IF_ERROR(RestoreArray(*kept, absl::StrCat(i), arrays[i]));
  return kept->GetValue<uint64_t>("taken");
}

absl::Status KeepIfDue(const Checkpoints& checkpoints, NetworkWeights& weights, uint64_t steps) {
  return checkpoints.SaveIfDue(kStepsCheckpoint, [&](const PartWriter& part) {
    const std::vector<absl::Span<float>> arrays = weights.Arrays();
    for (size_t i = 0; i < arrays.size(); ++i) part.Put(absl::StrCat(i), arrays[i]);
    part.PutValue("taken", steps);
  });
}

}  // namespace

double MeanWords(const ParallelCorpus& corpus) {
  double words = 0;
  for (size_t i = 0; i < corpus.size(); ++i) words += WordsOf(corpus, i);
  return words;
}

absl::StatusOr<RecurrentNetwork> TrainNetwork(const NetworkTraining& training,
                                              const Communicator& comm,
                                              const Checkpoints& checkpoints) {
  const ParallelCorpus& corpus = training.corpus;
  const double corpus_words = MeanWords(corpus);
  const double words = training.words;
  const double passes = words / corpus_words;
  const double batch_words = std::clamp(words / kEnoughSteps, kFewestBatchWords, kMostBatchWords);
  Random random(training.seed);
  std::vector<BatchPairs> batches;
  for (int pass = 0; pass < passes; ++pass)
    AddPass(corpus, words - pass * corpus_words, batch_words, random, batches);

  const NetworkShape shape = {training.embedding, training.state,
                              static_cast<uint32_t>(training.units.target.class_count())};
  NetworkWeights weights(shape, training.units, random);
  WEFT_ASSIGN_OR_RETURN(const uint64_t taken, Resume(checkpoints, weights));
  if (taken > 0)
    LogInfo(absl::StrFormat("  %s: going on after step %d of %d", training.name, taken,
                            batches.size()));
  Backpropagation backpropagation(weights);
  // A narrow network's products are too small to share.
  const int threads = shape.state > kWidestUnsharedState ? comm.threads() : 1;
  BatchSettings settings;
  // The more often it sees a pair, the more it would learn by heart.
  settings.dropout = static_cast<float>(std::clamp(0.03 * (passes - 2), 0.0, 0.33));
  settings.guidance = kGuidance;
  settings.threads = threads;
  settings.precision = Precision::kFastest;
  settings.chance_per_count = static_cast<float>(kRivalBatches * batch_words / corpus_words);
  Progress progress(training.name, batches.size() - std::min<size_t>(taken, batches.size()));
  std::vector<UnitPair> batch;

  for (size_t step = taken; step < batches.size(); ++step) {
    batch.clear();
    size_t predicted = 0;
    for (const uint32_t pair : batches[step])
      predicted += batch.emplace_back(ToUnits(training, pair)).target.size();
    settings.seed = HashCombine(training.seed, step);
    const BatchLoss loss = backpropagation.Run(batch, settings);
    if (!std::isfinite(loss.words))
      return absl::InternalError(training.name + " diverged; try another --seed");
    const double done = (static_cast<double>(step) + 0.5) / static_cast<double>(batches.size());
    weights.Step(predicted,
                 static_cast<float>(std::min(done / kWarmUp, (1 - done) / (1 - kWarmUp))), threads);
    if (comm.is_root()) WEFT_RETURN_IF_ERROR(KeepIfDue(checkpoints, weights, step + 1));
    progress.Advance();
  }
  return weights.Quantized();
}

}  // namespace weft
