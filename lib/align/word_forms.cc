#include "align/word_forms.h"

#include <unicode/translit.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <memory>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "base/hash.h"

namespace weft {
namespace {

constexpr UChar32 kFirstEastAsian = 0x2E80;
constexpr size_t kShortestCognate = 4;
constexpr size_t kLongestCognate = 63;

template <typename Visit>
void ForEachLowerCase(absl::string_view word, Visit visit) {
  const icu::UnicodeString text =
      icu::UnicodeString::fromUTF8({word.data(), static_cast<int32_t>(word.size())});
  for (int32_t i = 0; i < text.length(); i = text.moveIndex32(i, 1)) {
    visit(u_tolower(text.char32At(i)));
  }
}

// ICU's transliterators are slow to make and to run, so each character goes through once.
class Romanizer {
 public:
  std::string Romanize(absl::string_view word) {
    std::string latin;
    ForEachLowerCase(word, [&](UChar32 character) {
      if (character < 0x80) {
        latin += static_cast<char>(character);
        return;
      }
      const auto [entry, added] = letters_.try_emplace(character);
      if (added) entry->second = Transliterate(character);
      latin += entry->second;
    });
    return latin;
  }

 private:
  std::string Transliterate(UChar32 character) {
    icu::UnicodeString text(character);
    // The reading of a Han character says nothing of its translation.
    if (!u_hasBinaryProperty(character, UCHAR_IDEOGRAPHIC)) {
      if (transliterator_ == nullptr) {
        UErrorCode error = U_ZERO_ERROR;
        transliterator_.reset(
            icu::Transliterator::createInstance("Any-Latin; Latin-ASCII", UTRANS_FORWARD, error));
      }
      if (transliterator_ != nullptr) transliterator_->transliterate(text);
    }
    std::string latin;
    return text.toUTF8String(latin);
  }

  std::unique_ptr<icu::Transliterator> transliterator_;
  absl::flat_hash_map<UChar32, std::string> letters_;
};

// Bit-parallel: a zero bit of `row` is a step in the usual table's row. `a` fits in 63 bits.
size_t CommonSubsequenceLength(absl::string_view a, absl::string_view b) {
  uint64_t row = ~uint64_t{0};
  for (const char letter : b) {
    uint64_t matches = 0;
    for (size_t i = 0; i < a.size(); ++i) matches |= static_cast<uint64_t>(a[i] == letter) << i;
    row = (row + (row & matches)) | (row & ~matches);
  }
  return std::bitset<64>(~row).count();
}

}  // namespace

std::vector<WordId> GroupByPrefix(const Vocabulary& words, size_t length) {
  std::vector<WordId> groups = {kUnknownWord, kBeginSentence, kEndSentence};
  absl::flat_hash_map<uint64_t, WordId> first_words;
  for (WordId word = kFirstWord; word < words.size(); ++word) {
    const absl::string_view spelling = words.Word(word);
    const bool whole = !spelling.empty() && absl::ascii_isdigit(spelling.front());
    uint64_t prefix = 0;
    size_t letters = 0;
    ForEachLowerCase(spelling, [&](UChar32 character) {
      if (whole || letters < length) prefix = HashCombine(prefix, character);
      letters += character >= kFirstEastAsian ? 2 : 1;
    });
    groups.push_back(first_words.try_emplace(prefix, word).first->second);
  }
  return groups;
}

LatinSpellings::LatinSpellings(const Vocabulary& words) {
  Romanizer romanizer;
  for (WordId word = 0; word < words.size(); ++word) {
    spellings_.push_back(romanizer.Romanize(words.Word(word)));
    uint64_t pairs = 0;
    char previous = ' ';
    for (const char letter : spellings_.back() + " ") {
      pairs |= uint64_t{1} << HashCombine(static_cast<unsigned char>(previous),
                                          static_cast<unsigned char>(letter)) %
                                  64;
      previous = letter;
    }
    letter_pairs_.push_back(pairs);
  }
}

float LatinSpellings::Similarity(WordId word, const LatinSpellings& other,
                                 WordId other_word) const {
  // Most pairs are dismissed here, for having fewer than three letter pairs in common.
  const uint64_t shared = letter_pairs_[word] & other.letter_pairs_[other_word];
  const uint64_t beyond_one = shared & (shared - 1);
  if ((beyond_one & (beyond_one - 1)) == 0 &&
      letter_pairs_[word] != other.letter_pairs_[other_word]) {
    return 0;
  }
  const std::string& a = spellings_[word];
  const std::string& b = other.spellings_[other_word];
  if (a == b) return 1;
  const size_t shorter = std::min(a.size(), b.size());
  const size_t longer = std::max(a.size(), b.size());
  if (shorter < kShortestCognate || longer > kLongestCognate || 2 * shorter <= longer) return 0;
  const size_t common = CommonSubsequenceLength(a, b);
  return 2 * common > longer ? static_cast<float>(common) / static_cast<float>(longer) : 0;
}

}  // namespace weft
