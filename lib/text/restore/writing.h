#ifndef WEFT_TEXT_RESTORE_WRITING_H_
#define WEFT_TEXT_RESTORE_WRITING_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/restore/draft.h"
#include "text/restore/tags.h"
#include "text/tokenize/accelerator.h"

namespace weft {

// A surface as a token to show. A token never holds white space, though a span may.
std::string DisplayToken(absl::string_view surface, absl::string_view token);

// Marks the same key if the translation has it, or else its first letter. A script without keys of
// its own, or a text with nothing to mark, gets the key in brackets. `draft` is not empty.
void RestoreAccelerator(const Accelerator& accelerator, const std::string& language, Draft& draft);

// Takes the corpus' `marks` out of the words of scripts without capitals, where models before
// format 3 learnt them as letters.
void DropLearntAccelerators(absl::Span<const Token> source, absl::string_view marks, Draft& draft);

struct DraftWriter {
  absl::FunctionRef<void(size_t word)> word;
  absl::FunctionRef<void(size_t word, absl::string_view space)> space;  // Before that word.
  absl::FunctionRef<void(const Tag&)> tag;
};

// Goes through the words, their spaces and the tags placed among them, in order. A pair hugs its
// words; any other tag has a space on the side where it had one in `text`.
void WriteDraft(const Draft& draft, absl::Span<const PlacedTag> placed, absl::Span<const Tag> tags,
                absl::string_view text, const DraftWriter& write);

}  // namespace weft

#endif  // WEFT_TEXT_RESTORE_WRITING_H_
