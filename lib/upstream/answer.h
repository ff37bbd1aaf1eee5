#ifndef WEFT_UPSTREAM_ANSWER_H_
#define WEFT_UPSTREAM_ANSWER_H_

#include <string>
#include <vector>

namespace weft {

// These have the numbers of UpstreamOutcome in weft.proto, which describes them.
enum class UpstreamOutcome {
  kAnswered = 1,
  kPartlyAnswered = 2,
  kOff = 3,
  kNotNeeded = 4,
  kConfident = 5,
  kTimedOut = 6,
  kUnavailable = 7,
  kOverloaded = 8,
  kTooLong = 9,
  kRefused = 10,
  kTruncated = 11,
  kBadAnswer = 12,
};

// What an upstream made of one sentence.
struct UpstreamAnswer {
  UpstreamOutcome outcome = UpstreamOutcome::kTimedOut;
  std::vector<std::string> texts = {};  // Best first. Empty unless the outcome is kAnswered.
};

// Tags as a model has them, such as "en" and "pt-BR".
struct LanguagePair {
  std::string source;
  std::string target;

  bool operator==(const LanguagePair& other) const {
    return source == other.source && target == other.target;
  }
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_ANSWER_H_
