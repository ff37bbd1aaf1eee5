#include "text/memory/recaller.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "io/normalize.h"
#include "text/markup_match.h"
#include "text/restore/layout.h"
#include "text/restore/writing.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

std::string Folded(absl::string_view text) {
  return ToLower(absl::StrReplaceAll(TrimSpace(text), {{"’", "'"}, {"\u00A0", " "}}), "");
}

// As whole words, in any case.
bool HoldsTerm(const AnalyzedText& text, absl::string_view term) {
  const std::string wanted = Folded(Normalize(term));
  const auto is_edge = [](char32_t code) { return !IsWordCharacter(code) || IsUnspaced(code); };
  for (const std::string& all : {Folded(text.text), Folded(text.original())}) {
    for (size_t at = 0; (at = all.find(wanted, at)) != std::string::npos; ++at) {
      if (is_edge(CharacterBefore(all, at).code) &&
          is_edge(CharacterAt(all, at + wanted.size()).code))
        return true;
    }
  }
  return false;
}

// Whether the text has the words of the term's translation in a row, each in any of its forms.
bool HoldsInflected(const AnalyzedText& text, const Term& term, const Analyzer& target) {
  const std::vector<Constraint::Word> words = TermWords(term, target);
  return std::search(text.tokens.begin(), text.tokens.end(), words.begin(), words.end(),
                     [&](const Token& token, const Constraint::Word& word) {
                       return word.plain && target.inflection.IsFormOf(token.text, word.token);
                     }) != text.tokens.end();
}

void AddTokens(const AnalyzedText& text, std::vector<std::string>& tokens,
               std::vector<TextSpan>& spans) {
  for (const Token& token : text.tokens) {
    tokens.push_back(DisplayToken(token.surface, token.text));
    spans.push_back(ByteSpan(text.Place(token)));
  }
}

}  // namespace

struct Recaller::Query {
  const AnalyzedText& text;
  const Surroundings& surroundings;
  std::string composed;  // Its original, with accents as the memory has them.
  std::vector<Term> terms;
  bool is_sentence = false;  // Then its tags may be placed anew.
  bool corrections_only = false;
};

std::optional<std::string> Recaller::Fit(const Query& query, const StoredPair& pair) const {
  AnalyzedText source;
  AnalyzedText target;
  TextContext context;
  context.plural = query.text.context.plural;
  processor_.analyzer(Side::kSource).Analyze(pair.source, source, context);
  processor_.analyzer(Side::kTarget).Analyze(pair.target, target, context);
  if (BreaksPlaceholders(processor_, source, target)) return std::nullopt;
  const auto held = [&](const Term& term) {
    return HoldsTerm(target, term.target) ||
           (!term.verbatim && HoldsInflected(target, term, processor_.analyzer(Side::kTarget)));
  };
  if (!std::all_of(query.terms.begin(), query.terms.end(), held)) return std::nullopt;
  const absl::string_view original = query.text.original();
  const bool same = TrimSpace(pair.source) == TrimSpace(query.composed) &&
                    source.context.escapes == query.text.context.escapes;
  std::optional<std::string> text;
  if (same) {
    text = std::string(TrimSpace(pair.target));
  } else if (query.is_sentence || HaveTagsAlike(query.text, source)) {
    text = AdaptTranslation(processor_, linker_, query.text, source, target);
  }
  if (!text) return std::nullopt;
  const absl::string_view trimmed = TrimSpace(original);
  text = same && pair.source == query.composed && !query.is_sentence
             ? pair.target
             : absl::StrCat(original.substr(0, trimmed.data() - original.data()), *text,
                            original.substr(trimmed.end() - original.data()));
  // One line in is one line out.
  if (!HasLineBreak(original) && HasLineBreak(*text)) text = OnOneLine(*text);
  return query.surroundings.Escape(pair.source, *text, processor_.analyzer(Side::kTarget));
}

