#ifndef WEFT_UPSTREAM_MASKED_SENTENCE_H_
#define WEFT_UPSTREAM_MASKED_SENTENCE_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "text/tokenize/token.h"

namespace weft {

// A sentence as another system gets it: without its tags, and with a stand-in such as "X1" for each
// protected span. Systems copy such a word, where they would mangle "%s" or "{name}". Weft puts
// the tags and spans into its own translation, whatever becomes of the stand-ins.
class MaskedSentence {
 public:
  explicit MaskedSentence(absl::Span<const Token> tokens);

  const std::string& text() const { return text_; }

  // `translation` with a span in place of each stand-in. One that is repeated or made up is
  // dropped.
  std::string Unmask(absl::string_view translation) const;

 private:
  std::string text_;
  std::string prefix_;  // Of the stand-ins. No word of the sentence looks like one.
  std::vector<std::string> spans_;
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_MASKED_SENTENCE_H_
