#ifndef WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_
#define WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "corpus/formats/pair_sink.h"
#include "text/plural/rules.h"

namespace weft {

// The value for `n` of a Plural-Forms expression, which is C. Nothing if it is malformed, divides
// by zero, or nests more than 100 deep.
std::optional<uint64_t> EvaluatePluralForm(absl::string_view expression, uint64_t n);

// Which of a plural entry's translations goes with which number, in one catalogue.
class PluralForms {
 public:
  // A pair to make of an entry. Its source is the singular if the count is 1.
  struct Sample {
    int32_t count;
    size_t form;
  };

  // Until it has a formula, it takes the forms to be in the order of ICU's categories if there is
  // one for each. Otherwise the first two are the singular and the plural.
  void SetLanguage(absl::string_view tag);

  // False if `expression` cannot be evaluated. As in gettext, a form from `limit` on is the first.
  bool SetFormula(absl::string_view expression, uint64_t limit = UINT64_MAX);

  // Takes the formula from the Plural-Forms of a gettext header, and warns of a bad one.
  void ReadHeader(absl::string_view header, const PairSink& sink);

  // For an entry with so many `forms`, of which there is at least one: the singular and the
  // ordinary plural, and then if the sink takes them a sample for each other form and plural
  // category.
  std::vector<Sample> Samples(size_t forms, const PairSink& sink) const;

 private:
  std::vector<size_t> categories_;  // For each of SampleCounts(), among those of whole numbers.
  size_t category_count_ = 0;
  std::vector<uint64_t> formula_;  // Its values for SampleCounts(), or empty.
};

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_PLURAL_FORMS_H_
