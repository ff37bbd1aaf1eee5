#ifndef WEFT_NBEST_DECODER_MARKS_H_
#define WEFT_NBEST_DECODER_MARKS_H_

#include "absl/strings/string_view.h"

namespace weft {

// Without the spaces, tabs and line ends around it. Any other character may be an LM's word.
absl::string_view StripBlanks(absl::string_view text);

// The part of `text` between the marks that neural decoders put at a sentence's ends: "<s>",
// "</s>", "<pad>" and their like, and language tags such as "fra_Latn", "__fr__" or ">>fra<<".
// What could as well be text, such as "en_US" or HTML's "<s>old</s>", stays unless it stands
// beside another mark or beside SentencePiece's pieces.
absl::string_view WithoutDecoderMarks(absl::string_view text);

}  // namespace weft

#endif  // WEFT_NBEST_DECODER_MARKS_H_
