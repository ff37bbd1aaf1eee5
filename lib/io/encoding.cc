#include "io/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace weft {

Transcoder::Transcoder(UConverter* converter) : converter_(converter, ucnv_close) {}

absl::StatusOr<Transcoder> Transcoder::Open(const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  UConverter* converter = ucnv_open(encoding.c_str(), &error);
  if (U_SUCCESS(error) && ucnv_getType(converter) == UCNV_LATIN_1) {
    // As on the web: text labelled Latin-1 holds Windows' quotation marks, not C1 controls.
    ucnv_close(converter);
    converter = ucnv_open("windows-1252", &error);
  }
  // ICU passes over control characters in a name, which messages would then show.
  if (U_FAILURE(error) || !std::all_of(encoding.begin(), encoding.end(), absl::ascii_isprint)) {
    ucnv_close(converter);
    return absl::InvalidArgumentError(
        absl::StrCat("unknown encoding ", Quote(encoding),
                     "; give --encoding a name such as UTF-8, windows-1252 or Shift_JIS"));
  }
  ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &error);
  return Transcoder(converter);
}

void Transcoder::Append(absl::string_view bytes, bool last, std::string& out) {
  // No encoding makes more than two UTF-16 units of a byte; the rest is for one held over.
  std::u16string units(2 * bytes.size() + 16, u'\0');
  const char* input = bytes.data();
  const char* const input_end = input + bytes.size();
  do {
    char16_t* end = units.data();
    UErrorCode error = U_ZERO_ERROR;
    ucnv_toUnicode(converter_.get(), &end, units.data() + units.size(), &input, input_end, nullptr,
                   static_cast<UBool>(last), &error);
    icu::UnicodeString(units.data(), static_cast<int32_t>(end - units.data())).toUTF8String(out);
    if (U_FAILURE(error)) out += '\xFF';
  } while (input != input_end);
}

bool Transcoder::from_utf8() const { return ucnv_getType(converter_.get()) == UCNV_UTF8; }

std::string EncodingOfByteOrderMark(absl::string_view start) {
  constexpr size_t kLongestMark = 4;
  UErrorCode error = U_ZERO_ERROR;
  const char* const encoding = ucnv_detectUnicodeSignature(
      start.data(), static_cast<int32_t>(std::min(start.size(), kLongestMark)), nullptr, &error);
  // The mark of UTF-7 is "+/v8", which ordinary text may start with.
  return encoding == nullptr || start[0] == '+' ? "" : encoding;
}

}  // namespace weft
