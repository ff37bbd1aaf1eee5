#include "text/restore/number_placing.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/numbers.h"

namespace weft {
namespace {

// Languages in which a count may well follow its noun.
constexpr absl::string_view kNounFirstLanguages =
    "ja ko zh yue th lo km my bo sw yo ha ig rw ar he";

absl::string_view ArticlesOf(const std::string& language) {
  constexpr std::pair<absl::string_view, absl::string_view> kArticles[] = {
      {"en", "the a an"},
      {"fr", "le la les l' un une des"},
      {"es", "el la los las un una unos unas"},
      {"it", "il lo la i gli le l' un uno una"},
      {"pt", "o a os as um uma"},
      {"ca", "el la els les l' un una"},
      {"de", "der die das den dem ein eine einen"},
      {"nl", "de het een"}};
  for (const auto& [code, articles] : kArticles) {
    if (code == language) return articles;
  }
  return "";
}

class NumberPlacer {
 public:
  NumberPlacer(const SentenceLayout& sentence, const Analyzer& source, const Analyzer& target,
               std::vector<Number> numbers)
      : sentence_(sentence),
        tokens_(sentence.tokens),
        source_(source),
        target_(target),
        numbers_(std::move(numbers)) {}

  void Run(Draft& draft) {
    draft_ = std::move(draft);
    for (const DraftWord& word : draft_) {
      owners_.push_back(word.constraint == nullptr && !DigitsIn(word.token).empty() ? kStray
                                                                                    : kNone);
    }
    std::vector<int> missing(numbers_.size());
    std::iota(missing.begin(), missing.end(), 0);
    for (const bool linked : {true, false}) {
      for (const bool copy : {true, false}) {
        const auto claim = [&](int number) { return Claim(number, linked, copy); };
        missing.erase(std::remove_if(missing.begin(), missing.end(), claim), missing.end());
      }
    }
    for (const int number : missing) Insert(number);
    if (!numbers_.empty()) DropStrays();
    for (size_t i = 0; i < numbers_.size(); ++i) Settle(static_cast<int>(i));
    PlacePluralCounts();
    MakeWordsAgree();
    PartListedAmounts();
    RespellSigns();
    draft = std::move(draft_);
  }

 private:
  // The owner of a word that is no number of the source's: without digits, and with.
  static constexpr int kNone = -1;
  static constexpr int kStray = -2;

  const Token& Head(const Number& number) const {
    return tokens_[number.begin + (number.sign.empty() ? 0 : 1)];
  }
  bool IsFree(size_t at) const { return owners_[at] < 0 && draft_[at].constraint == nullptr; }

  void Erase(size_t begin, size_t end) {
    draft_.erase(draft_.begin() + begin, draft_.begin() + end);
    owners_.erase(owners_.begin() + begin, owners_.begin() + end);
  }

  void Put(size_t at, DraftWord word, int owner) {
    draft_.insert(draft_.begin() + at, std::move(word));
    owners_.insert(owners_.begin() + at, owner);
  }

  // The source's own spelling, as one word.
  DraftWord Copy(const Number& number) const {
    DraftWord word;
    word.token = Head(number).text;
    word.sources.resize(number.end - number.begin);
    std::iota(word.sources.begin(), word.sources.end(), number.begin);
    return word;
  }

  // The end of the words from `begin` on that have the number's digits, or 0. An amount may be
  // grouped in any way, but "3-5" is not "35".
  size_t MatchEnd(const Number& number, size_t begin) const {
    constexpr size_t kLongestMatch = 7;
    const absl::string_view separator = number.amount ? "" : " ";
    const std::string wanted = DigitsIn(number.written, separator);
    std::string found;
    for (size_t at = begin; at < std::min(draft_.size(), begin + kLongestMatch) && IsFree(at);
         ++at) {
      if (owners_[at] == kNone) {
        if (number.amount && !IsAmong(draft_[at].token, ", . ٫ ٬")) break;
        continue;
      }
      absl::StrAppend(&found, found.empty() ? "" : separator,
                      DigitsIn(draft_[at].token, separator));
      if (found == wanted) return at + 1;
      if (!absl::StartsWith(wanted, found)) break;
    }
    return 0;
  }

