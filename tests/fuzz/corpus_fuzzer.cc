// Parallel text of every format, two files, and glossaries.

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "base/utf8.h"
#include "cli/json.h"
#include "corpus/corpus_builder.h"
#include "corpus/formats/cells.h"
#include "corpus/glossary.h"
#include "io/normalize.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/archives.h"
#include "tests/support/read_corpus.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

std::string AsTmx(const std::vector<TextPair>& pairs) {
  const auto variant = [](const char* language, const std::string& text) {
    return absl::StrCat("<tuv xml:lang='", language, "'><seg>",
                        absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}),
                        "</seg></tuv>");
  };
  std::string file = "<tmx><body>\n";
  for (const TextPair& pair : pairs) {
    absl::StrAppend(&file, "<tu>", variant("fr", pair.target), variant("en", pair.source), "</tu>");
  }
  return file + "</body></tmx>";
}

std::string AsPo(const std::vector<TextPair>& pairs) {
  const auto quoted = [](const std::string& text) {
    return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}}), "\"\n");
  };
  std::string file = "msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=UTF-8\\n\"\n";
  for (const TextPair& pair : pairs) {
    absl::StrAppend(&file, "msgid ", quoted(pair.source), "msgstr ", quoted(pair.target));
  }
  return file;
}

std::string AsCsv(const std::vector<TextPair>& pairs) {
  const auto quoted = [](const std::string& text) {
    return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
  };
  std::string file = "English text,French text\r\n";
  for (const TextPair& pair : pairs) {
    absl::StrAppend(&file, quoted(pair.source), ",", quoted(pair.target), "\r\n");
  }
  return file;
}

std::string AsJsonLines(const std::vector<TextPair>& pairs) {
  std::string file;
  for (const TextPair& pair : pairs) {
    absl::StrAppend(&file, "{\"fr\": ", JsonString(pair.target),
                    ", \"en\": ", JsonString(pair.source), "}\n");
  }
  return file;
}

// Whether every format can hold the text, and gives it no meaning of its own.
bool IsOrdinarySide(const std::string& text) {
  return !text.empty() && TrimSpace(text) == text && EscapeControls(text) == text &&
         !absl::StrContains(text, "\uFFFE") && !absl::StrContains(text, "\uFFFF") &&
         text != "translator-credits" && text != "English text" && !IsErrorValue(text) &&
         WithoutGuard(text, false) == text;
}

// What was read comes back from a file of another format.
void CheckRewritten(std::vector<TextPair> pairs, size_t choice) {
  const auto is_odd = [](const TextPair& pair) {
    return !IsOrdinarySide(pair.source) || !IsOrdinarySide(pair.target);
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_odd), pairs.end());
  constexpr std::array kWriters = {AsTmx, AsPo, AsCsv, AsJsonLines};
  const std::string path = ScratchFile("rewritten", kWriters[choice % kWriters.size()](pairs));
  const ParallelText again = Must(ReadParallelFiles({path}, "en", "fr"));
  const auto same = [](const TextPair& a, const TextPair& b) {
    return a.source == b.source && a.target == b.target;
  };
  FUZZ_CHECK(std::equal(pairs.begin(), pairs.end(), again.pairs.begin(), again.pairs.end(), same));
}

void CheckPairs(const ParallelText& text) {
  for (const TextPair& pair : text.pairs) {
    FUZZ_CHECK(pair.file < text.files.size() && pair.line > 0);
    for (const std::string* side : {&pair.source, &pair.target}) {
      FUZZ_CHECK(IsValidUtf8(*side) && Normalize(*side) == *side);
    }
  }
}

void FuzzPairFile(absl::string_view bytes, const char* source, const char* target,
                  const InputOptions& options = {}) {
  const std::string path = ScratchFile("corpus", bytes);
  const absl::StatusOr<ParallelText> text = ReadParallelFiles({path}, source, target, options);
  if (!Accepted(text.status(), path)) return;
  CheckPairs(*text);
  CheckRewritten(text->pairs, bytes.size());
  const absl::StatusOr<ParallelText> forms = ReadCorpus(
      {"", "", {path}, source, target, options, /*is_glossary=*/false, /*plural_forms=*/true});
  if (Accepted(forms.status(), path)) CheckPairs(*forms);
}

// A mutation would break an archive's checksums, so the input is a workbook's parts, between form
// feeds.
void FuzzWorkbook(absl::string_view input) {
  const std::vector<absl::string_view> parts = absl::StrSplit(input, '\f');
  constexpr std::array kNames = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/strings.xml",
                                 "xl/sheet.xml", "xl/styles.xml"};
  std::map<std::string, std::string> members;
  for (size_t i = 0; i < std::min(parts.size(), kNames.size()); ++i) {
    members[kNames[i]] = std::string(parts[i]);
  }
  FuzzPairFile(ArchiveOf(members), "en", "fr");
}

void FuzzTwoFiles(absl::string_view input) {
  const std::string source = ScratchFile("side.1", SplitFiles(input).first);
  const std::string target = ScratchFile("side.2", SplitFiles(input).second);
  const absl::StatusOr<ParallelText> text = ReadLinePairs(source, target);
  if (!Accepted(text.status(), ScratchPath("side."))) return;
  CheckPairs(*text);
  FUZZ_CHECK(text->pairs.size() == std::min(Must(ReadLines(source)).size(),
                                            Must(ReadTokenizedCorpus(target)).sentences.size()));
  CheckRewritten(text->pairs, input.size());
}

void FuzzGlossary(absl::string_view bytes) {
  const std::string path = ScratchFile("glossary", bytes);
  const absl::StatusOr<std::vector<Term>> terms = ReadGlossary({path}, "en", "fr");
  if (!Accepted(terms.status(), path)) return;
  Must(TextProcessor::Train({"en", "fr", true}, {}, *terms, 1));
}

}  // namespace

void FuzzCorpus(absl::string_view input) {
  InputOptions legacy;
  legacy.encoding = "windows-1252";
  legacy.max_line_bytes = 500;
  switch (TakeChoice(input, 7)) {
    case 0:
      return FuzzPairFile(input, "en", "fr");
    case 1:
      return FuzzPairFile(input, "fr-CA", "en");
    case 2:
      return FuzzPairFile(input, "", "");
    case 3:
      return FuzzPairFile(input, "en", "fr", legacy);
    case 4:
      return FuzzTwoFiles(input);
    case 5:
      return FuzzGlossary(input);
    default:
      return FuzzWorkbook(input);
  }
}

}  // namespace weft
