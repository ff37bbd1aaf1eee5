#include "check/confidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "learn/lbfgs.h"

namespace weft {
namespace {

// The inputs of the regression start with a bias, and then have the clues of each side.
constexpr size_t kFirstSourceClue = 1;
constexpr size_t kFirstTargetClue = kFirstSourceClue + kClues;
constexpr size_t kEvidenceInputs = kFirstTargetClue + kClues + 2;

std::vector<double> RegressionInputs(const ConfidenceInput& input, bool with_search) {
  const auto size = static_cast<double>(input.target_tokens + 1);
  std::vector<double> values = {1};
  for (const SideEvidence* side : {&input.evidence.source, &input.evidence.target}) {
    values.insert(values.end(), side->clues.begin(), side->clues.end());
  }
  values.insert(values.end(), {std::log(std::min(size, 60.0)), input.verdict.probability});
  for (size_t i = 0; with_search && i < input.features.size(); ++i) {
    for (const double value : input.features[i].values) values.push_back(value / size);
  }
  return values;
}

std::string NamesOfFeatures(absl::Span<const NamedValues> features) {
  std::string names;
  for (const NamedValues& feature : features)
    absl::StrAppend(&names, feature.name, "=", feature.values.size(), " ");
  return names;
}

double Logistic(absl::Span<const double> weights, absl::Span<const double> values) {
  return 1 /
         (1 + std::exp(-std::inner_product(values.begin(), values.end(), weights.begin(), 0.0)));
}

// Minimises the cross entropy. The inputs are centred first, so that only the bias is free to take
// the mean.
std::vector<double> FitRegression(absl::Span<const ConfidenceExample> examples, bool with_search) {
  constexpr double kPull = 20;
  std::vector<std::vector<double>> rows;
  for (const ConfidenceExample& example : examples)
    rows.push_back(RegressionInputs(example.input, with_search));
  const size_t size = rows[0].size();
  const auto count = static_cast<double>(rows.size());
  std::vector<double> means(size);
  std::vector<double> deviations(size);
  for (size_t d = 1; d < size; ++d) {
    for (const auto& row : rows) means[d] += row[d] / count;
    for (auto& row : rows) deviations[d] += std::pow(row[d] -= means[d], 2) / count;
    // An input that hardly varies in these examples may well vary later, so it gets no weight.
    deviations[d] = deviations[d] < 1e-4 ? 0 : std::sqrt(deviations[d]);
  }
  deviations[0] = 0.1;
  const auto loss = [&](absl::Span<const double> weights, absl::Span<double> gradient) {
    double sum = 0;
    for (size_t i = 0; i < rows.size(); ++i) {
      const double guess = std::clamp(Logistic(weights, rows[i]), 1e-9, 1 - 1e-9);
      const double truth = examples[i].chrf;
      sum -= truth * std::log(guess) + (1 - truth) * std::log(1 - guess);
      for (size_t d = 0; d < size; ++d) gradient[d] += (guess - truth) * rows[i][d];
    }
    return sum;
  };
  std::vector<double> weights = MinimizeNear(std::vector<double>(size), deviations, kPull, loss);
  weights[0] -= std::inner_product(means.begin(), means.end(), weights.begin(), 0.0);
  return weights;
}

}  // namespace

ConfidenceModel::ConfidenceModel() : on_evidence_(kEvidenceInputs) {
  on_evidence_[0] = -0.4;
  on_evidence_[kFirstSourceClue + kLinkStrength] = 0.1;
  on_evidence_[kFirstTargetClue + kOrderMean] = 0.3;
  on_evidence_[kFirstTargetClue + kCopiedShare] = -1;
}

ConfidenceModel ConfidenceModel::Fit(absl::Span<const ConfidenceExample> examples) {
  ConfidenceModel model;
  model.on_evidence_ = FitRegression(examples, /*with_search=*/false);
  model.on_search_ = FitRegression(examples, /*with_search=*/true);
  model.feature_names_ = NamesOfFeatures(examples[0].input.features);
  return model;
}

absl::StatusOr<ConfidenceModel> ConfidenceModel::Load(const PartReader& part) {
  ConfidenceModel model;
  WEFT_ASSIGN_OR_RETURN(const Array<double> on_evidence, part.Get<double>("on_evidence"));
  WEFT_ASSIGN_OR_RETURN(const Array<double> on_search, part.Get<double>("on_search"));
  WEFT_ASSIGN_OR_RETURN(model.feature_names_, part.GetString("feature_names"));
  if (on_evidence.size() != kEvidenceInputs) return part.Damaged("on_evidence");
  model.on_evidence_.assign(on_evidence.begin(), on_evidence.end());
  model.on_search_.assign(on_search.begin(), on_search.end());
  return model;
}

void ConfidenceModel::Save(const PartWriter& part) const {
  part.Put("on_evidence", on_evidence_);
  part.Put("on_search", on_search_);
  part.Put("feature_names", feature_names_);
}

double ConfidenceModel::Predict(const ConfidenceInput& input) const {
  const std::vector<double> values = RegressionInputs(input, /*with_search=*/true);
  const bool fits =
      values.size() == on_search_.size() && NamesOfFeatures(input.features) == feature_names_;
  return fits ? Logistic(on_search_, values)
              : Logistic(on_evidence_, absl::MakeConstSpan(values).first(kEvidenceInputs));
}

double LowerForProblems(double confidence, const Verdict& verdict) {
  return verdict.sound() ? confidence : confidence * (0.7 + 0.4 * verdict.probability);
}

}  // namespace weft
