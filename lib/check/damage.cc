// Wrong pairs made from right ones, so that the checker can be fitted without labels, as Bicleaner
// is (Sánchez-Cartagena, Bañón, Ortiz-Rojas and Ramírez-Sánchez 2018).

#include "check/damage.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/hash.h"
#include "check/evidence.h"
#include "check/numbers.h"
#include "check/polarity.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/token.h"

namespace weft {
namespace {

using TokenList = std::vector<std::string>;

TokenList Joined(TokenList first, absl::Span<const std::string> second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Takes out a third to two thirds of the tokens, as often at the end as anywhere else.
void CutRun(TokenList& tokens, Random& random) {
  if (tokens.size() < 4) return;
  const auto length = static_cast<size_t>(
      std::lround(static_cast<double>(tokens.size()) * (1 + random.Uniform()) / 3));
  const size_t room = tokens.size() - length;
  const size_t begin = random.Below(2) == 0 ? room : random.Below(room);
  tokens.erase(tokens.begin() + begin, tokens.begin() + begin + length);
}

// Leaves `shorter` without a translation of some of `longer`, by cutting one or adding to the
// other.
void Unbalance(TokenList& shorter, TokenList& longer, const TokenList& more, Random& random) {
  if (random.Below(2) == 0) return CutRun(shorter, random);
  longer = random.Below(4) == 0 ? Joined(more, longer) : Joined(longer, more);
}

void RepeatRun(TokenList& tokens, Random& random) {
  const size_t begin = random.Below(tokens.size());
  const size_t length = 1 + random.Below(std::min<size_t>(tokens.size() - begin, 6));
  const TokenList run(tokens.begin() + begin, tokens.begin() + begin + length);
  for (size_t times = (length == 1 ? 2 : 1) + random.Below(3); times > 0; --times) {
    tokens.insert(tokens.begin() + begin, run.begin(), run.end());
  }
}

// The whole source, or the start of the target and the rest of the source.
void LeaveUntranslated(const TokenList& source, TokenList& target, Random& random) {
  const double kept = source.size() < 6 || random.Below(2) == 0 ? 0 : 0.3 + 0.3 * random.Uniform();
  target.resize(static_cast<size_t>(kept * static_cast<double>(target.size())));
  target = Joined(target,
                  absl::MakeConstSpan(source).subspan(kept * static_cast<double>(source.size())));
}

// No text of a third language is at hand, so this makes one up: a related language, in which most
// words have one of their letters changed to another of the text's.
void Disguise(TokenList& tokens, Random& random) {
  std::vector<char32_t> letters;
  for (const std::string& token : tokens) {
    for (size_t at = 0; at < token.size(); at += CharacterAt(token, at).size) {
      if (IsLetter(CharacterAt(token, at).code)) letters.push_back(CharacterAt(token, at).code);
    }
  }
  if (letters.size() < 20) return;  // A few odd words are no other language.
  for (std::string& token : tokens) {
    if (!IsLetter(CharacterAt(token, 0).code) || random.Below(5) == 0) continue;
    const size_t at =
        random.Below(2) == 0 ? 0 : token.size() - CharacterBefore(token, token.size()).size;
    token.replace(at, CharacterAt(token, at).size, Utf8Of(letters[random.Below(letters.size())]));
  }
}

// Shuffles the words. A punctuation mark stays with the word before it.
void ShuffleWords(TokenList& tokens, Random& random) {
  std::vector<TokenList> words;
  for (const std::string& token : tokens) {
    const bool follows = !words.empty() && (KindOf(token) == TokenKind::kPunctuation ||
                                            IsClitic(token) || words.back().back().back() == '\'');
    (follows ? words.back() : words.emplace_back()).push_back(token);
  }
  if (words.size() < 5) return;
  random.Shuffle(words);
  tokens.clear();
  for (const TokenList& word : words) tokens = Joined(std::move(tokens), word);
}

void DropNegation(const LanguageProfile& profile, WordSpan ids, TokenList& tokens, Random& random) {
  const std::vector<ProblemSpan> negations = FindNegations(profile, ids, 0.6F);
  if (negations.empty()) return;
  const ProblemSpan span = negations[random.Below(negations.size())];
  for (int32_t i = span.end - 1; i >= std::max(0, span.begin - 3); --i) {
    if (profile[ids[i]].concord >= kWeakNegation) tokens.erase(tokens.begin() + i);
  }
}

// Changes a number, or else loses it.
void ChangeNumber(TokenList& tokens, Random& random) {
  const std::vector<DigitRun> runs = FindDigitRuns(tokens);
  if (runs.empty()) return;
  const DigitRun& run = runs[random.Below(runs.size())];
  tokens.erase(tokens.begin() + run.tokens.begin, tokens.begin() + run.tokens.end);
  if (random.Below(4) == 0) return;
  std::string digits = run.digits;
  digits[0] = static_cast<char>('1' + (digits[0] - '0' + random.Below(8)) % 9);
  tokens.insert(tokens.begin() + run.tokens.begin, digits);
}

// The next pair, which may be on the same subject, or one of a few whose length fits best.
const SentencePair& OtherPair(absl::Span<const SentencePair> pairs, size_t index, Random& random) {
  const SentencePair* other = &pairs[(index + 1) % pairs.size()];
  const auto misfit = [&](const SentencePair& pair) {
    return std::abs(static_cast<int>(pair.target.size() - pairs[index].target.size()));
  };
  for (int tries = random.Below(2) == 0 ? 0 : 4; tries > 0; --tries) {
    const SentencePair& candidate = pairs[random.Below(pairs.size())];
    if (misfit(candidate) < misfit(*other)) other = &candidate;
  }
  return *other;
}

}  // namespace

std::optional<SentencePair> Damage(absl::Span<const SentencePair> pairs, size_t index, Fault fault,
                                   const LanguageProfiles& profiles, Random& random) {
  const SentencePair& pair = pairs[index];
  const SentencePair& other = OtherPair(pairs, index, random);
  TokenList source = pair.source.tokens;
  TokenList target = pair.target.tokens;
  switch (fault) {
    case kUnrelatedFault:
      target = other.target.tokens;
      break;
    case kOmittedFault:
      Unbalance(target, source, other.source.tokens, random);
      break;
    case kAddedFault:
      Unbalance(source, target, other.target.tokens, random);
      break;
    case kRepeatedFault:
      RepeatRun(target, random);
      break;
    case kUntranslatedFault:
      LeaveUntranslated(source, target, random);
      break;
    case kForeignSourceFault:
      random.Below(2) == 0 ? Disguise(source, random) : void(source = target);
      break;
    case kForeignTargetFault:
      random.Below(4) != 0 ? Disguise(target, random) : std::swap(source, target);
      break;
    case kGarbledSourceFault:
      ShuffleWords(source, random);
      break;
    case kGarbledTargetFault:
      ShuffleWords(target, random);
      break;
    case kNegationLostFault:
      DropNegation(profiles.target, pair.target.ids, target, random);
      break;
    case kNegationAddedFault:
      DropNegation(profiles.source, pair.source.ids, source, random);
      break;
    default:
      ChangeNumber(target, random);
  }
  if (source.empty() || target.empty() ||
      (source == pair.source.tokens && target == pair.target.tokens)) {
    return std::nullopt;
  }
  return SentencePair{{std::move(source), profiles.source.words()},
                      {std::move(target), profiles.target.words()}};
}

}  // namespace weft
