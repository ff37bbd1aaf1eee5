#ifndef WEFT_CHECK_CONFIDENCE_H_
#define WEFT_CHECK_CONFIDENCE_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "base/storage/part.h"
#include "check/evidence.h"
#include "nbest/named_values.h"

namespace weft {

// All that is known of one of Weft's own translations, without a reference.
struct ConfidenceInput {
  PairEvidence evidence;
  Verdict verdict;
  size_t target_tokens = 0;
  // Of the search that a build fitted the model with. Empty for any other search.
  std::vector<NamedValues> features;
};

struct ConfidenceExample {
  ConfidenceInput input;
  double chrf = 0;  // Against the reference, from 0 to 1.
};

// Predicts how near a translation is to what its user would have written: its chrF, from 0 to 1.
// Immutable and thread-safe.
class ConfidenceModel {
 public:
  // A rough model that suits most corpora.
  ConfidenceModel();

  // Every example has the same features.
  static ConfidenceModel Fit(absl::Span<const ConfidenceExample> examples);

  static absl::StatusOr<ConfidenceModel> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  double Predict(const ConfidenceInput& input) const;

 private:
  // Two logistic regressions: on the checker's evidence alone, and with the search's features too.
  std::vector<double> on_evidence_;
  std::vector<double> on_search_;
  std::string feature_names_;  // Those that `on_search_` was fitted with.
};

// Lowers a confidence for the problems that the checker found.
double LowerForProblems(double confidence, const Verdict& verdict);

}  // namespace weft

#endif  // WEFT_CHECK_CONFIDENCE_H_
