#ifndef WEFT_TEXT_TOKENIZE_ACCELERATOR_H_
#define WEFT_TEXT_TOKENIZE_ACCELERATOR_H_

#include <cstddef>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/pair_spool.h"
#include "text/tokenize/token.h"

namespace weft {

// The sign before a label's shortcut key: "_File", "Save ~As", "E&xit" or "ファイル(_F)".
struct Accelerator {
  size_t offset = 0;  // Of the bytes to take out of the text.
  size_t size = 0;
  char mark = 0;
  std::string key;
};

inline constexpr absl::string_view kAcceleratorMarks = "_~&";

// The marks that this corpus uses so, which for most is none.
std::string LearnAcceleratorMarks(const PairSpool& text);

// `tokenized` is of `text`. A text has one accelerator at most, and "file_name" or "R&D" none.
std::optional<Accelerator> FindAccelerator(absl::string_view text, const TokenizedText& tokenized,
                                           absl::string_view marks);

// Whether what was found is rather the underscore of a name like "user_id", going by the words in
// lower case that `is_known` confirms.
bool IsInIdentifier(absl::string_view text, const Accelerator& accelerator,
                    absl::FunctionRef<bool(absl::string_view)> is_known);

// The stricter test for a mark that the corpus did not use: the text is a short label, and the
// marked word looks like a word, as `is_known` may confirm of one in lower case.
bool IsLikelyAccelerator(absl::string_view text, const TokenizedText& tokenized,
                         const Accelerator& accelerator,
                         absl::FunctionRef<bool(absl::string_view)> is_known);

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_ACCELERATOR_H_
