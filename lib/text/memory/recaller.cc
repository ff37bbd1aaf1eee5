#include "text/memory/recaller.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "io/normalize.h"
#include "text/plural/counts.h"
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

// Lower is nearer: the same context, then those that share the most lines, then none or any other.
int ContextDistance(absl::string_view wanted, absl::string_view stored) {
  if (wanted.empty() || stored.empty()) return 0;
  if (wanted == stored) return INT32_MIN;
  const absl::flat_hash_set<absl::string_view> parts = absl::StrSplit(stored, '\n');
  int distance = 0;
  for (const absl::string_view part : absl::StrSplit(wanted, '\n', absl::SkipEmpty()))
    distance -= parts.contains(part) ? 1 : 0;
  return distance;
}

}  // namespace

struct Recaller::Query {
  // What a stored pair is read in.
  TextContext StoredContext() const {
    TextContext context;
    context.plural = text.context.plural;
    return context;
  }

  const AnalyzedText& text;
  const Surroundings& surroundings;
  std::string composed;  // Its original, with accents as the memory has them.
  std::vector<Term> terms;
  bool is_sentence = false;  // Then its tags may be placed anew.
  bool corrections_only = false;
  TextUse use = {};
  CountPlace::Counted counted = CountPlace::kNothing;
};

struct Recaller::Candidate {
  // The first wins. A correction for another number yields, as its words may be meant for that one.
  enum Source {
    kCorrected,
    kCorrectedAlike,
    kSameBytes,
    kSameText,
    kCorrectedOtherNumber,
    kSameKey
  };

  auto Rank() const { return std::tie(reworded, context, source, form, has_other_context); }

  StoredPair pair = {};
  StoredUse use = {};  // Its nearest.
  bool corrected = false;
  bool reworded = false;  // Its case or final punctuation is not the query's.
  int context = 0;        // See ContextDistance().
  Source source = kSameKey;
  int form = 0;  // See FormDistance().
  bool has_other_context = false;
};

// How far a pair that was stored for a count is from the plural form that the query needs. Nothing
// if it is another form.
std::optional<int> Recaller::FormDistance(const Query& query, int32_t stored) const {
  const PluralRules& rules = processor_.analyzer(Side::kTarget).plurals;
  const int32_t wanted = query.use.count;
  if (stored == wanted) return 0;
  if (wanted == kNoCount) return stored == kPluralCount ? 0 : stored == 1 ? 1 : 2;
  if (stored == kNoCount) {
    // Such a pair was written for the ordinary plural, or else for the singular.
    const bool fits = query.counted == CountPlace::kNothing || rules.Agree(wanted, kPluralCount) ||
                      (query.counted == CountPlace::kWord && rules.Agree(wanted, 1));
    return fits ? std::optional(1) : std::nullopt;
  }
  if (!rules.Agree(wanted, stored)) return std::nullopt;
  // A catalogue may have a form for 0 or 1 alone, beside that for the rest of their category.
  const Analyzer& source = processor_.analyzer(Side::kSource);
  return stored == SampleFor(wanted, source, processor_.analyzer(Side::kTarget)) ? 1 : 2;
}

std::optional<Recaller::Candidate> Recaller::Rate(const Query& query, StoredPair pair,
                                                  bool corrected) const {
  std::optional<Candidate> best;
  for (const StoredUse& use : pair.uses) {
    const std::optional<int> form = FormDistance(query, use.count);
    if (!form) continue;
    Candidate own;
    own.context = ContextDistance(query.use.context, use.context);
    own.form = *form;
    own.has_other_context = own.context == 0 && !use.context.empty();
    if (best && best->Rank() <= own.Rank()) continue;
    own.use = use;
    best = std::move(own);
  }
  if (!best) return std::nullopt;
  const bool exact = TrimSpace(pair.source) == TrimSpace(query.composed);
  if (!exact) {
    const Analyzer& analyzer = processor_.analyzer(Side::kSource);
    AnalyzedText source;
    analyzer.Analyze(pair.source, source, query.StoredContext());
    best->reworded =
        WordingKey(source, analyzer.numbers) != WordingKey(query.text, analyzer.numbers);
  }
  if (!corrected) {
    best->source = pair.source == query.composed ? Candidate::kSameBytes
                   : exact                       ? Candidate::kSameText
                                                 : Candidate::kSameKey;
  } else if (exact) {
    best->source = Candidate::kCorrected;
  } else {
    const bool alike = DigitsIn(pair.source, " ") == DigitsIn(query.composed, " ");
    best->source = alike ? Candidate::kCorrectedAlike : Candidate::kCorrectedOtherNumber;
  }
  best->corrected = corrected;
  best->pair = std::move(pair);
  return best;
}

