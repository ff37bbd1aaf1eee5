#ifndef WEFT_TEXT_STORED_TEXT_H_
#define WEFT_TEXT_STORED_TEXT_H_

#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/string_view.h"
#include "text/tokenize/analyzer.h"

namespace weft {

// The syntax of a text that is being translated. Text from a memory or a glossary goes into its
// translation, and must not become markup there.
class Surroundings {
 public:
  // For a subflow, `outer` are those of the text around it. `text` must outlive this object.
  explicit Surroundings(const AnalyzedText& text, const Surroundings* outer = nullptr);

  // The stored `translation` of `source`, with an escape for each sign that would be read as
  // markup. Its escapes, placeholders and well-formed tags stay as they are. `target` is the
  // analyzer of its language.
  std::string Escape(absl::string_view source, absl::string_view translation,
                     const Analyzer& target) const;

 private:
  // The signs that need an escape, by syntax. One that the text itself writes bare needs none.
  std::string html_;
  std::string markdown_;
  std::string message_;
  std::string printf_;
  absl::flat_hash_set<absl::string_view> markup_;  // The text's own tags and spans, as written.
};

bool HasLineBreak(absl::string_view text);

// The text without space at its ends, and with a space for each line break.
std::string OnOneLine(absl::string_view text);

}  // namespace weft

#endif  // WEFT_TEXT_STORED_TEXT_H_
