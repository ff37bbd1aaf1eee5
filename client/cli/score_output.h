#ifndef WEFT_CLIENT_CLI_SCORE_OUTPUT_H_
#define WEFT_CLIENT_CLI_SCORE_OUTPUT_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nbest/entry.h"

namespace weft {

// What has been found out about one hypothesis.
struct EntryScores {
  absl::Status status;  // Why the server could not score it, and `added` is empty.
  std::vector<NamedValues> added;
  bool unreachable = false;
  std::optional<double> total;  // With weights.
};

// One of the things that `weft score` can print. Each call appends to `out` what is complete.
class ScoreOutput {
 public:
  // The list with the new features: as it came, or in Moses' format. If `sorted`, each sentence's
  // hypotheses are put in the order of their new totals.
  static std::unique_ptr<ScoreOutput> List(bool as_moses, bool sorted);

  // The text of each sentence's best hypothesis, in the order of the ids.
  static std::unique_ptr<ScoreOutput> Best();

  // A line for each pair: its total if it has one, else its values between tabs; or all as JSON.
  static std::unique_ptr<ScoreOutput> Pairs(bool json);

  virtual ~ScoreOutput() = default;

  virtual absl::Status Add(const NBestEntry& entry, const EntryScores& scores,
                           std::string& out) = 0;

  // The arguments are ScoreInput's.
  virtual void Finish(uint64_t /*sentences*/, const std::string& /*trailer*/,
                      std::string& /*out*/) {}
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_SCORE_OUTPUT_H_
