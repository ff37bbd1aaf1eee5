#include "engines/classifier/weight_table.h"

#include "learn/logistic.h"
#include "tests/lib/learn/noisy_problem.h"
#include "tests/support/support.h"

namespace weft {
namespace {

TEST(ClassifierWeights, ScoresAsTheModelDoes) {
  const Problem examples = NoisyProblem(100);
  const LinearModel ours = TrainLogistic(examples, {});
  std::vector<ClassifierWeights::Shard> shards = {ClassifierWeights::Shard(7)};
  shards[0].Add(examples, ours, 0);
  const ClassifierWeights table =
      Must(ClassifierWeights::Load(SaveAndOpen(ClassifierWeights({shards}, Communicator()))));
  EXPECT_TRUE(table.Has(7));
  EXPECT_FALSE(table.Has(8));

  // More than one batch, mostly of absent keys.
  std::vector<uint64_t> keys(60, 999);
  keys.insert(keys.end(), examples.keys.begin(), examples.keys.end());
  std::vector<float> scores(kTestOutcomes);
  table.AddScores(7, keys, absl::MakeSpan(scores));
  table.AddWeights(8, keys, absl::MakeSpan(scores));
  for (size_t k = 0; k < kTestOutcomes; ++k) {
    double expected = ours.biases[k];
    for (size_t f = 0; f < examples.keys.size(); ++f) expected += ours.Weight(f, k);
    EXPECT_NEAR(scores[k], expected, 0.01);
  }
}

}  // namespace

}  // namespace weft
