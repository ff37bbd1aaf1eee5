#include "check/language_profile.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/match.h"
#include "base/hash.h"
#include "base/status.h"
#include "text/spelling.h"
#include "text/tokenize/characters.h"
#include "text/tokenize/language.h"
#include "text/tokenize/token.h"

namespace weft {
namespace {

// The model of word order has a symbol for each of the commonest words. The others share symbols
// by their shape and ending.
constexpr size_t kWordSymbols = 1500;
constexpr size_t kEndingSymbols = 1021;
constexpr size_t kOrderSymbols = kFirstWord + kEndingSymbols + kWordSymbols;
constexpr float kFewestForOwnSymbol = 8;
constexpr size_t kCharacterSymbols = 4093;
constexpr float kMostCountOfRare = 2;

enum TokenShape : uint8_t {
  kMarkShape,
  kNumberShape,
  kLowerShape,
  kNameShape,
  kCodeShape,
  kShapes
};

TokenShape ShapeOfToken(absl::string_view token) {
  const TokenKind kind = KindOf(token);
  if (kind == TokenKind::kNumber) return kNumberShape;
  if (kind != TokenKind::kWord && kind != TokenKind::kUnspaced) return kMarkShape;
  const absl::string_view shape = WordShape(token);
  return shape == "a" ? kLowerShape : shape == "Aa" ? kNameShape : kCodeShape;
}

std::vector<WordId> CharactersOf(absl::string_view token) {
  std::vector<WordId> characters;
  characters.reserve(token.size());
  for (size_t at = 0; at < token.size();) {
    const Character character = CharacterAt(token, at);
    characters.push_back(kFirstWord + character.code % kCharacterSymbols);
    at += character.size;
  }
  return characters;
}

// Sets what follows from a token's spelling alone.
void SetSpellingFacts(absl::string_view token, TokenShape shape, WordFacts& facts) {
  const bool is_word = shape >= kLowerShape;
  facts.letters = is_word ? CharactersOf(token).size() : 0;
  const uint64_t ending = HashBytes(is_word ? WordSuffix(token, 2) : "");
  facts.symbol = kFirstWord + HashCombine(ending, shape) % kEndingSymbols;
}

// Counts, in the fields that will hold probabilities.
std::vector<WordFacts> CountWordEvents(const Corpus& own, const Corpus& other,
                                       const CorpusLinks& links) {
  std::vector<WordFacts> counts(own.words.size());
  std::vector<WordId> twins(own.words.size());
  std::vector<bool> clitics(own.words.size());
  for (WordId word = kFirstWord; word < own.words.size(); ++word) {
    twins[word] = other.words.Find(own.words.Word(word));
    clitics[word] = IsClitic(own.words.Word(word));
  }
  std::vector<bool> linked;
  for (size_t i = 0; i < own.sentences.size(); ++i) {
    const WordSpan sentence = own.sentences[i];
    const WordSpan translation = other.sentences[i];
    linked.assign(sentence.size(), false);
    for (const Link link : links[i]) linked[link.source] = true;
    for (size_t at = 0; at < sentence.size(); ++at) {
      WordFacts& word = counts[sentence[at]];
      ++word.count;
      if (!linked[at]) ++word.unlinked;
      if (std::count(translation.begin(), translation.end(), twins[sentence[at]]) > 0)
        ++word.copied;
      if (at + 1 < sentence.size() && clitics[sentence[at + 1]]) ++word.needs_clitic;
    }
  }
  return counts;
}

void GiveCommonWordsSymbols(std::vector<WordFacts>& facts) {
  std::vector<WordId> order(facts.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](WordId a, WordId b) { return facts[a].count > facts[b].count; });
  for (size_t rank = 0; rank < std::min(kWordSymbols, order.size()); ++rank) {
    WordFacts& word = facts[order[rank]];
    if (word.count >= kFewestForOwnSymbol) word.symbol = kFirstWord + kEndingSymbols + rank;
  }
}

NgramOptions SmallNgrams(int order) {
  return {order, Smoothing::kWittenBell, {0, 0, 1}, NgramLayout::kQuantized};
}

}  // namespace

bool IsClitic(absl::string_view token) {
  return (absl::StartsWith(token, "'") && token.size() > 1) ||
         (absl::StartsWith(token, "&apos;") && token != "&apos;");
}

