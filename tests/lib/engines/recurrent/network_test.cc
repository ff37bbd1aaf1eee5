#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "engines/recurrent/recurrent_scorer.h"
#include "tests/lib/engines/recurrent/toy_network.h"

namespace weft {
namespace {

// The network as its description reads: a word at a time, in double precision, with no kernel.
class PlainNetwork {
 public:
  explicit PlainNetwork(const NetworkWeights& weights)
      : weights_(weights), width_(weights.shape.embedding), size_(weights.shape.state) {}

  double LogProbability(const UnitPair& pair) const {
    const std::vector<Vector> memory = Memory(pair.source);
    Vector state(size_);
    Vector of_state(3 * size_);
    Vector of_context(3 * size_);
    UnitId last = pair.target.back();
    double total = 0;
    for (const UnitId unit : pair.target) {
      state = Gru(Sum(Map(kDecoderInput, TargetVector(last)), of_context), of_state, state);
      of_state = Map(kDecoderState, state);
      const Vector query = Part(of_state, 3 * size_ + 2 * width_, width_);
      Vector matches;
      for (const Vector& word : memory) matches.push_back(kAttentionScale * Dot(query, word));
      Vector context(width_);
      for (size_t j = 0; j < memory.size(); ++j) {
        const double share = std::exp(LogShare(matches, j));
        for (size_t i = 0; i < width_; ++i) context[i] += share * memory[j][width_ + i];
      }
      of_context = Map(kContextMap, context);
      Vector output =
          Sum(Part(of_state, 3 * size_, 2 * width_), Part(of_context, 3 * size_, 2 * width_));
      for (double& value : output) value = std::tanh(value);
      total += Predict(output, last = unit);
    }
    return total;
  }

 private:
  using Vector = std::vector<double>;

  static Vector Part(const Vector& all, size_t first, size_t count) {
    return {all.begin() + first, all.begin() + first + count};
  }
  // These two are as long as `a`.
  static double Dot(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }
  static Vector Sum(Vector a, const Vector& b) {
    for (size_t i = 0; i < a.size(); ++i) a[i] += b[i];
    return a;
  }
  static double LogShare(const Vector& scores, size_t i) {
    double sum = 0;
    for (const double score : scores) sum += std::exp(score);
    return scores[i] - std::log(sum);
  }

  static Vector Gru(const Vector& input, const Vector& recurrent, Vector state) {
    const size_t n = state.size();
    for (size_t i = 0; i < n; ++i) {
      const double reset = 1 / (1 + std::exp(-input[i] - recurrent[i]));
      const double update = 1 / (1 + std::exp(-input[n + i] - recurrent[n + i]));
      state[i] = update * state[i] +
                 (1 - update) * std::tanh(input[2 * n + i] + reset * recurrent[2 * n + i]);
    }
    return state;
  }

  Vector Map(int map, const Vector& in) const {
    const FloatMatrix& matrix = weights_.maps[map].weights;
    Vector out(matrix[in.size()], matrix[in.size()] + matrix.columns);
    for (size_t k = 0; k < in.size(); ++k) {
      const float* row = matrix[k];
      for (double& value : out) value += in[k] * *row++;
    }
    return out;
  }

  Vector SumOfRows(const FloatMatrix& rows, const std::vector<uint32_t>& features) const {
    Vector sum(width_);
    for (const uint32_t feature : features) sum = Sum(sum, {rows[feature], rows[feature] + width_});
    return sum;
  }
  Vector SourceVector(UnitId unit) const {
    return SumOfRows(weights_.source.rows, weights_.units.source_features[unit]);
  }
  Vector TargetVector(UnitId unit) const {
    return SumOfRows(weights_.target.rows, weights_.units.target_features[unit]);
  }

  std::vector<Vector> Encode(const std::vector<UnitId>& source, int input_map,
                             int state_map) const {
    std::vector<Vector> states;
    Vector state(size_ / 2);
    Vector recurrent(3 * size_ / 2);
    for (const UnitId unit : source) {
      states.push_back(state = Gru(Map(input_map, SourceVector(unit)), recurrent, state));
      recurrent = Map(state_map, state);
    }
    return states;
  }

  std::vector<Vector> Memory(const std::vector<UnitId>& source) const {
    std::vector<Vector> memory = Encode(source, kForwardInput, kForwardState);
    const std::vector<Vector> backward =
        Encode({source.rbegin(), source.rend()}, kBackwardInput, kBackwardState);
    for (size_t j = 0; j < source.size(); ++j) {
      const Vector& other = backward[source.size() - 1 - j];
      memory[j].insert(memory[j].end(), other.begin(), other.end());
      memory[j] = Map(kMemoryMap, memory[j]);
      const Vector word = SourceVector(source[j]);
      for (size_t i = 0; i < width_; ++i) memory[j][width_ + i] += word[i];
    }
    return memory;
  }

