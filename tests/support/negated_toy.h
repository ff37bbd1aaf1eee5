#ifndef WEFT_SUPPORT_NEGATED_TOY_H_
#define WEFT_SUPPORT_NEGATED_TOY_H_

#include <string>

#include "absl/strings/str_cat.h"
#include "base/random.h"
#include "tests/support/toy_language.h"

namespace weft {

// The toy language with a word before some sentences. As in program messages, "could" nearly always
// comes with "not", and the target writes its negation in two words. There are no links.
inline ToyText MakeNegatedToyText(size_t pairs, uint64_t seed) {
  ToyText text = MakeToyText(pairs, seed);
  text.links.clear();
  Random random(seed);
  for (size_t i = 0; i < pairs; ++i) {
    const auto prefix = [&](const std::string& source, const std::string& target) {
      text.source[i] = absl::StrCat(source, " ", text.source[i]);
      text.target[i] = absl::StrCat(target, " ", text.target[i]);
    };
    const uint64_t draw = random.Below(100);
    if (draw < 1) {
      prefix("could", "peut");
    } else if (draw < 20) {
      prefix("could not", "ne peut pas");
    } else if (draw < 28) {
      prefix("not", "ne pas");
    } else if (draw < 34) {
      prefix("unable", "ne peut pas");
    } else if (draw < 44) {
      const std::string number = absl::StrCat(10 + random.Below(80));
      prefix(number + " :", number + " :");
    }
  }
  return text;
}

}  // namespace weft

#endif  // WEFT_SUPPORT_NEGATED_TOY_H_