std::optional<FinishedText> Recaller::Recall(const Query& query) const {
  if (query.text.tokens.empty()) return std::nullopt;
  const uint32_t key = MemoryKey(query.text, processor_.analyzer(Side::kSource).numbers);
  // The first wins. A correction for another number may have another plural, and so yields.
  enum Rank { kCorrected, kCorrectedAlike, kSameBytes, kSameText, kCorrectedOtherNumber, kSameKey };
  struct Candidate {
    Rank rank;
    StoredPair pair;
  };
  std::vector<Candidate> candidates;
  const std::string digits = DigitsIn(query.composed, " ");
  for (const bool corrected : {true, false}) {
    const std::optional<PairStore>& store = corrected ? memory_.corrections : memory_.pairs;
    if (!store) continue;
    for (StoredPair& pair : store->Find(key, query.composed)) {
      const bool exact = TrimSpace(pair.source) == TrimSpace(query.composed);

      Rank rank = pair.source == query.composed ? kSameBytes : exact ? kSameText : kSameKey;
      if (corrected)
        rank = exact                                  ? kCorrected
               : DigitsIn(pair.source, " ") == digits ? kCorrectedAlike
                                                      : kCorrectedOtherNumber;
      if (query.corrections_only && rank > kCorrectedAlike) continue;
      candidates.push_back({rank, std::move(pair)});
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.rank < b.rank; });
  std::map<std::string, uint64_t> votes;
  FinishedText result;
  uint64_t most = 0;
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (most > 0 && candidates[i].rank != candidates[i - 1].rank) break;
    const std::optional<std::string> text = Fit(query, candidates[i].pair);
    if (!text) continue;
    const uint64_t count = votes[*text] += candidates[i].pair.count;
    if (count > most) result.text = *text;
    most = std::max(most, count);
    if (candidates[i].rank != kSameKey) break;  // These come best first.
  }
  if (most == 0) return std::nullopt;
  AnalyzedText target;
  processor_.analyzer(Side::kTarget).Analyze(result.text, target, query.text.context);
  AddTokens(query.text, result.source_tokens, result.source_spans);
  AddTokens(target, result.target_tokens, result.target_spans);
  result.links = LinkTokens(linker_, query.text, target);
  result.edited = true;
  return result;
}

std::optional<FinishedText> Recaller::RecallText(const PreparedText& text) const {
  if (text.layout == nullptr) return std::nullopt;
  const AnalyzedText& source = *text.layout->source;
  Query query = {source, text.layout->surroundings, Normalize(source.original()), {}, false};
  text.layout->ForEachSentence([&](const TextLayout& /*part*/, const SentenceLayout& sentence) {
    query.terms.insert(query.terms.end(), sentence.terms.begin(), sentence.terms.end());
  });
  std::optional<FinishedText> recalled = Recall(query);
  if (!recalled) return std::nullopt;
  query.corrections_only = true;
  if (memory_.corrections && text.sentences.size() > 1 && !Recall(query)) {
    for (const auto& sentence : RecallSentences(text, /*corrections_only=*/true)) {
      if (sentence != nullptr) return std::nullopt;
    }
  }
  CountCodePoints(source.original(), recalled->source_spans);
  CountCodePoints(recalled->text, recalled->target_spans);
  return recalled;
}

std::vector<std::shared_ptr<const FinishedText>> Recaller::RecallSentences(
    const PreparedText& text, bool corrections_only) const {
  std::vector<std::shared_ptr<const FinishedText>> all;
  if (text.layout == nullptr) {
    all.resize(text.sentences.size());
    return all;
  }
  text.layout->ForEachSentence([&](const TextLayout& part, const SentenceLayout& sentence) {
    std::shared_ptr<const FinishedText>& slot = all.emplace_back();
    const absl::string_view original = part.Place(sentence).In(part.source->original());
    AnalyzedText alone;
    processor_.analyzer(Side::kSource).Analyze(original, alone, part.source->context);
    if (!alone.subflows.empty() || !part.replaced_tags.empty()) return;
    if (auto recalled = Recall({alone, part.surroundings, Normalize(original), sentence.terms, true,
                                corrections_only})) {
      slot = std::make_shared<FinishedText>(*std::move(recalled));
    }
  });
  return all;
}

}  // namespace weft
