#include "text/tokenize/word_breaks.h"

#include <unicode/ubrk.h>
#include <unicode/utext.h>

#include <memory>

namespace weft {

std::vector<size_t> WordLengths(absl::string_view run) {
  UErrorCode error = U_ZERO_ERROR;
  thread_local const std::unique_ptr<UBreakIterator, void (*)(UBreakIterator*)> breaks(
      ubrk_open(UBRK_WORD, "", nullptr, 0, &error), ubrk_close);
  const std::unique_ptr<UText, UText* (*)(UText*)> text(
      utext_openUTF8(nullptr, run.data(), static_cast<int64_t>(run.size()), &error), utext_close);
  if (breaks != nullptr) ubrk_setUText(breaks.get(), text.get(), &error);
  if (breaks == nullptr || U_FAILURE(error)) return {run.size()};
  std::vector<size_t> lengths;
  for (int32_t begin = 0, end = 0; (end = ubrk_next(breaks.get())) != UBRK_DONE; begin = end) {
    lengths.push_back(end - begin);
  }
  return lengths;
}

}  // namespace weft
