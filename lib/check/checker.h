#ifndef WEFT_CHECK_CHECKER_H_
#define WEFT_CHECK_CHECKER_H_

#include <bitset>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "check/damage.h"
#include "check/evidence.h"
#include "check/problem.h"

namespace weft {

// A pair's evidence, and the fault that it was given. kFaults stands for a pair as it was found.
struct CheckerExample {
  PairEvidence evidence;
  Fault fault = kFaults;
};

// The pairs as they are, and a damaged copy of each for every fault that it can have. The profiles
// and the aligner must not have been trained on them.
std::vector<CheckerExample> MakeCheckerExamples(const LanguageProfiles& profiles,
                                                const WordAligner& aligner,
                                                absl::Span<const SentencePair> pairs, uint64_t seed,
                                                int threads);

// Weighs the evidence on a pair. Immutable and thread-safe.
class Checker {
 public:
  // With weights that suit most corpora.
  Checker();

  // Moves the weights from those as far as the examples warrant. Some of the pairs as they were
  // found may be wrong too. A fault that is `left_out` is neither fitted nor looked for, which
  // shows how the checker does on damage that it does not know.
  static Checker Fit(absl::Span<const CheckerExample> examples, std::bitset<kFaults> left_out = {});

  static absl::StatusOr<Checker> Load(const PartReader& part);
  void Save(const PartWriter& part) const;

  // The problems' spans count tokens.
  Verdict Judge(const PairEvidence& evidence) const;

 private:
  std::vector<double> weights_;
};

}  // namespace weft

#endif  // WEFT_CHECK_CHECKER_H_
