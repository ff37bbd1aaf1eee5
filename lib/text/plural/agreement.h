#ifndef WEFT_TEXT_PLURAL_AGREEMENT_H_
#define WEFT_TEXT_PLURAL_AGREEMENT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/storage/part.h"
#include "text/pair_spool.h"
#include "text/plural/rules.h"
#include "text/text_processor.h"

namespace weft {

// Gives the words around a number the forms that the number calls for. An engine knows only the
// phrases that it has seen with that very number, and a corpus has few.
//
// The forms of a plural entry, set side by side, show the paradigms of the words near its count.
// Other words get theirs by analogy, where the corpus has the forms that this predicts. Which case
// a noun takes follows from the word before the number, as the whole corpus shows. Immutable,
// thread-safe and cheap to copy.
class Agreement {
 public:
  // One that changes nothing.
  Agreement() = default;

  // Empty unless `pairs` have plural forms that differ, in a language of three or more.
  static Agreement Learn(const PairSpool& pairs, const TextProcessor& processor);
  static absl::StatusOr<Agreement> Load(const PartReader& part, const PluralRules& rules);
  void Save(const PartWriter& part) const;

  bool empty() const { return impl_ == nullptr; }

  // Inflects the counted noun, its adjectives and its participle. The target token at `number` is
  // of this plural category.
  void Inflect(size_t number, const std::string& category, std::vector<std::string>& tokens) const;

 private:
  class Impl;
  std::shared_ptr<const Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_TEXT_PLURAL_AGREEMENT_H_
