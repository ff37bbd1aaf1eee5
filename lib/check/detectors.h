#ifndef WEFT_CHECK_DETECTORS_H_
#define WEFT_CHECK_DETECTORS_H_

#include <array>
#include <vector>

#include "check/damage.h"
#include "check/evidence.h"

namespace weft {

// One term of a detector's sum, with its weight before fitting.
struct DetectorTerm {
  SideEvidence PairEvidence::*side;
  Clue clue;
  double weight;
};

// What the checker looks at for one fault.
struct Detector {
  ProblemKind kind;
  // Where the problem is on each side. Null for nowhere.
  ProblemSpan SideEvidence::*in_source;
  ProblemSpan SideEvidence::*in_target;
  // Of the fault against a sound pair, among pairs that can have it. Higher odds catch more of it,
  // and doubt more sound pairs.
  double prior_odds;
  double bias;
  std::vector<DetectorTerm> terms;
};

// By Fault. Saved models hold the weights in this order, so a change here changes the format.
const std::array<Detector, kFaults>& Detectors();

}  // namespace weft

#endif  // WEFT_CHECK_DETECTORS_H_
