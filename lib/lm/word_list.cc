#include "lm/word_list.h"

#include <rapidjson/document.h>

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/status.h"
#include "io/normalize.h"
#include "text/tokens.h"

namespace weft {
namespace {

using WordRow = std::vector<absl::string_view>;

// Not "inf" or "nan", which are words.
bool IsFigure(absl::string_view field) {
  double value = 0;
  return std::any_of(field.begin(), field.end(), absl::ascii_isdigit) &&
         absl::SimpleAtod(field, &value);
}

std::vector<WordRow> WordRows(const std::vector<std::string>& lines) {
  std::vector<WordRow> rows;
  for (const std::string& line : lines) {
    // The CMU toolkit's heading. With one more field, "##" is a word.
    WordRow row = absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
    if (row.size() > 2 && row.front() == "##" && !IsFigure(row[1])) continue;
    if (row.size() > 2 && absl::StartsWith(row.back(), "#fairseq:")) row.pop_back();
    if (!row.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

struct WordColumn {
  size_t width = 0;
  size_t position = 0;
};

// Nearly all rows of a table have the same width, and figures in every column but one.
std::optional<WordColumn> FindWordColumn(const std::vector<WordRow>& rows) {
  std::map<size_t, size_t> widths;
  for (const WordRow& row : rows) ++widths[row.size()];
  const auto [width, count] = *std::max_element(widths.begin(), widths.end(),
                                                [](auto a, auto b) { return a.second < b.second; });
  if (width < 2 || count < 2 || 4 * count < 3 * rows.size()) return std::nullopt;
  std::vector<size_t> words(width);
  for (size_t r = 0; r < rows.size(); ++r) {
    if (rows[r].size() != width || (r == 0 && count > 2)) continue;  // It may be a heading.
    for (size_t c = 0; c < width; ++c) words[c] += IsFigure(rows[r][c]) ? 0 : 1;
  }
  const size_t position = std::max_element(words.begin(), words.end()) - words.begin();
  const size_t figures = std::count(words.begin(), words.end(), 0);
  if (words[position] == 0 || figures + 1 < width) return std::nullopt;
  return WordColumn{width, position};
}

// The key of "word: 12" in Marian's YAML.
std::string YamlKey(absl::string_view key) {
  key.remove_suffix(1);
  if (key.size() < 2 || key.front() != key.back()) return std::string(key);
  const absl::string_view inner = key.substr(1, key.size() - 2);
  if (key.front() == '\'') return absl::StrReplaceAll(inner, {{"''", "'"}});
  if (key.front() != '"') return std::string(key);
  return absl::StrReplaceAll(inner, {{"\\\"", "\""}, {"\\\\", "\\"}});
}

std::vector<std::string> WordsInColumn(const std::vector<WordRow>& rows, WordColumn column) {
  std::vector<std::string> words;
  for (const WordRow& row : rows) {
    // A row is short if its word is white space, or if it has no figures.
    if (row.size() == 1 && !IsFigure(row[0])) words.emplace_back(row[0]);
    if (row.size() < column.width) continue;
    const bool heading = &row == rows.data() && std::none_of(row.begin(), row.end(), IsFigure);
    if (heading) continue;
    words.emplace_back(row[column.position]);
    // A wider row has a phrase, as in "ice cream 8".
    for (size_t more = 1; more <= row.size() - column.width; ++more) {
      if (!IsFigure(row[column.position + more])) words.emplace_back(row[column.position + more]);
    }
  }
  const auto is_key = [](const std::string& word) { return absl::EndsWith(word, ":"); };
  if (std::all_of(words.begin(), words.end(), is_key)) {
    for (std::string& word : words) word = YamlKey(word);
  }
  // Kaldi's symbols for no word, and for backing off.
  if (!words.empty() && words.front() == "<eps>") {
    const auto is_symbol = [](const std::string& word) { return word == "<eps>" || word == "#0"; };
    words.erase(std::remove_if(words.begin(), words.end(), is_symbol), words.end());
  }
  return words;
}

// Nothing if it is not a JSON object, and no words if it is one of another kind.
std::optional<std::vector<std::string>> JsonWords(const std::vector<std::string>& lines) {
  if (lines.empty() || !absl::StartsWith(lines.front(), "{")) return std::nullopt;
  const std::string text = absl::StrJoin(lines, "\n");
  rapidjson::Document object;
  object.Parse<rapidjson::kParseIterativeFlag>(text.data(), text.size());
  if (object.HasParseError() || !object.IsObject()) return std::nullopt;
  std::vector<std::string> words;
  words.reserve(object.MemberCount());
  for (const auto& member : object.GetObject()) {
    if (!member.value.IsNumber()) return std::vector<std::string>();
    words.push_back(Normalize({member.name.GetString(), member.name.GetStringLength()}));
  }
  return words;
}

std::vector<std::string> ListedWords(const std::vector<std::string>& lines,
                                     const std::string& file) {
  if (std::optional<std::vector<std::string>> words = JsonWords(lines)) return *std::move(words);
  const std::vector<WordRow> rows = WordRows(lines);
  if (rows.empty()) return {};
  if (const std::optional<WordColumn> column = FindWordColumn(rows)) {
    LogInfo(absl::StrCat(file, ": the words are read from column ", column->position + 1, " of ",
                         column->width, "; the rest are numbers"));
    return WordsInColumn(rows, *column);
  }
  std::vector<std::string> words;
  words.reserve(rows.size());
  for (const WordRow& row : rows) words.push_back(absl::StrJoin(row, " "));
  return words;
}

}  // namespace

absl::StatusOr<Vocabulary> ReadWordList(const std::string& path, const InputOptions& input) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path, input));
  WEFT_RETURN_IF_ERROR(RefuseLanguageModel(reader));
  std::vector<std::string> lines;
  while (reader.Next()) lines.emplace_back(reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  const std::vector<std::string> listed = ListedWords(lines, reader.name());
  if (listed.empty()) {
    return absl::InvalidArgumentError(
        reader.name() + R"(: the file has no words; give one a line, or JSON of "word": id pairs)");
  }
  VocabularyBuilder words;
  for (const std::string& field : listed) {
    for (const std::string& word : SplitTokens(field)) {
      if (word != "<s>" && word != "</s>" && word != "<unk>" && word != "<UNK>") words.Add(word);
    }
  }
  return words.Build();
}

}  // namespace weft