  // The engine's "1er", "20e" and "10 h 30" are kept; but separators are not its to choose.
  bool IsFairRewording(const Number& number, size_t begin, size_t end, bool linked) const {
    if (!number.sign.empty() || !linked) return false;
    if (!number.amount) return !absl::StrContains(number.written, '.');
    const std::string& token = draft_[begin].token;
    const std::string digits = DigitsIn(number.written);
    return end == begin + 1 && DigitsIn(number.written, " ") == digits &&
           DigitsIn(token, " ") == digits &&
           (number.has_letters || IsLetter(CharacterBefore(token, token.size()).code));
  }

  bool Claim(int index, bool linked, bool copy) {
    const Number& number = numbers_[index];
    for (size_t at = 0; at < draft_.size(); ++at) {
      if (owners_[at] != kStray || (copy && draft_[at].token != Head(number).text) ||
          (linked && !IsLinkedTo(draft_[at], number.begin, number.end))) {
        continue;
      }
      const size_t end = MatchEnd(number, at);
      if (end == 0) continue;
      if (!copy && IsFairRewording(number, at, end, linked)) {
        std::fill(owners_.begin() + at, owners_.begin() + end, index);
        return true;
      }
      DraftWord word = Copy(number);
      const bool as_it_was = copy && number.end == number.begin + 1;
      if (number.amount || !as_it_was) word.fixed = number.written;
      if (as_it_was && linked) word.sources = draft_[at].sources;
      Erase(at, end);
      Put(at, std::move(word), index);
      return true;
    }
    return false;
  }

  // In place of what the engine made of it, or else where its neighbours went.
  void Insert(int index) {
    const Number& number = numbers_[index];
    std::vector<size_t> made;
    for (size_t at = 0; at < draft_.size(); ++at) {
      if (IsFree(at) && IsLinkedOnlyTo(draft_[at], number.begin, number.end) &&
          IsWordLike(KindOf(draft_[at].token))) {
        made.push_back(at);
      }
    }
    const auto is_numeral = [&](size_t at) {
      return owners_[at] == kStray || KindOf(draft_[at].token) == TokenKind::kUnspaced;
    };
    DraftWord word = Copy(number);
    word.fixed = number.written;
    if (std::any_of(made.begin(), made.end(), is_numeral)) {
      made.erase(std::stable_partition(made.begin(), made.end(), is_numeral), made.end());
      // "Les années 90" for "the 1990s" needs only its digits.
      if (number.amount && number.suffix == "s" && number.sign.empty() &&
          DigitsIn(draft_[made[0]].token) == draft_[made[0]].token) {
        word.fixed = number.amount->Spell(target_.numbers);
      }
    } else if (!made.empty()) {
      made = {*std::max_element(made.begin(), made.end(), [&](size_t a, size_t b) {
        return draft_[a].token.size() < draft_[b].token.size();
      })};
    }
    const size_t at =
        made.empty() ? BestCut(draft_, number.begin, tokens_.size(), 0, draft_.size()) : made[0];
    for (auto each = made.rbegin(); each != made.rend(); ++each) Erase(*each, *each + 1);
    Put(at, std::move(word), index);
  }

  // Digits that the source does not have, unless they translate a word, as "10 000" may.
  void DropStrays() {
    bool after_kept = false;
    for (size_t at = 0; at < draft_.size(); ++at) {
      const std::vector<int>& sources = draft_[at].sources;
      const auto is_word = [&](int source) {
        return tokens_[source].kind < TokenKind::kNumber && DigitsIn(tokens_[source].text).empty();
      };
      const auto is_number = [&](int source) { return !DigitsIn(tokens_[source].text).empty(); };
      const auto repeats = [&](const Number& number) {
        return Head(number).text == draft_[at].token;
      };
      after_kept =
          owners_[at] == kStray &&
          (sources.empty() ? after_kept
                           : std::any_of(sources.begin(), sources.end(), is_word) &&
                                 std::none_of(sources.begin(), sources.end(), is_number)) &&
          std::none_of(numbers_.begin(), numbers_.end(), repeats);
      if (owners_[at] != kStray || after_kept) continue;
      Erase(at, at + 1);
      --at;
    }
  }

