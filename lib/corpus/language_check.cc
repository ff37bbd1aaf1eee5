#include "corpus/language_check.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// The letters of a token in lower case. None if it has anything but letters and their marks.
std::u32string LettersOf(absl::string_view token) {
  const std::string lower = ToLower(token, "");
  std::u32string letters;
  Character c;
  for (size_t at = 0; (c = CharacterAt(lower, at)).size > 0; at += c.size) {
    if (!IsWordCharacter(c.code) || IsDigit(c.code) || c.code == '_') return {};
    letters += c.code;
  }
  return letters;
}

// Which runs of `length` letters the words of a vocabulary have.
class KnownSpelling {
 public:
  KnownSpelling(const Vocabulary& words, size_t length) : length_(length) {
    for (WordId id = kFirstWord; id < words.size(); ++id) {
      for (const std::u32string& run : Runs(LettersOf(words.Word(id)))) ++counts_[run];
    }
    double all = 1;
    double once = 1;
    for (const auto& [run, count] : counts_) {
      all += count;
      once += count == 1 ? 1 : 0;
    }
    expected_ = once / all;
  }

  // Whether the share of new runs in `words` is over `margin` higher than in new words of the same
  // language. The fewer the words, the higher it must be.
  bool IsForeign(const std::vector<std::u32string>& words, double margin) const {
    double all = 0;
    double unknown = 0;
    for (const std::u32string& word : words) {
      for (const std::u32string& run : Runs(word)) {
        all += 1;
        unknown += counts_.contains(run) ? 0 : 1;
      }
    }
    return all > 0 && unknown / all > expected_ + margin + 1 / std::sqrt(all);
  }

 private:
  std::vector<std::u32string> Runs(std::u32string word) const {
    if (length_ > 1 && !word.empty()) word = U" " + word + U" ";
    std::vector<std::u32string> runs;
    for (size_t at = 0; at + length_ <= word.size(); ++at) runs.push_back(word.substr(at, length_));
    return runs;
  }

  size_t length_;
  absl::flat_hash_map<std::u32string, int> counts_;
  double expected_;  // The Good-Turing estimate of the share of new runs in a new word.
};

}  // namespace

absl::Status CheckLanguage(const ParallelText& text, Side side, const TextProcessor& processor,
                           const Vocabulary& words) {
  struct Sample {
    const TextPair* first = nullptr;
    std::vector<std::u32string> words;
  };
  std::map<uint32_t, Sample> files;
  const bool is_source = side == Side::kSource;
  for (const TextPair& pair : text.pairs) {
    constexpr size_t kEnoughWords = 100'000;
    Sample& sample = files[pair.file];
    if (sample.words.size() >= kEnoughWords) continue;
    // A name that both sides have is of no language.
    std::set<std::u32string> ignored = {U""};
    for (const std::string& token : processor.Tokenize(is_source ? Side::kTarget : Side::kSource,
                                                       is_source ? pair.target : pair.source))
      ignored.insert(LettersOf(token));
    for (const std::string& token :
         processor.Tokenize(side, is_source ? pair.source : pair.target)) {
      std::u32string letters = LettersOf(token);
      if (ignored.count(letters) != 0) continue;
      sample.words.push_back(std::move(letters));
      if (sample.first == nullptr) sample.first = &pair;
    }
  }
  const KnownSpelling alphabet(words, 1);
  const KnownSpelling spelling(words, 4);
  for (const auto& [file, sample] : files) {
    if (!alphabet.IsForeign(sample.words, 0.4) && !spelling.IsForeign(sample.words, 0.1)) continue;
    const TextSettings& settings = processor.settings();
    return absl::InvalidArgumentError(absl::StrCat(
        text.files[file], ":", sample.first->line, ": the ", is_source ? "sources" : "targets",
        " of this file, such as ", Quote(is_source ? sample.first->source : sample.first->target),
        ", are not in the model's language, ",
        is_source ? settings.source_language : settings.target_language));
  }
  return absl::OkStatus();
}

}  // namespace weft
