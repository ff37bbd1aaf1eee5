#ifndef WEFT_ENGINES_COMBINED_TERM_FORMS_H_
#define WEFT_ENGINES_COMBINED_TERM_FORMS_H_

#include <string>
#include <vector>

#include "engines/combined/search_models.h"
#include "text/alignment.h"

namespace weft {

// The inflections of a term's translation that the target vocabulary has words for, and that the
// word LM likes best. The translation as it was given is not among them.
std::vector<std::vector<std::string>> OtherTermForms(const SearchModels& models,
                                                     const ForcedSpan& term);

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_TERM_FORMS_H_