  size_t PlaceOf(int index) const {
    return std::find(owners_.begin(), owners_.end(), index) - owners_.begin();
  }

  // The last word that is linked to the source token, and is no number.
  std::optional<size_t> TranslationOf(size_t source) const {
    for (size_t at = draft_.size(); at-- > 0;) {
      if (owners_[at] == kNone && IsWordLike(KindOf(draft_[at].token)) &&
          IsLinkedTo(draft_[at], source, source + 1)) {
        return at;
      }
    }
    return std::nullopt;
  }

  // To before the word that is now at `to`, unless that would cut a term.
  void Move(size_t from, size_t to) {
    if (to < draft_.size() && draft_[to].constraint_word > 0) return;
    DraftWord word = std::move(draft_[from]);
    const int owner = owners_[from];
    Erase(from, from + 1);
    Put(to > from ? to - 1 : to, std::move(word), owner);
  }

  // The separators of some scripts are tokens, which the engine may have put anywhere.
  void DropSeparators(const Number& number) {
    for (size_t source = number.begin + 1; source + 1 < number.end; ++source) {
      for (size_t at = draft_.size(); !IsWordLike(tokens_[source].kind) && at-- > 0;) {
        if (IsFree(at) && !IsWordLike(KindOf(draft_[at].token)) &&
            IsLinkedOnlyTo(draft_[at], source, source + 1)) {
          Erase(at, at + 1);
        }
      }
    }
  }

  // Gives the number its spelling and its place.
  void Settle(int index) {
    const Number& number = numbers_[index];
    for (size_t at = draft_.size(); !number.sign.empty() && at-- > 0;) {
      const bool stands_before =
          at + 1 < draft_.size() && owners_[at + 1] == index && draft_[at].sources.empty();
      if (IsFree(at) && draft_[at].token == number.sign &&
          (stands_before || IsLinkedOnlyTo(draft_[at], number.begin, number.end))) {
        Erase(at, at + 1);
      }
    }
    if (!draft_[PlaceOf(index)].fixed.empty()) DropSeparators(number);
    const size_t at = PlaceOf(index);
    if (!number.amount && (!draft_[at].fixed.empty() || draft_[at].token == number.written) &&
        !IsAscii(number.written)) {
      draft_[at].fixed = WithAsciiDigits(number.written);
    }
    if (!number.amount || draft_[at].fixed != number.written) return;
    const size_t name =
        number.begin > 0 ? TranslationOf(number.begin - 1).value_or(SIZE_MAX) : SIZE_MAX;
    const bool named = name != SIZE_MAX;
    const bool copied =
        named && ToLower(draft_[name].token, "") == ToLower(tokens_[number.begin - 1].text, "");
    const bool label = IsLabel(number, tokens_, copied);
    draft_[at].fixed = SpellNumber(number, label, target_.numbers);
    if (source_.language.code == "en" && IsAmong(number.suffix, "st nd rd th") &&
        target_.language.code != "en") {
      const std::string ordinal = SpellOrdinal(*number.amount, target_.numbers);
      if (!ordinal.empty()) draft_[at].fixed = number.sign + ordinal;
    }
    if (!label) {
      PlaceBeforeCounted(number, index);
      if (CountedEnd(number, tokens_, source_.language) > number.end)
        counts_.emplace_back(index, target_.plurals.CategoryOf(*number.amount));
      PlaceSign(index, number.begin - 1);
      return PlaceSign(index, number.end);
    }
    if (IsAmong(target_.language.code, kNounFirstLanguages)) return;
    constexpr size_t kWidestGap = 3;  // As in "la version de Python 3.11".
    if (named && (at + 1 < name || at > name + kWidestGap)) Move(at, name + 1);
  }

