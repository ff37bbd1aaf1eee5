// LineReader, with its encodings and decompression.

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "base/utf8.h"
#include "io/line_reader.h"
#include "io/normalize.h"
#include "io/unpack.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/archives.h"

namespace weft {
namespace {

constexpr absl::string_view kByteOrderMark = "\uFEFF";

struct LinesRead {
  std::vector<std::string> lines;
  bool whole = false;

  friend bool operator==(const LinesRead& a, const LinesRead& b) {
    return a.lines == b.lines && a.whole == b.whole;
  }
};

// Stops early, as a few compressed bytes can hold any number of lines.
LinesRead ReadSomeLines(LineReader reader, const InputOptions& options) {
  constexpr size_t kMostLines = 5000;
  LinesRead read;
  while (read.lines.size() < kMostLines && reader.Next()) {
    const std::string line(reader.line());
    FUZZ_CHECK(reader.Ready() && reader.line() == line);
    FUZZ_CHECK(reader.line_number() == read.lines.size() + 1);
    FUZZ_CHECK(IsValidUtf8(line) && !absl::StrContains(line, '\0') &&
               !absl::StrContains(line, '\n'));
    FUZZ_CHECK(!options.normalize || Normalize(line) == line);
    read.lines.push_back(line);
  }
  read.whole = Accepted(reader.status(), reader.name());
  return read;
}

LinesRead ReadLinesOf(absl::string_view bytes, const InputOptions& options) {
  return ReadSomeLines({Decompress(BytesOf("input", std::string(bytes))), options}, options);
}

// With a byte-order mark.
std::string AsUtf16(absl::string_view text) {
  std::u16string units = u"\uFEFF";
  for (size_t length = 0; !text.empty(); text.remove_prefix(length)) {
    length = Utf8Length(text);
    char32_t code = static_cast<uint8_t>(text[0]) & (length == 1 ? 0x7F : 0x7F >> length);
    for (size_t i = 1; i < length; ++i) code = code << 6 | (text[i] & 0x3F);
    if (code > 0xFFFF) units += static_cast<char16_t>(0xD800 + ((code - 0x10000) >> 10));
    units += static_cast<char16_t>(code > 0xFFFF ? 0xDC00 + (code & 0x3FF) : code);
  }
  return {reinterpret_cast<const char*>(units.data()), 2 * units.size()};
}

// UTF-8 text has the lines that a simple split gives, also as UTF-16.
void CheckPlainText(absl::string_view text, InputOptions options) {
  if (!IsValidUtf8(text) || absl::StrContains(text, '\0')) return;
  if (text.size() + kByteOrderMark.size() > options.max_line_bytes) return;  // The mark counts.
  LinesRead expected = {absl::StrSplit(text, absl::StrContains(text, '\n') ? '\n' : '\r'), true};
  if (expected.lines.back().empty() || expected.lines.back() == kByteOrderMark) {
    expected.lines.pop_back();
  }
  for (std::string& line : expected.lines) {
    line.resize(line.find_last_not_of('\r') + 1);
    while (absl::StartsWith(line, kByteOrderMark)) line.erase(0, kByteOrderMark.size());
  }
  options.normalize = false;
  if (!absl::StartsWith(text, kByteOrderMark)) {
    FUZZ_CHECK(ReadLinesOf(AsUtf16(text), options) == expected);
  }
  options.encoding.clear();
  FUZZ_CHECK(ReadLinesOf(text, options) == expected);
}

void CheckAsUtf8(absl::string_view bytes, const LinesRead& read) {
  FUZZ_CHECK(read.whole == (IsValidUtf8(bytes) && !absl::StrContains(bytes, '\0')));
}

void CheckPieces(absl::string_view bytes, const InputOptions& options, const LinesRead& read) {
  LineReader reader(Decompress(BytesOf("input", std::string(bytes))), options);
  RefuseLanguageModel(reader).IgnoreError();  // It only peeks.
  bool starts_with_returns = false;
  while (reader.line_number() < read.lines.size() && reader.NextPiece()) {
    FUZZ_CHECK(IsValidUtf8(reader.line()));
    starts_with_returns |= reader.line_number() == 1 && absl::StrContains(reader.line(), '\r');
  }
  // Pieces do not end at carriage returns.
  FUZZ_CHECK(reader.line_number() == read.lines.size() || reader.line_number() <= 1 ||
             starts_with_returns);
}

}  // namespace

void FuzzLines(absl::string_view input) {
  constexpr std::array<const char*, 8> kEncodings = {
      "", "windows-1252", "Shift_JIS", "GB18030", "ISO-2022-JP", "UTF-16", "UTF-32BE", "UTF-7"};
  const size_t choice = TakeChoice(input, 4 * kEncodings.size());
  InputOptions options;
  options.encoding = kEncodings[choice % kEncodings.size()];
  options.normalize = choice / kEncodings.size() != 1;
  options.max_line_bytes = choice / kEncodings.size() == 2 ? 20 : 100'000;
  std::string bytes(input);
  // Puts the middle of the input where one block that is read ends, and the next begins.
  const bool padded = choice == 3 * kEncodings.size();
  if (padded) bytes.insert(0, (64 << 10) - bytes.size() / 2 % 1000, 'a');

  const LinesRead read = ReadLinesOf(bytes, options);
  if (padded) return CheckAsUtf8(bytes, read);
  CheckPieces(bytes, options, read);
  // Reporting bad lines gives the same lines before the first of them.
  const LinesRead lenient = ReadLinesOf(bytes, options.With(BadLines::kReport));
  FUZZ_CHECK(lenient.lines.size() >= read.lines.size() &&
             std::equal(read.lines.begin(), read.lines.end(), lenient.lines.begin()));
  if (IsCompressed(bytes) || IsArchive(bytes)) return;
  CheckPlainText(bytes, options);
  const std::string path = ScratchFile("lines.gz", Compressed(bytes));
  FUZZ_CHECK(ReadSomeLines(Must(LineReader::Open(path, options)), options) == read);
}

}  // namespace weft
