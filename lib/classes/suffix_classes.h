#ifndef WEFT_CLASSES_SUFFIX_CLASSES_H_
#define WEFT_CLASSES_SUFFIX_CLASSES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "classes/class_map.h"
#include "text/stemmer.h"
#include "text/vocabulary.h"

namespace weft {

// By word id, the suffix that `stemmer` removes.
std::vector<std::string> StemmerSuffixes(const Vocabulary& words, const Stemmer& stemmer);

// By word id, the word's longest suffix among the `limit` that the most word types have.
std::vector<std::string> FrequentSuffixes(const Vocabulary& words, size_t limit);

// A class for each suffix, the empty one too. A word seen more than `threshold` times keeps a
// class of its own, which makes the map a hybrid.
ClassMap SuffixClasses(const Vocabulary& words, absl::Span<const uint64_t> counts,
                       absl::Span<const std::string> suffixes, uint64_t threshold = UINT64_MAX);

}  // namespace weft

#endif  // WEFT_CLASSES_SUFFIX_CLASSES_H_