  double Predict(const Vector& output, UnitId unit) const {
    const UnitMap& units = weights_.units.target;
    const ClassId id = units.ClassOf(unit);
    Vector members;
    for (UnitId member = units.FirstIn(id); member < units.FirstIn(id + 1); ++member) {
      members.push_back(Dot(Part(output, width_, width_), TargetVector(member)) +
                        units.priors()[member]);
    }
    return LogShare(Part(Map(kClassMap, Part(output, 0, width_)), 0, units.class_count()), id) +
           LogShare(members, unit - units.FirstIn(id));
  }

  const NetworkWeights& weights_;
  size_t width_;
  size_t size_;
};

class Network : public testing::Test {
 protected:
  // Large weights, and biases, so that every path matters.
  Network() : weights_(toy_.Shape(), toy_.units, Random(1)), backpropagation_(weights_) {
    Random random(2);
    for (const absl::Span<float> values :
         {weights_.source.rows.values(), weights_.target.rows.values()}) {
      for (float& value : values) value *= 5;
    }
    for (const AffineWeights& map : weights_.maps) {
      for (float& value : map.weights.values())
        value += static_cast<float>(0.2 * random.Uniform() - 0.1);
    }
    for (size_t i = 0; i < 5; ++i) batch_.push_back(toy_.Pair(i));
  }

