#ifndef WEFT_TEXT_MEMORY_ADAPTATION_H_
#define WEFT_TEXT_MEMORY_ADAPTATION_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "text/alignment.h"
#include "text/text_processor.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// Links the model's tokens of a source and a target. Must be thread-safe.
using TokenLinker = std::function<Links(std::vector<std::string>, std::vector<std::string>)>;

Links LinkTokens(const TokenLinker& linker, const AnalyzedText& source, const AnalyzedText& target);

// Whether two texts have tags of the same kinds around the same tokens.
bool HaveTagsAlike(const AnalyzedText& a, const AnalyzedText& b);

// Makes the stored `target` of `source` a translation of `query`, which has the same MemoryKey().
// It gets the query's spans, numbers, tags, accelerator, escapes, case and final punctuation.
// Nothing if that cannot be done safely, as when the target spells out a number that has changed,
// or the new number takes another plural form. `count_in_words`: the target may lack the count.
std::optional<std::string> AdaptTranslation(const TextProcessor& processor,
                                            const TokenLinker& linker, const AnalyzedText& query,
                                            const AnalyzedText& source, const AnalyzedText& target,
                                            bool count_in_words = false);

}  // namespace weft

#endif  // WEFT_TEXT_MEMORY_ADAPTATION_H_