  // A currency or percent sign that touched the number stays beside it, on either side.
  void PlaceSign(int index, size_t source) {
    if (source >= tokens_.size()) return;
    const std::string& sign = tokens_[source].text;
    const Number& number = numbers_[index];
    const bool touches = tokens_[source < number.begin ? number.begin : source].space.empty();
    if (!touches || (sign != "%" && !IsCurrencySign(CharacterAt(sign, 0).code))) return;
    const size_t at = PlaceOf(index);
    for (size_t i = 0; i < draft_.size(); ++i) {
      if (!IsFree(i) || draft_[i].token != sign || !IsLinkedOnlyTo(draft_[i], source, source + 1))
        continue;
      if (i + 1 != at && i != at + 1) Move(i, source < number.begin ? at : at + 1);
      return;
    }
  }

  // Where the target writes a decimal comma, semicolons part a list: "0,5; 1,5".
  void PartListedAmounts() {
    const auto has_comma = [&](size_t index) {
      return numbers_[index].amount && !numbers_[index].amount->fraction.empty() &&
             absl::StrContains(draft_[PlaceOf(index)].fixed, ',');
    };
    const auto goes_on = [&](size_t index) {
      const size_t end = numbers_[index - 1].end;
      return numbers_[index].begin == end + 1 && tokens_[end].text == ",";
    };
    for (size_t begin = 0, end = 0; target_.numbers.decimal == "," && begin < numbers_.size();
         begin = end) {
      bool decimals = has_comma(begin);
      for (end = begin + 1; end < numbers_.size() && goes_on(end); ++end)
        decimals |= has_comma(end);
      for (size_t index = begin; decimals && index + 1 < end; ++index) {
        const size_t at = PlaceOf(index) + 1;
        if (at < draft_.size() && IsFree(at) && draft_[at].token == ",") draft_[at].fixed = ";";
      }
    }
  }

  // The Arabic and full-width signs that the engine copied, unless the target writes them too.
  void RespellSigns() {
    for (size_t at = 0; at < draft_.size(); ++at) {
      const bool at_number =
          (at > 0 && owners_[at - 1] >= 0) || (at + 1 < draft_.size() && owners_[at + 1] >= 0);
      std::string& token = draft_[at].token;
      const absl::string_view own = token == "٪" ? "ar fa ur ps ckb" : "ja zh yue";
      if (at_number && IsFree(at) && IsAmong(token, "٪ ％ ／ － ＋") &&
          !IsAmong(target_.language.code, own)) {
        token = WithAsciiDigits(token);
      }
    }
  }

  bool IsCountOfForm(size_t source) const {
    return sentence_.count_place && sentence_.count_place->position == source;
  }

  // The "#" of an ICU plural is a count too, and so is the placeholder of a plural form.
  void PlacePluralCounts() {
    for (size_t source = 0; source < tokens_.size(); ++source) {
      if (tokens_[source].kind != TokenKind::kSpan) continue;
      if (tokens_[source].surface != "#" && !IsCountOfForm(source)) continue;
      const auto word = std::find_if(draft_.begin(), draft_.end(), [&](const DraftWord& each) {
        return each.constraint != nullptr && !each.constraint->is_term &&
               IsLinkedOnlyTo(each, source, source + 1);
      });
      // "Files: %d" is how translators spare themselves the forms.
      if (word == draft_.end() ||
          (word != draft_.begin() && word[-1].token == ":" &&
           (word + 1 == draft_.end() || KindOf(word[1].token) != TokenKind::kWord))) {
        continue;
      }
      Number count = {source, source + 1, "#", "", Amount{"2", "", false}, "", false};
      if (CountedEnd(count, tokens_, source_.language) == count.end) count.amount->whole = "1";
      const int owner = owners_[word - draft_.begin()] = static_cast<int>(numbers_.size() + source);
      // A singular does not show whether "listed" or "file" is the noun of "%d listed file".
      Number next_word = count;
      ++next_word.end;
      if (count.amount->whole != "1" || count.end >= tokens_.size() ||
          CountedEnd(next_word, tokens_, source_.language) == next_word.end) {
        PlaceBeforeCounted(count, owner);
      }
      if (!IsCountOfForm(source) || sentence_.count_place->counted == CountPlace::kNothing)
        continue;
      counts_.emplace_back(owner, target_.plurals.CategoryOf(sentence_.count));
      // A comma that came with a participle would part the count from its noun.
      const size_t next = PlaceOf(owner) + 1;
      if (next < draft_.size() && IsFree(next) && draft_[next].token == "," &&
          (draft_[next].sources.empty() ||
           IsLinkedOnlyTo(draft_[next], count.end, count.end + 1))) {
        Erase(next, next + 1);
      }
    }
  }

