#include "classes/suffix_classes.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "text/spelling.h"

namespace weft {
namespace {

constexpr size_t kLongestFrequentSuffix = 6;

// Shortest first. A suffix leaves at least one character before it.
std::vector<absl::string_view> ProperSuffixes(absl::string_view word) {
  std::vector<absl::string_view> endings = Endings(word, kLongestFrequentSuffix);
  if (!endings.empty() && endings.back().size() == word.size()) endings.pop_back();
  return endings;
}

}  // namespace

std::vector<std::string> StemmerSuffixes(const Vocabulary& words, const Stemmer& stemmer) {
  std::vector<std::string> suffixes(words.size());
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    suffixes[word] = std::string(stemmer.Suffix(words.Word(word)));
  }
  return suffixes;
}

std::vector<std::string> FrequentSuffixes(const Vocabulary& words, size_t limit) {
  absl::flat_hash_map<absl::string_view, int64_t> types;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    for (const absl::string_view suffix : ProperSuffixes(words.Word(word))) ++types[suffix];
  }
  std::vector<std::pair<int64_t, absl::string_view>> ranked;
  ranked.reserve(types.size());
  for (const auto& [suffix, count] : types) ranked.emplace_back(-count, suffix);
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(limit, ranked.size()));
  absl::flat_hash_set<absl::string_view> frequent;
  for (const auto& entry : ranked) frequent.insert(entry.second);

  std::vector<std::string> suffixes(words.size());
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    for (const absl::string_view suffix : ProperSuffixes(words.Word(word))) {
      if (frequent.contains(suffix)) suffixes[word] = std::string(suffix);
    }
  }
  return suffixes;
}

ClassMap SuffixClasses(const Vocabulary& words, absl::Span<const uint64_t> counts,
                       absl::Span<const std::string> suffixes, uint64_t threshold) {
  std::vector<std::string> names(words.size());
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    names[word] = counts[word] > threshold ? absl::StrCat("=", words.Word(word))
                                           : absl::StrCat("-", suffixes[word]);
  }
  return ClassMap::FromNames(words, counts, names);
}

}  // namespace weft