absl::StatusOr<LanguageProfile> LanguageProfile::Learn(const Corpus& own, const Corpus& other,
                                                       const CorpusLinks& links,
                                                       const WordPolarities& polarities,
                                                       int threads) {
  LanguageProfile profile;
  profile.words_ = own.words;
  profile.idioms_ = polarities.idioms;
  std::vector<WordFacts> facts = CountWordEvents(own, other, links);
  std::vector<TokenShape> shapes(facts.size());
  std::vector<WordFacts> rare(kShapes, {{}, /*count=*/2, /*unlinked=*/0.2F, /*copied=*/1});
  Sentences spellings;
  double characters = 1;
  profile.totals_.singletons = 1;
  for (WordId word = kFirstWord; word < facts.size(); ++word) {
    const absl::string_view token = own.words.Word(word);
    const std::vector<WordId> spelling = CharactersOf(token);
    spellings.Add(spelling);
    characters += static_cast<double>(spelling.size()) * facts[word].count;
    shapes[word] = ShapeOfToken(token);
    if (facts[word].count == 1) ++profile.totals_.singletons;
    if (facts[word].count > kMostCountOfRare) continue;
    rare[shapes[word]].count += facts[word].count;
    rare[shapes[word]].unlinked += facts[word].unlinked;
    rare[shapes[word]].copied += facts[word].copied;
  }
  for (WordFacts& shape : rare)
    shape = {{}, 0, shape.unlinked / shape.count, shape.copied / shape.count};
  profile.totals_.sentences = static_cast<float>(own.sentences.size());
  profile.totals_.words = static_cast<float>(own.sentences.words().size());
  profile.totals_.characters = static_cast<float>(characters);
  WEFT_ASSIGN_OR_RETURN(
      profile.spelling_,
      NgramModel::Estimate(spellings, kFirstWord + kCharacterSymbols, SmallNgrams(4), threads));

  for (WordId id = kFirstWord; id < facts.size(); ++id) {
    constexpr float kPriorCount = 2;  // Of occurrences that behave as rare words do.
    WordFacts& word = facts[id];
    const WordFacts& prior = rare[shapes[id]];
    static_cast<Polarity&>(word) = polarities.words[id];
    word.unlinked = (word.unlinked + kPriorCount * prior.unlinked) / (word.count + kPriorCount);
    word.copied = (word.copied + kPriorCount * prior.copied) / (word.count + kPriorCount);
    word.needs_clitic = static_cast<float>(word.needs_clitic) > 0.9F * (word.count + 0.3F) ? 1 : 0;
    word.log_probability = profile.LogProbability(own.words.Word(id), word.count);
    SetSpellingFacts(own.words.Word(id), shapes[id], word);
  }
  GiveCommonWordsSymbols(facts);

  Sentences symbols;
  std::vector<WordId> sentence;
  for (size_t i = 0; i < own.sentences.size(); ++i) {
    sentence.clear();
    for (const WordId word : own.sentences[i]) sentence.push_back(facts[word].symbol);
    symbols.Add(sentence);
  }
  WEFT_ASSIGN_OR_RETURN(profile.order_,
                        NgramModel::Estimate(symbols, kOrderSymbols, SmallNgrams(3), threads));
  std::vector<float> unigrams = profile.order_->Distribution(kEmptyState);
  for (float& value : unigrams) value *= static_cast<float>(M_LN10);
  profile.symbol_log_probabilities_ = Array<float>(std::move(unigrams));
  profile.facts_ = Array<WordFacts>(std::move(facts));
  profile.rare_facts_ = Array<WordFacts>(std::move(rare));
  return profile;
}

