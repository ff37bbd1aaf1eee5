#include "io/line_reader.h"

#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "base/random.h"
#include "base/utf8.h"
#include "io/normalize.h"
#include "io/unpack.h"
#include "tests/support/archives.h"
#include "tests/support/support.h"
#include "text/tokens.h"

namespace weft {
namespace {

using Lines = std::vector<std::string>;

absl::StatusOr<Lines> LinesOf(const std::string& bytes, const InputOptions& options = {}) {
  LineReader reader(Decompress(BytesOf("in", bytes)), options);
  Lines lines;
  while (reader.Next()) lines.emplace_back(reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  return lines;
}

std::string Utf16Bytes(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(LineReader, TakesMarksLineEndingsAndDecomposedAccents) {
  for (const char* bytes : {"café\n\nthé\n", "café\n\nthé", "\uFEFFcafé\r\n\r\nthé\r\n",
                            "cafe\u0301\n\n\uFEFFthe\u0301\r"}) {
    EXPECT_EQ(Must(LinesOf(bytes)), (Lines{"café", "", "thé"})) << bytes;
  }
  EXPECT_EQ(Must(LinesOf("")), Lines{});
  EXPECT_EQ(Must(LinesOf("\uFEFF")), Lines{});
  EXPECT_EQ(Must(LinesOf("\n")), Lines{""});
  InputOptions verbatim;
  verbatim.normalize = false;
  EXPECT_EQ(Must(LinesOf("e\u0301", verbatim)), Lines{"e\u0301"});
}

TEST(LineReader, CarriageReturnsEndTheLinesOfAFileWithoutNewlines) {
  EXPECT_EQ(Must(LinesOf("café\r\rthé\r")), (Lines{"café", "", "thé"}));
  std::string text;
  for (int i = 0; i < 30'000; ++i) text += "a cat\r";
  InputOptions options;
  options.max_line_bytes = 10;
  EXPECT_EQ(Must(LinesOf(text + "a cat", options)), Lines(30'001, "a cat"));
}

TEST(LineReader, OnlyANewlineEndsALine) {
  const std::string line =
      "a\u2028b\xC2\x85"
      "c\rd\fe\vf";
  EXPECT_EQ(Must(LinesOf(line + "\n")), Lines{line});
  EXPECT_EQ(SplitTokens(line), (Lines{"a", "b", "c", "d", "e", "f"}));
}

TEST(LineReader, TakesUtf16ByItsMarkOrByName) {
  const std::vector<std::pair<std::u16string, Lines>> cases = {
      {u"café 😀\r\nthé", {"café 😀", "thé"}},
      {u"привет мир\nда\n", {"привет мир", "да"}},
      {u"一番上です。\n統一\n", {"一番上です。", "統一"}},
      {u"one line", {"one line"}}};
  for (const auto& [text, lines] : cases) {
    for (const bool big_endian : {false, true}) {
      EXPECT_EQ(Must(LinesOf(Utf16Bytes(u"\uFEFF" + text, big_endian))), lines);
      EXPECT_EQ(Must(LinesOf(Utf16Bytes(text, big_endian), {big_endian ? "UTF-16BE" : "UTF-16LE"})),
                lines);
      EXPECT_TRUE(FailsWith(LinesOf(Utf16Bytes(text, big_endian)), {"in:", "--encoding"}));
    }
  }
  EXPECT_TRUE(FailsWith(LinesOf(std::string("a\nb\0c\n", 6)), {"in:2", "NUL", "--encoding"}));
  EXPECT_TRUE(FailsWith(LinesOf(Utf16Bytes(u"\uFEFFa\nb", false) + "x"), {"in:2", "UTF-16"}));
}

TEST(LineReader, ReadsACodePageOnlyWhenTold) {
  const std::string bytes = "plain\ncaf\xE9 \x93x\x94\n";
  EXPECT_TRUE(FailsWith(LinesOf(bytes), {"in:2", "--encoding"}));
  EXPECT_EQ(Must(LinesOf(bytes, {"latin1"})), (Lines{"plain", "café “x”"}));
  EXPECT_EQ(Must(LinesOf("\x93\xFA\x96\x7B", {"Shift_JIS"})), Lines{"日本"});
  EXPECT_EQ(Must(LinesOf("café", {"windows-1252"})), Lines{"cafÃ©"}) << "the flag is obeyed";
  EXPECT_EQ(Must(LinesOf("\uFEFFcafé", {"windows-1252"})), Lines{"café"}) << "a mark decides";
  EXPECT_EQ(Must(LinesOf("+/v8 is text")), Lines{"+/v8 is text"});
  EXPECT_TRUE(FailsWith(LineReader::Open("-", {"klingon"}), {"unknown encoding", "klingon"}));
}

TEST(LineReader, ReportsABadLineAndReadsOn) {
  for (const auto& [encoding, bytes] : std::vector<std::pair<std::string, std::string>>{
           {"", "a\nb\xE9\nc\n"},
           {"", std::string("a\nb\0\nc\n", 7)},
           {"Shift_JIS", "a\nb\x93\nc\n"},
           {"UTF-16LE", Utf16Bytes(u"a\nb\xD800\nc\n", false)}}) {
    LineReader reader =
        LineReader::FromBytes("in", bytes, InputOptions{encoding}.With(BadLines::kReport));
    for (const std::string line : {"a", "b\uFFFD", "c"}) {
      ASSERT_TRUE(reader.Next());
      EXPECT_EQ(reader.line(), line) << encoding;
      const absl::Status fault = reader.TakeFault();
      EXPECT_TRUE(line[0] == 'b' ? FailsWith(fault, {"in:2", "--encoding"}) : IsOk(fault));
    }
    EXPECT_FALSE(reader.Next());
    EXPECT_OK(reader.status());
  }
}

TEST(LineReader, SkipsAtMostOneBadLineInAHundred) {
  const InputOptions options = InputOptions().With(BadLines::kSkipFew);
  const std::string start = "a\n\xE9\n\xE8\n";
  EXPECT_EQ(Must(LinesOf(start + std::string(197, '\n'), options)).size(), 200);
  EXPECT_TRUE(FailsWith(LinesOf(start + std::string(196, '\n'), options), {"in:2", "--encoding"}));
}

TEST(LineReader, DecompressesAndNoticesDamage) {
  Random random(1);
  Lines lines;
  std::string text;
  while (text.size() < 400'000) {
    lines.push_back(absl::StrCat("é", random.Next(), std::string(random.Below(40), 'x')));
    absl::StrAppend(&text, lines.back(), "\n");
  }
  for (const int filter :
       {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD}) {
    SCOPED_TRACE(filter);
    const auto pack = [&](const std::string& bytes) { return Compressed(bytes, filter); };
    const TempDir folder;
    const std::string packed = pack(text);
    EXPECT_EQ(Must(ReadLines(folder.Write("no-extension", packed))), lines);
    EXPECT_EQ(Must(LinesOf(pack("a\nb") + pack("c\n"))), (Lines{"a", "bc"}));
    EXPECT_EQ(Must(LinesOf(pack(Utf16Bytes(u"\uFEFFé\n", false)))), Lines{"é"});
    EXPECT_EQ(Must(LinesOf(pack(""))), Lines{});
    EXPECT_TRUE(FailsWith(LinesOf(packed.substr(0, packed.size() - 3)), {"in:", "cut short"}));
    // The bzip2 program also ignores what follows its data.
    EXPECT_EQ(LinesOf(packed + "trailing rubbish").ok(), filter == ARCHIVE_FILTER_BZIP2);
  }
  std::string wrong_checksum = Compressed(text);
  wrong_checksum[wrong_checksum.size() - 8] ^= 1;
  EXPECT_TRUE(FailsWith(LinesOf(wrong_checksum), {"in:", "damaged"}));
}

TEST(LineReader, SaysWhatItCannotRead) {
  const TempDir folder;
  EXPECT_TRUE(FailsWith(ReadLines(folder.Path("absent")), {"absent", "No such file"}));
  EXPECT_TRUE(FailsWith(ReadLines(folder.Path()), {"folder"}));
  EXPECT_TRUE(FailsWith(LinesOf("PK\x03\x04...."), {"zip", "CSV"}));
  EXPECT_TRUE(FailsWith(LinesOf("BZh91AY&SY...."), {"damaged"}));
  EXPECT_TRUE(FailsWith(LinesOf(ArchiveOf({{"a", "text\n"}}, ARCHIVE_FORMAT_TAR_USTAR)),
                        {"tar", "unpack it"}));
  const std::string mustard = std::string(256, ' ') + "mustard";
  EXPECT_EQ(Must(LinesOf(mustard)), Lines{mustard}) << "a tar file has \"ustar\" there";
}

TEST(LineReader, RefusesALongLineWithoutReadingIt) {
  const InputOptions options = {"", 10};
  EXPECT_EQ(Must(LinesOf("0123456789\r\n", options)), Lines{"0123456789"});
  EXPECT_TRUE(FailsWith(LinesOf("ok\n0123456789x\n", options), {"in:2", "longer than 10 bytes"}));
  EXPECT_TRUE(FailsWith(ReadLines("/dev/zero"), {":1", "longer than"}));
}

TEST(LineReader, GivesALineOfAPipeAsSoonAsItArrives) {
  int ends[2];
  ASSERT_EQ(pipe(ends), 0);
  LineReader reader = Must(LineReader::Open(absl::StrCat("/dev/fd/", ends[0])));
  EXPECT_FALSE(reader.Ready());
  ASSERT_EQ(write(ends[1], "a\nb", 3), 3);
  ASSERT_TRUE(reader.Ready());
  ASSERT_TRUE(reader.Next());
  EXPECT_FALSE(reader.Ready());
  EXPECT_EQ(reader.line(), "a");
  close(ends[1]);
  close(ends[0]);
  ASSERT_TRUE(reader.Next());
  EXPECT_EQ(reader.line(), "b");
  EXPECT_FALSE(reader.Next());
  EXPECT_OK(reader.status());
}

TEST(LineReader, CutsPiecesBetweenCharacters) {
  std::string text = "a\r\nb";
  for (int i = 0; i < 500'000; ++i) text += "日é";
  LineReader reader = LineReader::FromBytes("in", text, {"", 10});
  EXPECT_EQ(reader.Peek(2), "a\r");
  std::string joined;
  while (reader.NextPiece()) absl::StrAppend(&joined, reader.line());
  EXPECT_OK(reader.status());
  EXPECT_TRUE(joined == text);
  EXPECT_EQ(reader.line_number(), 2);
}

TEST(Normalize, TheQuickTestNeverPassesWhatIcuWouldChange) {
  size_t passed = 0;
  for (int code = 0; code < 0x1000000; ++code) {
    const char bytes[] = {static_cast<char>(code >> 16), static_cast<char>(code >> 8),
                          static_cast<char>(code)};
    // All that follows "e" in two bytes, and the three-byte characters.
    if (bytes[0] != 'e' && (code >> 20) != 0xE) {
      code |= 0xFFFF;
      continue;
    }
    if (!IsPlainlyNormalized({bytes, 3})) continue;
    ++passed;
    const std::string slow = std::string(bytes, 3) + " ω";  // Greek goes to ICU.
    ASSERT_TRUE(IsValidUtf8(slow)) << code;
    ASSERT_EQ(Normalize(slow), slow) << code;
  }
  EXPECT_GT(passed, 40'000);
}

TEST(Normalize, SeesAMarkOrABrokenCharacterAnywhereInALongLine) {
  for (size_t at = 0; at <= 100; ++at) {
    const auto with = [&](const char* bytes) { return std::string(100, 'e').insert(at, bytes); };
    EXPECT_TRUE(IsPlainlyNormalized(with("\u00e9\u2026"))) << at;
    EXPECT_FALSE(IsPlainlyNormalized(with("\u0301"))) << at;
    EXPECT_FALSE(IsPlainlyNormalized(with("\xC3") + "e\xA9")) << at;
  }
}

}  // namespace
}  // namespace weft
