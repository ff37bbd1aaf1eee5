#include "io/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"

namespace weft {
namespace {

struct ByteOrderMark {
  absl::string_view bytes;
  const char* encoding;
};

constexpr std::array<ByteOrderMark, 5> kByteOrderMarks = {{{{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                                                           {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                                                           {"\xFF\xFE", "UTF-16LE"},
                                                           {"\xFE\xFF", "UTF-16BE"},
                                                           {"\xEF\xBB\xBF", ""}}};

// How many characters beyond ASCII `start` holds; nothing if it is not the start of UTF-8 text.
std::optional<size_t> CountUtf8Sequences(absl::string_view start) {
  constexpr size_t kCutSample = 4096;  // A longer sample may end inside a character.
  size_t count = 0;
  for (size_t at = 0; at < start.size();) {
    const size_t length = Utf8Length(start.substr(at));
    if (length == 0) {
      return start.size() >= kCutSample && start.size() - at < 4 ? std::optional(count)
                                                                 : std::nullopt;
    }
    count += length > 1 ? 1 : 0;
    at += length;
  }
  return count;
}

// Text in any script has some ASCII, which in UTF-16 puts zeros on one side of the units.
bool LooksLikeUtf16(absl::string_view start, size_t high_byte) {
  size_t ascii = 0;
  size_t reversed = 0;
  size_t newlines = 0;
  for (size_t at = 0; at + 1 < start.size(); at += 2) {
    const char high = start[at + high_byte];
    const char low = start[at + 1 - high_byte];
    ascii += high == 0 && low != 0 ? 1 : 0;
    reversed += low == 0 ? 1 : 0;
    newlines += high == 0 && low == '\n' ? 1 : 0;
  }
  const size_t newline_bytes = std::count(start.begin(), start.end(), '\n');
  if (2 * newlines > newline_bytes) return true;
  // There are no newlines to go by, or the script's own characters hold that byte.
  if (newline_bytes > 0 && CountUtf8Sequences(start)) return false;
  return ascii > 2 * reversed && 32 * ascii >= start.size();
}

bool HasOneByteCharacters(const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  UConverter* converter = ucnv_open(encoding.c_str(), &error);
  const bool one_byte = U_SUCCESS(error) && ucnv_getMaxCharSize(converter) == 1;
  ucnv_close(converter);
  return one_byte;
}

}  // namespace

Transcoder::Transcoder(std::string encoding, UConverter* converter)
    : encoding_(std::move(encoding)), converter_(converter, ucnv_close) {}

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
    return absl::InvalidArgumentError(absl::StrCat(
        "unknown encoding ", Quote(encoding), "; use a name such as windows-1252 or Shift_JIS"));
  }
  ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &error);
  return Transcoder(encoding, converter);
}

absl::Status Transcoder::Append(absl::string_view bytes, bool last, std::string& out) {
  // No encoding makes more than two UTF-16 units of a byte; the rest is for one held over.
  std::u16string units(2 * bytes.size() + 16, u'\0');
  char16_t* end = units.data();
  const char* input = bytes.data();
  UErrorCode error = U_ZERO_ERROR;
  ucnv_toUnicode(converter_.get(), &end, units.data() + units.size(), &input,
                 bytes.data() + bytes.size(), nullptr, static_cast<UBool>(last), &error);
  const auto count = static_cast<int32_t>(end - units.data());
  const size_t size = out.size();
  out.resize(size + 3 * count);
  int32_t written = 0;
  UErrorCode second_error = U_ZERO_ERROR;
  u_strToUTF8(out.data() + size, 3 * count, &written, units.data(), count, &second_error);
  out.resize(U_SUCCESS(second_error) ? size + written : size);
  if (U_SUCCESS(error) && U_SUCCESS(second_error)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("not valid ", encoding_, "; name the file's encoding with --encoding"));
}

std::string DetectEncoding(absl::string_view start, const std::string& named) {
  for (const ByteOrderMark& mark : kByteOrderMarks) {
    if (absl::StartsWith(start, mark.bytes)) return mark.encoding;
  }
  const auto is = [&](const char* name) { return ucnv_compareNames(named.c_str(), name) == 0; };
  if (is("UTF-16LE") || is("UTF-16BE") || is("UTF-32LE") || is("UTF-32BE")) return named;
  if (absl::StrContains(start, '\0')) {
    if (LooksLikeUtf16(start, 1)) return "UTF-16LE";
    if (LooksLikeUtf16(start, 0)) return "UTF-16BE";
  }
  if (named.empty() || is("UTF-8") || is("UTF-8-sig") || is("ASCII") || is("US-ASCII")) return "";
  // A few characters of a two-byte code page can pass for UTF-8 by chance.
  const size_t sequences = CountUtf8Sequences(start).value_or(0);
  return sequences >= 8 || (sequences > 0 && HasOneByteCharacters(named)) ? "" : named;
}

bool NeedsMoreToDetectEncoding(absl::string_view start) {
  if (start.size() < 2) return start != "\n";
  return std::any_of(kByteOrderMarks.begin(), kByteOrderMarks.end(), [&](const ByteOrderMark& m) {
    return start.size() < m.bytes.size() && absl::StartsWith(m.bytes, start);
  });
}

}  // namespace weft