absl::StatusOr<LanguageProfile> LanguageProfile::Load(const PartReader& part,
                                                      const Vocabulary& words) {
  LanguageProfile profile;
  profile.words_ = words;
  WEFT_ASSIGN_OR_RETURN(profile.facts_, part.Get<WordFacts>("words"));
  WEFT_ASSIGN_OR_RETURN(profile.rare_facts_, part.Get<WordFacts>("rare_words"));
  WEFT_ASSIGN_OR_RETURN(profile.idioms_, NegationIdioms::Load(part.Scope("idioms")));
  WEFT_ASSIGN_OR_RETURN(profile.totals_, part.GetValue<Totals>("totals"));
  WEFT_ASSIGN_OR_RETURN(profile.spelling_, NgramModel::Load(part.Scope("spelling")));
  WEFT_ASSIGN_OR_RETURN(profile.order_, NgramModel::Load(part.Scope("order")));
  WEFT_ASSIGN_OR_RETURN(profile.symbol_log_probabilities_, part.Get<float>("symbols"));
  const auto has_symbol = [](const WordFacts& word) { return word.symbol < kOrderSymbols; };
  if (profile.facts_.size() != words.size() || profile.rare_facts_.size() != kShapes ||
      profile.symbol_log_probabilities_.size() != kOrderSymbols ||
      !std::all_of(profile.facts_.begin(), profile.facts_.end(), has_symbol)) {
    return part.Damaged("words");
  }
  return profile;
}

void LanguageProfile::Save(const PartWriter& part) const {
  part.Put("words", facts_);
  part.Put("rare_words", rare_facts_);
  idioms_.Save(part.Scope("idioms"));
  part.PutValue("totals", totals_);
  spelling_->Save(part.Scope("spelling"));
  order_->Save(part.Scope("order"));
  part.Put("symbols", symbol_log_probabilities_);
}

WordFacts LanguageProfile::Facts(WordId word, absl::string_view token) const {
  if (word != kUnknownWord) return facts_[word];
  const TokenShape shape = ShapeOfToken(token);
  WordFacts facts = rare_facts_[shape];
  facts.log_probability = LogProbability(token, 0);
  SetSpellingFacts(token, shape, facts);
  return facts;
}

float LanguageProfile::LogProbability(absl::string_view token) const {
  const WordId word = words_.Find(token);
  return word != kUnknownWord ? facts_[word].log_probability : LogProbability(token, 0);
}

// By Good and Turing, unseen words are together as frequent as those that were seen once.
float LanguageProfile::LogProbability(absl::string_view token, float count) const {
  const double log_unseen =
      std::log(totals_.singletons) + M_LN10 * spelling_->ScoreSentence(CharactersOf(token));
  const double log_count = count > 0 ? std::log(count + std::exp(log_unseen)) : log_unseen;
  return static_cast<float>(log_count - std::log(totals_.words + totals_.singletons));
}

std::vector<float> LanguageProfile::OrderScores(absl::Span<const WordFacts> sentence) const {
  std::vector<float> scores(sentence.size() + 1);
  NgramState state = order_->BeginState();
  for (size_t i = 0; i < scores.size(); ++i) {
    const WordId symbol = i < sentence.size() ? sentence[i].symbol : kEndSentence;
    const NgramScore score = order_->Score(state, symbol);
    scores[i] = score.log10 * static_cast<float>(M_LN10) - symbol_log_probabilities_[symbol];
    state = score.next;
  }
  return scores;
}

absl::StatusOr<LanguageProfiles> LanguageProfiles::Learn(const ParallelCorpus& corpus,
                                                         const CorpusLinks& links,
                                                         absl::string_view source_language,
                                                         absl::string_view target_language,
                                                         int threads) {
  const Polarities polarities = LearnPolarities(corpus, Language::Of(source_language).code,
                                                Language::Of(target_language).code);
  LanguageProfiles profiles;
  WEFT_ASSIGN_OR_RETURN(profiles.source, LanguageProfile::Learn(corpus.source, corpus.target, links,
                                                                polarities.source, threads));
  WEFT_ASSIGN_OR_RETURN(profiles.target, LanguageProfile::Learn(corpus.target, corpus.source,
                                                                links.WithSidesSwapped(),
                                                                polarities.target, threads));
  return profiles;
}

absl::StatusOr<LanguageProfiles> LanguageProfiles::Load(const PartReader& part,
                                                        const Vocabulary& source_words,
                                                        const Vocabulary& target_words) {
  LanguageProfiles profiles;
  WEFT_ASSIGN_OR_RETURN(profiles.source, LanguageProfile::Load(part.Scope("source"), source_words));
  WEFT_ASSIGN_OR_RETURN(profiles.target, LanguageProfile::Load(part.Scope("target"), target_words));
  return profiles;
}

void LanguageProfiles::Save(const PartWriter& part) const {
  source.Save(part.Scope("source"));
  target.Save(part.Scope("target"));
}

}  // namespace weft
