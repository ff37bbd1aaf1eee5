#include <algorithm>

#include "absl/strings/str_replace.h"
#include "tests/lib/engines/recurrent/toy_network.h"

namespace weft {
namespace {

TEST(NetworkTrainer, LearnsAgreementAndFollowsTheSourceInEitherDirection) {
  const ToyUnits toy(600);
  const ToyText test = MakeToyText(40, 9);
  for (const bool right_to_left : {false, true}) {
    const RecurrentNetwork network =
        Must(TrainNetwork(toy.Training(60'000, right_to_left), {}, {}));
    int wins = 0;
    for (size_t i = 0; i < test.source.size(); ++i) {
      const std::string other_gender = absl::StrReplaceAll(
          " " + test.target[i],
          {{" le ", " la "}, {" la ", " le "}, {" un ", " une "}, {" une ", " un "}});
      const std::vector<double> scores = toy.Score(
          network, test.source[i],
          {test.target[i], other_gender, test.target[(i + 1) % test.target.size()]}, right_to_left);
      wins += scores[0] > std::max(scores[1], scores[2]) + 1 ? 1 : 0;
    }
    EXPECT_GE(wins, 38) << right_to_left;
  }
}

TEST(NetworkTrainer, ThreadsDoNotChangeTheNetwork) {
  const ToyUnits toy(300);
  NetworkTraining training = toy.Training(2000);
  training.state = 384;  // Wide enough for its products to be split.
  const auto score = [&](int threads) {
    return toy.Score(Must(TrainNetwork(training, threads, {})), toy.text.source[0],
                     {toy.text.target[0]});
  };
  EXPECT_EQ(score(1), score(3));
}

}  // namespace

}  // namespace weft
