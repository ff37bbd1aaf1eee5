#include "text/tokenize/typography.h"

#include <unicode/ulocdata.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

using Space = Typography::Space;

constexpr std::array<absl::string_view, 5> kSpaceTexts = {"", "\u202F", "\u00A0", " ", "\u200B"};
constexpr std::array<absl::string_view, 6> kRespelled = {
    kOpeningQuote, kClosingQuote, kOpeningSingleQuote, kClosingSingleQuote, "'", "..."};
constexpr size_t kApostropheSpelling = 4;

// Spacing is learnt between contexts. A sign is its own context; all words share these.
constexpr absl::string_view kWordContext = "w";
constexpr absl::string_view kNumberContext = "n";
constexpr absl::string_view kUnspacedContext = "u";

bool IsSharedContext(absl::string_view context) {
  return context == kWordContext || context == kNumberContext || context == kUnspacedContext;
}

// Of the token on one side of a space. Quotation marks are spaced according to their style.
std::string SpacingContext(absl::string_view token, absl::string_view spelling, bool left) {
  const TokenKind kind = KindOf(token);
  if (kind == TokenKind::kUnspaced) return std::string(kUnspacedContext);
  if (kind == TokenKind::kNumber) return std::string(kNumberContext);
  if (IsOpeningQuote(token) || IsClosingQuote(token)) return absl::StrCat(token, spelling);
  const bool attaches = left ? absl::EndsWith(token, "'") : absl::StartsWith(token, "'");
  return IsWordLike(kind) && !attaches ? std::string(kWordContext) : absl::AsciiStrToLower(token);
}

Space ConventionalSpace(absl::string_view left, absl::string_view right,
                        const std::string& language) {
  const Character last = CharacterAt(left, 0);
  const Character first = CharacterAt(right, 0);
  if (IsWidePunctuation(last.code) || IsWidePunctuation(first.code)) return Typography::kNoSpace;
  if (left == kUnspacedContext || right == kUnspacedContext) {
    if (left == right || IsAmong(language, "ja zh yue")) return Typography::kNoSpace;
  }
  if (language == "fr" && (left == "“«" || right == "”»" || IsAmong(right, "? ! : ; %"))) {
    return Typography::kNoBreakSpace;
  }
  const bool attaches_right = IsOpeningQuote(left.substr(0, last.size)) ||
                              IsAmong(left, "( [ { ¿ ¡ / \\") ||
                              (left.size() > 1 && left.back() == '\'' && IsLetter(last.code)) ||
                              (IsCurrencySign(last.code) && right == kNumberContext);
  const bool attaches_left =
      IsClosingQuote(right.substr(0, first.size)) ||
      (first.code == '\'' && !IsAmong(right.substr(1), ElidedWords(language))) ||
      IsAmong(right, ", . ? ! : ; ... % ) ] } / \\ ° ® ™ ، ؛ ؟ ۔ । ॥");
  return attaches_right || attaches_left ? Typography::kNoSpace : Typography::kPlainSpace;
}

// First whether there is a space, then which.
Space ElectSpace(const Typography::Votes& votes, Space conventional) {
  const uint64_t spaced = votes[1] + votes[2] + votes[3];
  const uint64_t invisible = votes[Typography::kInvisibleSpace];
  const uint64_t unspaced = votes[0] + invisible;
  if (spaced == unspaced ? conventional == Typography::kNoSpace : spaced < unspaced) {
    return invisible > votes[0] ? Typography::kInvisibleSpace : Typography::kNoSpace;
  }
  return static_cast<Space>(std::max_element(votes.begin() + 1, votes.end() - 1) - votes.begin());
}

Space SpaceKind(absl::string_view space) {
  const auto* found = std::find(kSpaceTexts.begin(), kSpaceTexts.end(), space);
  if (found != kSpaceTexts.end()) return static_cast<Space>(found - kSpaceTexts.begin());
  return IsInvisible(space) ? Typography::kInvisibleSpace : Typography::kPlainSpace;
}

