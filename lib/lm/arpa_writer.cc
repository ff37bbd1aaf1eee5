#include <array>
#include <charconv>
#include <numeric>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/storage/file.h"
#include "lm/arpa.h"

namespace weft {
namespace {

// The fewest digits that read back as the same number.
void AppendArpaNumber(float value, std::string& line) {
  std::array<char, 32> digits;
  line.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
}

// The spelling of each id, such that no reader takes a word for a marker or for two words.
std::vector<std::string> ArpaSpellings(const Vocabulary& names) {
  std::vector<std::string> spellings;
  for (WordId id = 0; id < names.size(); ++id) {
    const absl::string_view word = names.Word(id);
    std::string& spelling = spellings.emplace_back(word);
    const bool is_marker = word == "<s>" || word == "</s>" || word == "<unk>" || word == "<UNK>";
    if (id < kFirstWord || (!is_marker && word.find_first_of(" \t") == word.npos)) continue;
    do {
      spelling = absl::StrReplaceAll(
          spelling, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {" ", "&#32;"}, {"\t", "&#9;"}});
    } while (names.Find(spelling) != kUnknownWord);
    LogWarning(absl::StrCat("the ARPA file has ", Quote(spelling), " for the word ", Quote(word)));
  }
  return spellings;
}

}  // namespace

absl::Status WriteArpa(const NgramModel& ngrams, const Vocabulary& names,
                       const std::filesystem::path& path) {
  WEFT_ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> file, OutputFile::Create(path));
  const std::vector<std::string> spellings = ArpaSpellings(names);
  const absl::Span<const uint64_t> counts = ngrams.counts();
  Progress progress("writing ARPA", std::accumulate(counts.begin(), counts.end(), uint64_t{0}));
  file->Write("\\data\\\n");
  for (size_t i = 0; i < counts.size(); ++i) {
    file->Write(absl::StrCat("ngram ", i + 1, "=", counts[i], "\n"));
  }
  std::string line;
  uint64_t lines = 0;
  for (int length = 1; length <= ngrams.order(); ++length) {
    file->Write(absl::StrCat("\n\\", length, "-grams:\n"));
    ngrams.ForEachNgram(length, [&](WordSpan ngram, float log10, float backoff) {
      line.clear();
      AppendArpaNumber(log10, line);
      for (size_t i = 0; i < ngram.size(); ++i)
        (line += i == 0 ? '\t' : ' ') += spellings[ngram[i]];
      if (length < ngrams.order()) AppendArpaNumber(backoff, line += '\t');
      file->Write(line += '\n');
      if (++lines % 4096 == 0) progress.Advance(4096);
    });
    WEFT_RETURN_IF_ERROR(file->Flush());
  }
  file->Write("\n\\end\\\n");
  return file->Close();
}

}  // namespace weft
