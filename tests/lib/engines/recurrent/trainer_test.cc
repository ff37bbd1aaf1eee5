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
      std::vector<std::vector<UnitId>> targets = {
          toy.Target(test.target[i]), toy.Target(other_gender),
          toy.Target(test.target[(i + 1) % test.target.size()])};
      for (std::vector<UnitId>& target : targets) {
        if (right_to_left) std::reverse(target.begin(), target.end());
      }
      const std::vector<double> scores =
          Must(network.Score(toy.Source(test.source[i]), targets, {}));
      wins += scores[0] > std::max(scores[1], scores[2]) + 1 ? 1 : 0;
    }
    EXPECT_GE(wins, 38) << right_to_left;
  }
}

TEST(NetworkTrainer, ThreadsDoNotChangeTheNetwork) {
  const ToyUnits toy(300);
  NetworkTraining training = toy.Training(2000);
  training.options.state = 256;  // Wide enough for its products to be split.
  const auto score = [&](int threads) {
    return Must(Must(TrainNetwork(training, threads, {}))
                    .Score(toy.Source(toy.text.source[0]), {toy.Target(toy.text.target[0])}, {}));
  };
  EXPECT_EQ(score(1), score(3));
}

}  // namespace

}  // namespace weft