// The language's quotation mark in the Unicode locale data.
std::string ConventionalQuote(const std::string& language, ULocaleDataDelimiterType type) {
  UErrorCode error = U_ZERO_ERROR;
  ULocaleData* data = ulocdata_open(language.empty() ? "en" : language.c_str(), &error);
  // For a language that it does not know, ICU would answer for the machine's locale.
  const bool known =
      error != U_USING_DEFAULT_WARNING && !IsAmong(language, "en ja") && !language.empty();
  std::array<UChar, 4> units = {};
  const int32_t size = ulocdata_getDelimiter(data, type, units.data(), units.size(), &error);
  std::array<char, 16> bytes = {};
  u_strToUTF8(bytes.data(), bytes.size() - 1, nullptr, units.data(), size, &error);
  ulocdata_close(data);
  return known && U_SUCCESS(error) ? bytes.data() : "\"";
}

// The most frequent of the spellings whose keys start with `prefix`.
std::string ElectSpelling(const absl::flat_hash_map<std::string, uint64_t>& spellings,
                          absl::string_view prefix, absl::string_view conventional) {
  std::pair<uint64_t, absl::string_view> best = {0, conventional};
  for (const auto& [key, count] : spellings) {
    absl::string_view spelling = key;
    if (absl::ConsumePrefix(&spelling, prefix)) best = std::max(best, {count, spelling});
  }
  return std::string(best.second);
}

}  // namespace

void Typography::Counts::Add(absl::Span<const Token> tokens) {
  if (tokens.empty()) return;
  const char32_t first = CharacterAt(tokens.front().text, 0).code;
  capitalized_ += IsUppercase(first) ? 1 : IsLowercase(first) ? -1 : 0;
  std::array<absl::string_view, 2> openers;  // Double and single.
  for (size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    if (token.kind == TokenKind::kPunctuation) {
      const bool single = token.text == kOpeningSingleQuote || token.text == kClosingSingleQuote;
      absl::string_view& opener = openers[single ? 1 : 0];
      if (IsOpeningQuote(token.text)) opener = token.surface;
      if (IsOpeningQuote(token.text) || token.text == "...") {
        ++spellings_[absl::StrCat(token.text, " ", token.surface)];
      } else if (IsClosingQuote(token.text)) {
        ++spellings_[absl::StrCat(token.text, opener, " ", token.surface)];
      }
    } else if (token.kind == TokenKind::kWord && absl::StrContains(token.text, '\'')) {
      ++spellings_[absl::StrContains(token.surface, "’") ? "' ’" : "' '"];
    }
    if (i == 0 || token.starts_sentence || absl::StrContains(token.space, '\n')) continue;
    const Token& last = tokens[i - 1];
    const std::string left = SpacingContext(last.text, last.surface, true);
    const std::string right = SpacingContext(token.text, token.surface, false);
    if (IsAmong(left, "w n") && IsAmong(right, "w n")) continue;

    ++spaces_[absl::StrCat(left, " ", right)][SpaceKind(token.space)];
  }
}

void Typography::Counts::Merge(const Counts& other) {
  for (const auto& [context, votes] : other.spaces_) {
    Typography::Votes& sum = spaces_[context];
    for (size_t i = 0; i < sum.size(); ++i) sum[i] += votes[i];
  }
  for (const auto& [spelling, count] : other.spellings_) spellings_[spelling] += count;
  capitalized_ += other.capitalized_;
}