  const ToyUnits toy_{60};
  NetworkWeights weights_;
  Backpropagation backpropagation_;
  std::vector<UnitPair> batch_;
};

TEST_F(Network, TrainingAndScoringAgreeWithAPlainImplementation) {
  const RecurrentNetwork stored = Must(RecurrentNetwork::Load(
      SaveAndOpen(weights_.Quantized()), toy_.units.source, toy_.units.target));
  double total = 0;
  for (size_t i = 0; i < batch_.size(); ++i) {
    const double expected = PlainNetwork(weights_).LogProbability(batch_[i]);
    total += expected;
    const double found = toy_.Score(stored, toy_.text.source[i], {toy_.text.target[i]})[0];
    EXPECT_NEAR(found, expected, 0.005 * -expected);  // What 8 bits cost.
  }
  EXPECT_NEAR(-backpropagation_.Run(batch_, {}).words, total, 1e-5 * -total);
}

TEST_F(Network, TheGradientMatchesFiniteDifferences) {
  BatchSettings settings = {/*dropout=*/0.2, /*guidance=*/0.5, /*seed=*/3};
  settings.chance_per_count = 0.03;
  const auto loss = [&] {
    const BatchLoss both = backpropagation_.Run(batch_, settings);
    return both.words + both.attention;
  };
  loss();
  // Each row of biases is checked apart, as is each panel of the weights' columns.
  std::vector<std::pair<MatrixView, MatrixView>> blocks = {
      {weights_.source.rows, weights_.source.gradient},
      {weights_.target.rows, weights_.target.gradient}};
  for (const AffineWeights& map : weights_.maps) {
    const size_t inputs = map.weights.rows - 1;
    blocks.emplace_back(map.weights.Rows(inputs, 1), map.gradient.Rows(inputs, 1));
    for (size_t c = 0; c < map.weights.columns; c += kPanelWidth) {
      blocks.emplace_back(map.weights.Rows(0, inputs).Columns(c, kPanelWidth),
                          map.gradient.Rows(0, inputs).Columns(c, kPanelWidth));
    }
  }
  std::vector<std::vector<float>> gradients;
  for (const auto& [values, gradient] : blocks) {
    std::vector<float>& copy = gradients.emplace_back();
    for (size_t r = 0; r < gradient.rows; ++r)
      copy.insert(copy.end(), gradient[r], gradient[r] + gradient.columns);
  }
  Random random(4);
  for (size_t b = 0; b < blocks.size(); ++b) {
    // Uphill on the whole, so that the change stands clear of rounding, but not along the gradient.
    std::vector<float> direction;
    for (const float slope : gradients[b])
      direction.push_back(std::copysign(1.0F, slope) *
                          static_cast<float>(1.5 * random.Uniform() - 0.5));
    const double expected =
        std::inner_product(direction.begin(), direction.end(), gradients[b].begin(), 0.0);
    ASSERT_GT(expected, 0) << b;
    const auto step = static_cast<float>(std::min(0.02, 0.05 / expected));
    const auto move = [&, values = blocks[b].first](float by) {
      for (size_t i = 0; i < direction.size(); ++i)
        values[i / values.columns][i % values.columns] += by * direction[i];
    };
    move(step);
    const double above = loss();
    move(-2 * step);
    const double below = loss();
    move(step);
    EXPECT_NEAR((above - below) / (2 * step), expected, 0.01 * expected + 0.002) << "block " << b;
  }
}

TEST_F(Network, RoundedFactorsGiveAboutTheSameGradient) {
  const auto gradient = [&](Precision precision) {
    BatchSettings settings;
    settings.precision = precision;
    backpropagation_.Run(batch_, settings);
    std::vector<float> all;
    for (const AffineWeights& map : weights_.maps) {
      for (float& slope : map.gradient.values()) all.push_back(std::exchange(slope, 0));
    }
    return all;
  };
  const std::vector<float> exact = gradient(Precision::kFloat);
  const std::vector<float> rounded = gradient(Precision::kFastest);
  double length = 0;
  double error = 0;
  for (size_t i = 0; i < exact.size(); ++i) {
    length += exact[i] * exact[i];
    error += (exact[i] - rounded[i]) * (exact[i] - rounded[i]);
  }
  EXPECT_LT(std::sqrt(error / length), 0.03);
}

TEST_F(Network, AScoreDoesNotDependOnTheOtherTargets) {
  const RecurrentNetwork network = weights_.Quantized();
  const std::string source = "the zyx cat sees";
  std::vector<std::string> targets = {""};
  Random random(5);
  while (targets.size() < 1000) {
    const WordId word = kFirstWord + random.Below(6);
    targets.push_back(absl::StrCat(targets[random.Below(targets.size())], " ",
                                   toy_.corpus.target.words.Word(word)));
  }
  const Sentence sentence(SplitTokens(source), toy_.corpus.source.words);
  const std::vector<Hypothesis> list = toy_.Hypotheses(targets);
  const RecurrentScorer scorer({}, network, /*backward=*/false);
  const std::vector<double> together = Must(scorer.Score({sentence, list}, {0}, {}))[0].values;
  ASSERT_EQ(together.size(), targets.size());
  for (size_t i = 0; i < targets.size(); i += 7)
    EXPECT_EQ(together[i], toy_.Score(network, source, {targets[i]})[0]) << i;
  EXPECT_LT(toy_.Score(network, "", {targets[9]})[0], 0);

  const std::atomic<bool> cancelled = true;
  const StopToken stop(&cancelled, StopToken::Clock::time_point::max());
  EXPECT_TRUE(absl::IsCancelled(scorer.Score({sentence, list}, {0}, stop).status()));
}

TEST_F(Network, ATargetScoresTheSameInPiecesFromEitherEnd) {
  const RecurrentNetwork network = weights_.Quantized();
  const std::string line = toy_.text.target[0] + " zyxing";
  const Sentence target = toy_.Hypotheses({line})[0].target;
  for (const bool backward : {false, true}) {
    const auto reader = toy_.Read(network, toy_.text.source[0], backward);
    PrefixScorer::Query query;
    for (const bool second : {false, true}) {
      const size_t first = second == backward ? 0 : 2;
      const size_t count = second == backward ? 2 : target.size();
      query.words = absl::MakeSpan(target.ids).subspan(first, count);
      query.spellings = absl::MakeSpan(target.tokens).subspan(first, count);
      query.ends = second;
      ASSERT_TRUE(reader->Extend({&query, 1}, {}).ok());
    }
    EXPECT_EQ(query.score, toy_.Score(network, toy_.text.source[0], {line}, backward)[0]);
  }
}

TEST(Units, ARareOrUnknownWordStandsForItsEnding) {
  std::vector<std::string> lines(5, "walking talking");
  for (char letter = 'a'; letter <= 'j'; ++letter)
    lines.push_back(letter + std::string("xing ") + letter + "xed");
  const Corpus text = MakeCorpus(lines);
  ExchangeOptions options;
  options.classes = 2;
  UnitMap::Features features;
  const UnitMap map = Must(UnitMap::Load(
      SaveAndOpen(UnitMap::Make(text, LearnClasses(text, options), features)), text.words.size()));
  const std::vector<UnitId> units =
      map.Of({SplitTokens("walking talking axing bxing singing axed <s>"), text.words});
  EXPECT_NE(units[0], units[1]);
  EXPECT_NE(units[0], units[2]);
  EXPECT_EQ(units[2], units[3]);
  EXPECT_EQ(units[2], units[4]);
  EXPECT_NE(units[2], units[5]);
  EXPECT_NE(units[6], map.Of(kEndSentence));
  const std::vector<uint32_t>& walking = features[units[0]];
  const std::vector<uint32_t>& rare = features[units[2]];
  EXPECT_NE(std::find_first_of(walking.begin(), walking.end(), rare.begin(), rare.end()),
            walking.end());
}

}  // namespace

}  // namespace weft
