// ClassMap::Read(): the class maps that other tools write.

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "classes/class_map.h"
#include "text/tokens.h"

namespace weft {
namespace {

enum class MapFormat : uint8_t { kMkcls, kBrown, kSrilm, kTags };

struct MapFormatInfo {
  MapFormat format;
  const char* name;
  const char* shape;
};

constexpr MapFormatInfo kMapFormats[] = {
    {MapFormat::kMkcls, "mkcls", "word<TAB>number, and perhaps a count"},
    {MapFormat::kBrown, "brown", "bits<TAB>word<TAB>count"},
    {MapFormat::kSrilm, "srilm", "a class, perhaps a probability, and one word"},
    {MapFormat::kTags, "tags", "word<TAB>tag, and perhaps a count"},
};

using MapFields = std::vector<absl::string_view>;

MapFields SplitMapLine(absl::string_view line) {
  MapFields fields;
  AppendTokens(line, fields);
  return fields;
}

bool MadeOf(absl::string_view text, absl::string_view characters) {
  return text.find_first_not_of(characters) == absl::string_view::npos;
}
bool IsWholeNumber(absl::string_view text) { return MadeOf(text, "0123456789"); }
bool IsAmount(absl::string_view text) {
  double value = 0;
  return absl::SimpleAtod(text, &value) && std::isfinite(value) && value >= 0;
}

bool HasShape(MapFormat format, const MapFields& fields) {
  if (fields.size() != 2 && fields.size() != 3) return false;
  const bool two = fields.size() == 2;
  switch (format) {
    case MapFormat::kMkcls:
      return IsWholeNumber(fields[1]) && (two || IsAmount(fields[2]));
    case MapFormat::kBrown:
      return !two && MadeOf(fields[0], "01") && IsWholeNumber(fields[2]);
    case MapFormat::kSrilm:
      return two || IsAmount(fields[1]);
    case MapFormat::kTags:
      return two || IsAmount(fields[2]);
  }
  return false;
}

// SRILM separates with spaces and a tagger with tabs; the numbered formats may do either.
bool LooksLike(MapFormat format, absl::string_view line, const MapFields& fields) {
  const bool tabs = line.find('\t') != absl::string_view::npos;
  if (format == (tabs ? MapFormat::kSrilm : MapFormat::kTags)) return false;
  return HasShape(format, fields);
}

absl::Status MapLineError(const std::string& file, size_t index, absl::string_view cause) {
  return absl::InvalidArgumentError(absl::StrCat(file, ":", index + 1, ": ", cause));
}

absl::StatusOr<MapFormatInfo> DetectMapFormat(const std::string& file,
                                              absl::Span<const std::string> lines) {
  std::vector<MapFormatInfo> possible(std::begin(kMapFormats), std::end(kMapFormats));
  for (size_t i = 0; i < lines.size(); ++i) {
    const MapFields fields = SplitMapLine(lines[i]);
    if (fields.empty()) continue;
    const auto ruled_out = [&](const MapFormatInfo& info) {
      return !LooksLike(info.format, lines[i], fields);
    };
    if (std::all_of(possible.begin(), possible.end(), ruled_out)) {
      const char* shape = possible.size() == std::size(kMapFormats)
                              ? "a line of a class map, such as word<TAB>class"
                              : possible.front().shape;
      return MapLineError(file, i, absl::StrCat("expected ", shape, ", found ", Quote(lines[i])));
    }
    possible.erase(std::remove_if(possible.begin(), possible.end(), ruled_out), possible.end());
  }
  // Any numbered map would also pass for tags.
  if (possible.size() > 1 && possible.back().format == MapFormat::kTags) possible.pop_back();
  if (possible.size() == 1) return possible.front();
  return absl::InvalidArgumentError(absl::StrCat(file, ": could be in the ", possible[0].name,
                                                 " or the ", possible[1].name,
                                                 " format; say which with --class-format"));
}

absl::StatusOr<MapFormatInfo> ChooseMapFormat(absl::string_view name, const std::string& file,
                                              absl::Span<const std::string> lines) {
  if (name == "auto") return DetectMapFormat(file, lines);
  for (const MapFormatInfo& info : kMapFormats) {
    if (name == info.name) return info;
  }
  return absl::InvalidArgumentError(absl::StrCat("unknown class map format ", Quote(name)));
}

struct MapEntry {
  absl::string_view word;
  absl::string_view name;
  double votes = 1;
  size_t line = 0;
};

MapEntry ToMapEntry(MapFormat format, const MapFields& fields, size_t line) {
  if (format == MapFormat::kBrown) return {fields[1], fields[0], 1, line};
  const bool srilm = format == MapFormat::kSrilm;
  MapEntry entry = {srilm ? fields.back() : fields[0], srilm ? fields[0] : fields[1], 1, line};
  double amount = 0;
  if (fields.size() == 3 && absl::SimpleAtod(fields[srilm ? 1 : 2], &amount)) entry.votes = amount;
  return entry;
}

// One entry for each word, in the file's order. Of several tags, or several of SRILM's classes, a
// word takes the one with the most votes.
absl::StatusOr<std::vector<MapEntry>> ParseMapEntries(const MapFormatInfo& info,
                                                      const std::string& file,
                                                      absl::Span<const std::string> lines) {
  const bool strict = info.format == MapFormat::kMkcls || info.format == MapFormat::kBrown;
  std::vector<MapEntry> entries;
  absl::flat_hash_map<absl::string_view, size_t> positions;
  absl::flat_hash_map<std::pair<absl::string_view, absl::string_view>, double> votes;
  for (size_t i = 0; i < lines.size(); ++i) {
    const MapFields fields = SplitMapLine(lines[i]);
    if (fields.empty()) continue;
    if (!HasShape(info.format, fields)) {
      return MapLineError(file, i,
                          absl::StrCat("expected ", info.shape, ", found ", Quote(lines[i])));
    }
    MapEntry entry = ToMapEntry(info.format, fields, i);
    if (!strict) entry.votes = votes[{entry.word, entry.name}] += entry.votes;
    const auto [position, added] = positions.try_emplace(entry.word, entries.size());
    if (added) entries.push_back(entry);
    MapEntry& kept = entries[position->second];
    if (strict && kept.name != entry.name) {
      return MapLineError(file, i,
                          absl::StrCat(Quote(entry.word), " has two classes: ", Quote(entry.name),
                                       " here and ", Quote(kept.name), " on line ", kept.line + 1));
    }
    if (entry.votes > kept.votes) kept = entry;
  }
  return entries;
}

// The map of the listed words alone, which can tell the suffix class of the others.
ClassMap MapOfEntries(absl::Span<const MapEntry> entries) {
  VocabularyBuilder words;
  std::vector<std::string> names(kFirstWord);
  for (const MapEntry& entry : entries) {
    if (words.Add(entry.word) == names.size()) names.emplace_back(entry.name);
  }
  return ClassMap::FromNames(words.Build(), std::vector<uint64_t>(names.size(), 1), names);
}

absl::Status NameUnlistedWords(const std::string& file, absl::Span<const MapEntry> entries,
                               const Vocabulary& words, std::vector<std::string>& names) {
  std::vector<WordId> unlisted;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    if (names[word].empty()) unlisted.push_back(word);
  }
  if (unlisted.empty()) return absl::OkStatus();
  const std::string example = Quote(words.Word(unlisted.front()));
  if (unlisted.size() == words.size() - kFirstWord) {
    return absl::InvalidArgumentError(absl::StrCat(
        file, ": has a class for no word of the text, such as ", example, "; see --class-format"));
  }
  const ClassMap listed = MapOfEntries(entries);
  // A numbered map stays numbered, so that it can be written and read again.
  std::string spare = absl::StrCat(listed.size());
  while (listed.names().Find(spare) != kUnknownWord) spare += '0';
  const bool by_suffix = listed.SuffixClass("") != kUnknownClass;
  for (const WordId word : unlisted) {
    names[word] = by_suffix ? std::string(listed.Name(listed.GuessClass(words.Word(word)))) : spare;
  }
  LogWarning(absl::StrCat(
      file, ": lacks ", unlisted.size(), " of the text's words, such as ", example,
      by_suffix ? "; they take their suffix class" : "; they share one further class"));
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> ClassFileFormats() {
  std::vector<std::string> names = {"auto"};
  for (const MapFormatInfo& info : kMapFormats) names.emplace_back(info.name);
  return names;
}

absl::StatusOr<ClassMap> ClassMap::Read(const std::filesystem::path& path, const Vocabulary& words,
                                        absl::Span<const uint64_t> counts,
                                        const ClassFileOptions& options) {
  const std::string file = path.string();
  WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> lines, ReadLines(path, options.input));
  if (std::all_of(lines.begin(), lines.end(),
                  [](const std::string& line) { return SplitMapLine(line).empty(); })) {
    return absl::InvalidArgumentError(absl::StrCat(file, ": the class map is empty"));
  }
  WEFT_ASSIGN_OR_RETURN(const MapFormatInfo format, ChooseMapFormat(options.format, file, lines));
  WEFT_ASSIGN_OR_RETURN(const std::vector<MapEntry> entries, ParseMapEntries(format, file, lines));

  std::vector<std::string> names(words.size());
  std::vector<std::pair<std::string, std::string>> others;
  for (const MapEntry& entry : entries) {
    const WordId word = words.Find(entry.word);
    if (word == kUnknownWord) {
      others.emplace_back(entry.word, entry.name);
    } else {
      names[word] = std::string(entry.name);
    }
  }
  WEFT_RETURN_IF_ERROR(NameUnlistedWords(file, entries, words, names));
  return FromNames(words, counts, names, others);
}

}  // namespace weft