// A correction reaches the corpus' pairs of another context, unless the corpus shows that those are
// other messages. So one from a file without contexts still sticks.
void Recaller::ReachAcrossContexts(std::vector<Candidate>& candidates) {
  absl::flat_hash_set<std::string> contexts;
  absl::flat_hash_set<std::string> translations;
  bool corrected_without_context = false;
  for (const Candidate& each : candidates) {
    if (each.reworded) continue;
    corrected_without_context |= each.corrected && each.use.context.empty();
    if (each.corrected) continue;
    translations.insert(each.pair.target);
    for (const StoredUse& use : each.pair.uses) contexts.insert(use.context);
  }
  if (contexts.contains("")) {
    const auto is_other_message = [&](const Candidate& each) {
      return each.corrected && each.has_other_context && contexts.contains(each.use.context);
    };
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_other_message),
                     candidates.end());
  } else if (corrected_without_context && translations.size() == 1) {
    for (Candidate& each : candidates) {
      if (!each.corrected) each.context = 0;
    }
  }
}

// The best first.
std::vector<Recaller::Candidate> Recaller::FindCandidates(const Query& query) const {
  const uint32_t key = MemoryKey(query.text, processor_.analyzer(Side::kSource).numbers);
  std::vector<Candidate> candidates;
  for (const bool corrected : {true, false}) {
    const std::optional<PairStore>& store = corrected ? memory_.corrections : memory_.pairs;
    if (!store) continue;
    for (StoredPair& pair : store->Find(key, query.composed)) {
      if (std::optional<Candidate> candidate = Rate(query, std::move(pair), corrected))
        candidates.push_back(*std::move(candidate));
    }
  }
  if (!candidates.empty() && candidates[0].corrected) ReachAcrossContexts(candidates);
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.Rank() < b.Rank(); });
  return candidates;
}

std::optional<std::string> Recaller::Fit(const Query& query, const Candidate& candidate) const {
  const StoredPair& pair = candidate.pair;
  AnalyzedText source;
  AnalyzedText target;
  const TextContext context = query.StoredContext();
  processor_.analyzer(Side::kSource).Analyze(pair.source, source, context);
  processor_.analyzer(Side::kTarget).Analyze(pair.target, target, context);
  const int32_t count = candidate.use.count == query.use.count ? query.use.count : kNoCount;
  if (BreaksPluralForm(processor_, source, target, count)) return std::nullopt;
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
    const PluralRules& rules = processor_.analyzer(Side::kTarget).plurals;
    const bool only_number =
        count != kNoCount && rules.SamplesOf(rules.CategoryOf(count)).size() == 1;
    text = AdaptTranslation(processor_, linker_, query.text, source, target, only_number);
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
  const std::vector<Candidate> candidates = FindCandidates(query);
  std::map<std::string, uint64_t> votes;
  FinishedText result;
  uint64_t most = 0;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& candidate = candidates[i];
    if (most > 0 && candidate.Rank() != candidates[i - 1].Rank()) break;
    if (query.corrections_only &&
        (candidate.reworded || candidate.source > Candidate::kCorrectedAlike)) {
      continue;
    }
    const std::optional<std::string> text = Fit(query, candidate);
    if (!text) continue;
    const uint64_t count = votes[*text] += candidate.pair.count;
    if (count > most) {
      result.text = *text;
      result.memory_files.assign(candidate.use.file.empty() ? 0 : 1, candidate.use.file);
    }
    most = std::max(most, count);
    if (candidate.source != Candidate::kSameKey) break;  // These come best first.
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
  query.use = text.use;
  text.layout->ForEachSentence([&](const TextLayout& part, const SentenceLayout& sentence) {
    if (&part == text.layout.get() && sentence.count_place)
      query.counted = std::max(query.counted, sentence.count_place->counted);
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
    Query query = {alone,
                   part.surroundings,
                   Normalize(original),
                   sentence.terms,
                   true,
                   corrections_only,
                   {text.use.context, sentence.count}};
    if (sentence.count_place) query.counted = sentence.count_place->counted;
    if (auto recalled = Recall(query)) slot = std::make_shared<FinishedText>(*std::move(recalled));
  });
  return all;
}

}  // namespace weft
