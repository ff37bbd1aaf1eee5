#ifndef WEFT_TEXT_STORED_TERMS_H_
#define WEFT_TEXT_STORED_TERMS_H_

#include <vector>

#include "base/storage/part.h"
#include "text/text_processor.h"

namespace weft {

// Where a saved TextProcessor has its glossary.
inline constexpr char kGlossaryScope[] = "glossary";

void SaveTerms(absl::Span<const Term> terms, const PartWriter& part);
absl::StatusOr<std::vector<Term>> LoadTerms(const PartReader& part);

}  // namespace weft

#endif  // WEFT_TEXT_STORED_TERMS_H_
