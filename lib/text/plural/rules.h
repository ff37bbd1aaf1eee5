#ifndef WEFT_TEXT_PLURAL_RULES_H_
#define WEFT_TEXT_PLURAL_RULES_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/tokenize/numbers.h"

namespace weft {

// The numbers that stand for plural forms, the most typical first: 1, 5, 2, 3 and so on. Every form
// of every language takes one of them.
const std::vector<int32_t>& SampleCounts();

// Which of ICU's plural categories, such as "one" or "few", goes with a number in a language. A
// category that only millions have, as French has "many", counts as "other". Immutable, thread-safe
// and cheap to copy.
class PluralRules {
 public:
  // Those of a language without plurals.
  PluralRules();
  static PluralRules Of(absl::string_view tag);

  // In ICU's order, which ends with "other". Some may be for fractions alone.
  const std::vector<std::string>& categories() const;

  const std::string& CategoryOf(int32_t count) const;
  const std::string& CategoryOf(const Amount& amount) const;

  // The SampleCounts() of a category, in their order. None if it is for fractions.
  std::vector<int32_t> SamplesOf(absl::string_view category) const;

  bool Agree(int32_t a, int32_t b) const { return CategoryOf(a) == CategoryOf(b); }

 private:
  struct Impl;
  std::shared_ptr<const Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_RULES_H_
