#ifndef WEFT_TEXT_TOKENIZE_ESCAPES_H_
#define WEFT_TEXT_TOKENIZE_ESCAPES_H_

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/tokenize/mapped_text.h"

namespace weft {

// What "&amp;", "&#39;" or "&#x27;" at the start of a text stands for.
struct CharacterReference {
  char32_t code = 0;  // May be a surrogate or a control character.
  size_t size = 0;    // 0 if there is none, or if HTML does not know the name.
};
CharacterReference ParseCharacterReference(absl::string_view text);

// The character of two UTF-16 surrogates; 0 if they are not a pair.
char32_t JoinSurrogates(char32_t high, char32_t low);

// How a text spells the characters that its file format does not let it write as they are: as HTML
// does, with a backslash, or as Java's MessageFormat doubles an apostrophe.
class Escapes {
 public:
  // The edits that undo the escapes of `text`, whose spellings this learns. A `document` has
  // only HTML's: the others are in its samples of code.
  std::vector<TextEdit> Undo(absl::string_view text, bool document = false);

  // Adds those that the learnt ones call for, as "&quot;" calls for "&lt;", but for the characters
  // that the text is seen to write `raw`.
  void AddImplied(absl::string_view raw);

  void Set(char32_t code, std::string spelling) { spellings_[code] = std::move(spelling); }

  // Takes the spellings of `other` where this has none.
  void Merge(const Escapes& other);

  // Appends `plain` as the text would spell it.
  void Write(absl::string_view plain, std::string& out) const;

  bool empty() const { return spellings_.empty(); }
  bool Has(char32_t code) const { return spellings_.count(code) != 0; }
  friend bool operator==(const Escapes& a, const Escapes& b) {
    return a.spellings_ == b.spellings_;
  }

 private:
  std::map<char32_t, std::string> spellings_;
  bool html_ = false;
  bool ascii_only_ = false;  // All else is written \uXXXX.
};

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_ESCAPES_H_
