#ifndef WEFT_TEXT_TOKENIZE_MARKDOWN_H_
#define WEFT_TEXT_TOKENIZE_MARKDOWN_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/tokenize/markup.h"

namespace weft {

// The marks of a text's Markdown, in order, as md4c parses it. In a Markdown document, they hold
// all that is neither prose nor HTML. In any other format, indented lines are prose, and signs that
// ordinary text also uses, as in "2*3*4" or ">= 5", are left alone.
std::vector<Mark> FindMarkdown(absl::string_view text, const MarkOptions& options);

// Equal for two pieces of Markdown that have the same elements inside each other, in any order.
std::vector<uint64_t> MarkdownShape(absl::string_view text);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_MARKDOWN_H_