Typography Typography::Learn(const Counts& counts, const Language& language) {
  Typography style;
  style.language_ = language.code;
  style.capitalizes_ = counts.capitalized_ >= 0;
  const std::array<std::string, 6> conventional = {
      ConventionalQuote(language.code, ULOCDATA_QUOTATION_START),
      ConventionalQuote(language.code, ULOCDATA_QUOTATION_END),
      "'",
      "'",
      "'",
      "..."};
  for (size_t i = 0; i < kRespelled.size(); ++i) {
    // A closing mark is chosen among those that closed the chosen opening one.
    const std::string opener = IsClosingQuote(kRespelled[i]) ? style.spellings_[i - 1] : "";
    const bool straight = opener == "\"" || opener == "'";
    style.spellings_[i] = ElectSpelling(counts.spellings_, absl::StrCat(kRespelled[i], opener, " "),
                                        straight ? opener : conventional[i]);
  }
  std::vector<absl::string_view> contexts;
  contexts.reserve(counts.spaces_.size());
  for (const auto& entry : counts.spaces_) contexts.emplace_back(entry.first);
  std::sort(contexts.begin(), contexts.end());
  VocabularyBuilder kept;
  std::vector<uint8_t> spaces(kFirstWord, kPlainSpace);
  for (const absl::string_view context : contexts) {
    const std::pair<absl::string_view, absl::string_view> sides = absl::StrSplit(context, ' ');
    const Typography::Votes& votes = counts.spaces_.at(context);
    // One sighting settles a context as common as a word before "!", but no rarer one.
    const bool common = IsAmong(sides.first, "w u") || IsAmong(sides.second, "w u");
    if (!common && std::accumulate(votes.begin(), votes.end(), uint64_t{0}) < 3) continue;
    if (kept.Add(context) < spaces.size()) continue;
    spaces.push_back(
        ElectSpace(votes, ConventionalSpace(sides.first, sides.second, language.code)));
  }
  style.contexts_ = kept.Build();
  style.spaces_ = Array<uint8_t>(std::move(spaces));
  return style;
}

absl::StatusOr<Typography> Typography::Load(const PartReader& part, const Language& language) {
  Typography style;
  style.language_ = language.code;
  for (size_t i = 0; i < style.spellings_.size(); ++i) {
    WEFT_ASSIGN_OR_RETURN(style.spellings_[i], part.GetString(absl::StrCat("spelling", i)));
  }
  WEFT_ASSIGN_OR_RETURN(style.contexts_, Vocabulary::Load(part.Scope("contexts")));
  WEFT_ASSIGN_OR_RETURN(style.spaces_, part.Get<uint8_t>("spaces"));
  WEFT_ASSIGN_OR_RETURN(style.capitalizes_, part.GetValue<uint8_t>("capitalizes"));
  if (style.spaces_.size() != style.contexts_.size() ||
      *std::max_element(style.spaces_.begin(), style.spaces_.end()) > kInvisibleSpace) {
    return part.Damaged("spaces");
  }
  return style;
}

void Typography::Save(const PartWriter& part) const {
  for (size_t i = 0; i < spellings_.size(); ++i) {
    part.Put(absl::StrCat("spelling", i), spellings_[i]);
  }
  contexts_.Save(part.Scope("contexts"));
  part.Put("spaces", spaces_);
  part.PutValue<uint8_t>("capitalizes", capitalizes_);
}

std::string Typography::Spell(absl::string_view token) const {
  const auto* respelled = std::find(kRespelled.begin(), kRespelled.end(), token);
  if (respelled != kRespelled.end()) return spellings_[respelled - kRespelled.begin()];
  return absl::StrReplaceAll(token, {{"'", spellings_[kApostropheSpelling]}});
}

std::optional<Space> Typography::Learnt(absl::string_view left, absl::string_view right) const {
  const WordId context = contexts_.Find(absl::StrCat(left, " ", right));
  if (context == kUnknownWord) return std::nullopt;
  return static_cast<Space>(spaces_[context]);
}

Space Typography::Choose(absl::string_view left, absl::string_view right) const {
  if (const std::optional<Space> space = Learnt(left, right)) return *space;
  if (!IsSharedContext(left) && !IsSharedContext(right)) {
    const Space before = Choose(kWordContext, right);
    const Space after = Choose(left, kWordContext);
    return std::max(before, after) == kInvisibleSpace ? kNoSpace : std::min(before, after);
  }
  // A number is spaced as a word is, except after a currency sign.
  const auto as_word = [](absl::string_view side) {
    return side == kNumberContext ? kWordContext : side;
  };
  const Space conventional = ConventionalSpace(left, right, language_);
  if (IsCurrencySign(CharacterAt(left, 0).code)) return conventional;
  return Learnt(as_word(left), as_word(right)).value_or(conventional);
}

absl::string_view Typography::SpaceBetween(absl::string_view left, absl::string_view right) const {
  return kSpaceTexts[Choose(SpacingContext(left, Spell(left), true),
                            SpacingContext(right, Spell(right), false))];
}

}  // namespace weft
