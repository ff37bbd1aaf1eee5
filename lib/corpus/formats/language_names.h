#ifndef WEFT_CORPUS_FORMATS_LANGUAGE_NAMES_H_
#define WEFT_CORPUS_FORMATS_LANGUAGE_NAMES_H_

#include <string>

#include "absl/strings/string_view.h"

namespace weft {

// The tag that a label such as "fr_FR", "French (Canada)", "French_France" or "Französisch" stands
// for, or "". The names of `source` and `target` are known in every language that ICU has. Those of
// other languages are known in English, in the language itself, and in those two.
std::string LanguageOfLabel(absl::string_view label, absl::string_view source,
                            absl::string_view target);

// Whether `label` is the name of any language in any language. This is slow.
bool IsAnyLanguageName(absl::string_view label);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_LANGUAGE_NAMES_H_
