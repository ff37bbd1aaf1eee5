#ifndef WEFT_CORPUS_FORMATS_LANGUAGE_TAGS_H_
#define WEFT_CORPUS_FORMATS_LANGUAGE_TAGS_H_

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace weft {

// How well a file's language tag serves the one asked for: 0 not at all, 1 as "fr-CA" serves
// "fr-FR", 2 as either serves "fr", 3 exactly. Any tag serves an empty one. None serves one of
// another script, where both say theirs, as "zh-TW" and "zh-Hans" do.
int LanguageFit(absl::string_view wanted, absl::string_view tag);

// Of the tags that serve `wanted`, given with how much text has each, those of the one variety that
// serves it best, so that a model does not mix scripts or regions. With `any_region`, and unless
// `wanted` names one, only scripts are kept apart.
std::set<std::string> ChooseVariety(absl::string_view wanted,
                                    const std::map<std::string, size_t>& counts, bool any_region);

// Whether `text` is a tag such as "fr", "fra", "FR-CA" or "cmn_Hans", of a language that exists.
bool IsLanguageTag(absl::string_view text);

// The two tags of "en-fr", "en-fr_FR", "en-US-fr-FR" or "en > fr".
std::optional<std::array<std::string, 2>> SplitLanguagePair(absl::string_view text);

// Two different positions among `tags` that serve a source and a target best.
std::optional<std::pair<size_t, size_t>> ChooseLanguages(absl::Span<const std::string> tags,
                                                         absl::string_view source,
                                                         absl::string_view target);

}  // namespace weft

#endif  // WEFT_CORPUS_FORMATS_LANGUAGE_TAGS_H_
