#ifndef WEFT_CHECK_DAMAGE_H_
#define WEFT_CHECK_DAMAGE_H_

#include <optional>
#include <utility>

#include "absl/types/span.h"
#include "base/random.h"
#include "check/language_profile.h"
#include "decode/sentence.h"

namespace weft {

// The ways in which a pair can be wrong, as far as its words show. The checker has a detector for
// each, and saved models hold them in this order.
enum Fault : int {
  kUnrelatedFault,
  kOmittedFault,
  kAddedFault,
  kRepeatedFault,
  kUntranslatedFault,
  kForeignSourceFault,
  kForeignTargetFault,
  kGarbledSourceFault,
  kGarbledTargetFault,
  kNegationLostFault,
  kNegationAddedFault,
  kNumberFault,
  kFaults
};

struct SentencePair {
  Sentence source;
  Sentence target;
};

// A copy of pairs[index] with that fault, which may take words from the other pairs. Unset if the
// pair cannot have the fault: one without a number cannot have a wrong one.
std::optional<SentencePair> Damage(absl::Span<const SentencePair> pairs, size_t index, Fault fault,
                                   const LanguageProfiles& profiles, Random& random);

}  // namespace weft

#endif  // WEFT_CHECK_DAMAGE_H_