  void MakeWordsAgree() {
    if (counts_.empty() || target_.agreement.empty() || sentence_.keeps_forms) return;
    std::vector<std::string> words;
    words.reserve(draft_.size());
    for (const DraftWord& word : draft_) words.push_back(word.token);
    for (const auto& [owner, category] : counts_)
      target_.agreement.Inflect(PlaceOf(owner), category, words);
    for (size_t at = 0; at < draft_.size(); ++at) {
      if (IsFree(at)) draft_[at].token = std::move(words[at]);
    }
  }

  // An article that the engine gave the noun, and that the source did not have.
  void DropArticle(size_t at, const Number& number, size_t end) {
    if (at < draft_.size() && IsFree(at) &&
        IsAmong(draft_[at].token, ArticlesOf(target_.language.code)) &&
        (draft_[at].sources.empty() || IsLinkedOnlyTo(draft_[at], number.begin, end))) {
      Erase(at, at + 1);
    }
  }

  void PlaceBeforeCounted(const Number& number, int index) {
    if (IsAmong(target_.language.code, kNounFirstLanguages)) return;
    const size_t end = CountedEnd(number, tokens_, source_.language);
    const std::optional<size_t> noun = end > number.end ? TranslationOf(end - 1) : std::nullopt;
    if (!noun) return;
    size_t first = *noun;
    // Its phrase may hold words without links, as "lieux de travail" does.
    for (size_t i = first; i-- > 0 && owners_[i] == kNone && first - i <= 2;) {
      if (IsLinkedTo(draft_[i], number.end, end)) {
        first = i;
      } else if (!draft_[i].sources.empty() || !IsWordLike(KindOf(draft_[i].token))) {
        break;
      }
    }
    const size_t at = PlaceOf(index);
    constexpr size_t kWidestGap = 3;  // As in "3 de ces fichiers".
    const auto is_other_number = [](int owner) { return owner >= 0; };
    if (at < first && first - at <= kWidestGap &&
        std::none_of(owners_.begin() + at + 1, owners_.begin() + first, is_other_number)) {
      if (at + 1 < *noun && draft_[at + 1].token != "des") DropArticle(at + 1, number, end);
      return;
    }
    // An article or a preposition that came with the noun stays before the number.
    const absl::string_view articles = ArticlesOf(target_.language.code);
    while (first < *noun && IsFree(first) &&
           (IsAmong(draft_[first].token, articles) || draft_[first].token.size() <= 3)) {
      ++first;
    }
    Move(at, first);
    DropArticle(PlaceOf(index) - 1, number, end);
  }

  const SentenceLayout& sentence_;
  const absl::Span<const Token> tokens_;
  const Analyzer& source_;
  const Analyzer& target_;
  const std::vector<Number> numbers_;
  Draft draft_;
  std::vector<int> owners_;  // For each word, the number that it is part of.
  // The owners that count something, with their plural categories.
  std::vector<std::pair<int, std::string>> counts_;
};

}  // namespace

void RestoreNumbers(const SentenceLayout& sentence, const Analyzer& source, const Analyzer& target,
                    Draft& draft) {
  std::vector<Number> numbers = FindNumbers(sentence.tokens, source.numbers);
  const auto in_term = [&](const Number& number) {
    return sentence.IsConstrained(number.begin, number.end);
  };
  numbers.erase(std::remove_if(numbers.begin(), numbers.end(), in_term), numbers.end());
  if (numbers.empty() && sentence.constraints.empty()) return;
  NumberPlacer(sentence, source, target, std::move(numbers)).Run(draft);
}

}  // namespace weft
