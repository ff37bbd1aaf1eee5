#ifndef WEFT_TEXT_TOKENIZE_MAPPED_TEXT_H_
#define WEFT_TEXT_TOKENIZE_MAPPED_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "text/text_processor.h"

namespace weft {

// Bytes [begin, end) of a text.
struct ByteRange {
  size_t begin = 0;
  size_t end = 0;

  absl::string_view In(absl::string_view text) const { return text.substr(begin, end - begin); }
};

struct TextEdit {
  size_t offset = 0;
  size_t size = 0;
  std::string replacement;
};

// A text that is edited, and still knows where each byte stood in the user's own.
class MappedText {
 public:
  void Reset(absl::string_view original);

  // `edits` are in order, and do not overlap.
  void Apply(const std::vector<TextEdit>& edits);
  void ComposeAccents();

  absl::string_view original() const { return origins_.empty() ? text : original_; }

  // Where the bytes of `part`, which lies in `text`, came from.
  ByteRange Origin(absl::string_view part) const;

  std::string text;

 private:
  // Both are empty until the first edit. There is an origin for each byte, and one for the end.
  std::string original_;
  std::vector<uint32_t> origins_;
};

// Turns spans that count the bytes of `text` into spans that count its code points.
void CountCodePoints(absl::string_view text, std::vector<TextSpan>& spans);

inline TextSpan ByteSpan(ByteRange range, size_t shift = 0) {
  return {static_cast<int32_t>(range.begin + shift), static_cast<int32_t>(range.end + shift)};
}

}  // namespace weft

#endif  // WEFT_TEXT_TOKENIZE_MAPPED_TEXT_H_
