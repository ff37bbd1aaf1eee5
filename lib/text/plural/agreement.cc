#include "text/plural/agreement.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "text/plural/branches.h"
#include "text/plural/counts.h"
#include "text/plural/paradigms.h"
#include "text/spelling.h"
#include "text/tokenize/characters.h"
#include "text/vocabulary.h"

namespace weft {
namespace {

// All that is learnt is counts of facts. A fact is its kind, and then words parted by spaces. Saved
// models hold these letters.
enum FactKind : char {
  kCorpusWord = 'w',
  kAfterCount = 'a',   // A paradigm that follows a count,
  kBeforeCount = 'b',  // and one that comes just before it.
  kInEntry = 'e',      // Endings that follow a count,
  kFirstAfter = 'f',   // how often they do so at once, as a verb's never do,
  kLeadsOn = 'l',      // and how often another word that agrees follows them.
  kBeside = 'n',       // A paradigm's last letter, and the endings of another in the same entry.
  kShape = 's',        // The word before a count, and which of the noun's forms are the same.
  kGoverns = 'g',      // A word of the corpus, and the case mark of the next, taken as a singular.
};

// Stands for any word, or any endings.
constexpr absl::string_view kAny = "*";

// With only a singular and a plural, the source's noun shows an engine the form, and guesses about
// case do more harm than good.
constexpr size_t kFewestForms = 3;

// The counted noun is no further from its number.
constexpr size_t kFarthestNoun = 3;

using FactCounts = absl::flat_hash_map<std::string, float>;

std::string Fact(FactKind kind, absl::string_view first, absl::string_view second = "") {
  return absl::StrCat(std::string(1, kind), first, second.empty() ? "" : " ", second);
}

// The token before the one at `at`, from what says least of it to what says most.
std::vector<std::string> CuesBefore(const std::vector<std::string>& tokens, size_t at) {
  if (at == 0) return {std::string(kAny), "<s>"};
  const std::string& word = tokens[at - 1];
  std::vector<std::string> cues = {std::string(kAny)};
  if (KindOf(word) == TokenKind::kWord && !WordPrefix(word, 4).empty()) {
    cues.emplace_back("-");
    for (const size_t letters : {1, 2, 3})
      cues.push_back(absl::StrCat("-", WordSuffix(word, letters)));
  }
  cues.push_back(word);
  return cues;
}

// Whether the last two forms are the same, as Russian's are in all cases but two.
absl::string_view ShapeOfForms(const Paradigm& forms) {
  return forms.back() == forms[forms.size() - 2] ? "same" : "different";
}

// The last letter of the singular's ending, which shows its case in much the same way for all
// words.
std::string CaseMarkOf(const Paradigm& forms) {
  const std::string endings = EndingsOf(forms);
  const size_t end = endings.find(' ');
  const size_t size = CharacterBefore(endings, end).size;
  return absl::StrCat("-", endings.substr(end - size, size));
}

// What a word's paradigm says of the words that agree with it.
std::vector<std::string> CuesOf(const Paradigm& forms) {
  return {std::string(kAny), absl::StrCat(WordSuffix(forms[0], 1), "/", ShapeOfForms(forms))};
}

void CountWithCues(FactKind kind, const std::vector<std::string>& cues, absl::string_view event,
                   FactCounts& counts) {
  for (const std::string& cue : cues) {
    ++counts[Fact(kind, cue, event)];
    ++counts[Fact(kind, cue, kAny)];
  }
}

// The categories that a paradigm has a form for.
std::vector<std::string> WholeCategories(const PluralRules& rules) {
  std::vector<std::string> whole;
  for (const std::string& category : rules.categories()) {
    // A form for 0 or 2 alone often has no count.
    if (rules.SamplesOf(category).size() > 1 || category == "one") whole.push_back(category);
  }
  return whole;
}

// Gathers the facts of plural entries, whose forms it is given in turn.
class EntryReader {
 public:
  EntryReader(const TextProcessor& processor, FactCounts& counts)
      : processor_(processor),
        rules_(processor.analyzer(Side::kTarget).plurals),
        categories_(WholeCategories(rules_)),
        counts_(counts) {}

  void Add(const TextPair& form) {
    if (form.use.count == 1) Flush();
    const size_t slot =
        std::find(categories_.begin(), categories_.end(), rules_.CategoryOf(form.use.count)) -
        categories_.begin();
    const std::optional<TextPair> sampled = WithSampleCount(form, processor_);
    if (slot == categories_.size() || !sampled) return;
    Form read = {processor_.Tokenize(Side::kTarget, sampled->target), 0};
    read.number = std::find(read.tokens.begin(), read.tokens.end(), absl::StrCat(form.use.count)) -
                  read.tokens.begin();
    if (read.number < read.tokens.size()) forms_.try_emplace(slot, std::move(read));
  }

  void Flush() {
    if (forms_.size() == categories_.size() && forms_.size() >= kFewestForms) CountEntry();
    forms_.clear();
  }

  bool found_any() const { return found_any_; }

 private:
  struct Form {
    std::vector<std::string> tokens;
    size_t number;
  };

  // Of the word so far from the number. Empty if some form has none there.
  Paradigm At(int distance) const {
    Paradigm words;
    for (const auto& [slot, form] : forms_) {
      const size_t at = form.number + distance;
      if (at >= form.tokens.size() || KindOf(form.tokens[at]) != TokenKind::kWord) return {};
      words.push_back(form.tokens[at]);
    }
    return words;
  }

  static bool Varies(const Paradigm& words) {
    return std::adjacent_find(words.begin(), words.end(), std::not_equal_to<>()) != words.end();
  }

  void CountEntry() {
    std::vector<Paradigm> agreeing;
    for (int distance = 1; distance <= static_cast<int>(kFarthestNoun); ++distance) {
      const Paradigm words = At(distance);
      if (words.empty() || (distance > 1 && !Varies(words))) break;
      ++counts_[Fact(kAfterCount, absl::StrJoin(words, " "))];
      if (!Varies(words)) break;
      ++counts_[Fact(kInEntry, EndingsOf(words))];
      if (agreeing.empty()) ++counts_[Fact(kFirstAfter, EndingsOf(words))];
      if (!agreeing.empty()) ++counts_[Fact(kLeadsOn, EndingsOf(agreeing.back()))];
      agreeing.push_back(words);
    }
    if (agreeing.empty()) return;
    found_any_ = true;
    const Form& plural = forms_.rbegin()->second;
    const bool all_same = std::all_of(agreeing.begin(), agreeing.end(), [](const Paradigm& words) {
      return ShapeOfForms(words) == "same";
    });
    CountWithCues(kShape, CuesBefore(plural.tokens, plural.number), all_same ? "same" : "different",
                  counts_);
    if (const Paradigm before = At(-1); Varies(before)) {
      ++counts_[Fact(kBeforeCount, absl::StrJoin(before, " "))];
      agreeing.push_back(before);
    }
    for (const Paradigm& one : agreeing) {
      for (const Paradigm& other : agreeing) {
        if (&one != &other) CountWithCues(kBeside, CuesOf(one), EndingsOf(other), counts_);
      }
    }
  }

  const TextProcessor& processor_;
  const PluralRules& rules_;
  const std::vector<std::string> categories_;
  FactCounts& counts_;
  std::map<size_t, Form> forms_;  // By their places among `categories_`.
  bool found_any_ = false;
};

// Visits the target tokens of a part of the corpus that is large enough to show its grammar.
void ForSomeTargets(const PairSpool& pairs, const TextProcessor& processor,
                    absl::FunctionRef<void(const std::vector<std::string>&)> visit) {
  constexpr size_t kMostPairs = 200'000;
  const size_t step = pairs.size() / kMostPairs + 1;
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t index) {
    for (const TextPair& pair : batch) {
      if (index++ % step == 0) visit(processor.Tokenize(Side::kTarget, pair.target));
    }
  });
}

// A cue that was seldom seen changes little, and most are such.
void DropRareCues(FactCounts& counts) {
  constexpr float kFewestSightings = 3;
  std::vector<std::string> rare;
  for (const auto& [fact, count] : counts) {
    if (fact[0] != kGoverns) continue;
    const absl::string_view cue = absl::string_view(fact).substr(1, fact.rfind(' ') - 1);
    if (counts.at(Fact(kGoverns, cue, kAny)) < kFewestSightings) rare.push_back(fact);
  }
  for (const std::string& fact : rare) counts.erase(fact);
}

}  // namespace

class Agreement::Impl {
 public:
  Impl(Vocabulary facts, Array<float> counts, const PluralRules& rules)
      : facts_(std::move(facts)),
        counts_(std::move(counts)),
        categories_(WholeCategories(rules)),
        after_(ReadParadigms(kAfterCount)),
        before_(ReadParadigms(kBeforeCount)) {
    for (const auto& [endings, count] : FactsOf(kLeadsOn)) {
      if (count < 2 || !IsOfModifiers(endings)) continue;
      for (const absl::string_view ending : absl::StrSplit(endings, ' ')) {
        if (!WordPrefix(ending, 2).empty()) modifier_endings_.emplace(ending);
      }
    }
  }
  Impl(const Impl&) = delete;
  Impl& operator=(const Impl&) = delete;

  static std::shared_ptr<const Impl> Of(const FactCounts& counts, const PluralRules& rules) {
    const std::map<std::string, float> sorted(counts.begin(), counts.end());
    VocabularyBuilder facts;
    std::vector<float> values(kFirstWord);
    for (const auto& [fact, count] : sorted) {
      facts.Add(fact);
      values.push_back(count);
    }
    return std::make_shared<Impl>(facts.Build(), Array<float>(std::move(values)), rules);
  }

  void Save(const PartWriter& part) const {
    facts_.Save(part.Scope("facts"));
    part.Put("counts", counts_);
  }

  // The CaseMarkOf() the likeliest paradigm that starts with `word`. Empty if there is none.
  std::string CaseMarkAsSingular(const std::string& word) const {
    const auto best = Best(after_, word, [&](const Paradigm& forms) {
      return forms[0] == word && forms[0] != forms.back() ? 1 : 0;
    });
    return best ? CaseMarkOf(*best) : "";
  }

  void Inflect(size_t number, const std::string& category, std::vector<std::string>& tokens) const {
    const size_t slot =
        std::find(categories_.begin(), categories_.end(), category) - categories_.begin();
    if (slot == categories_.size()) return;
    size_t noun = number + 1;
    while (noun < number + kFarthestNoun && IsWord(tokens, noun + 1) && IsModifier(tokens[noun]))
      ++noun;
    if (!IsWord(tokens, noun)) return;
    const std::vector<std::string> cues = CuesBefore(tokens, number);
    const std::optional<Paradigm> forms = Best(after_, tokens[noun], [&](const Paradigm& each) {
      constexpr double kEnginesChoice = 3;
      return !Exists(each[slot]) || !MayBeCounted(each)
                 ? 0
                 : std::pow(Lift(kShape, cues, ShapeOfForms(each), 3), 1.5) *
                       Lift(kGoverns, cues, CaseMarkOf(each), 20) *
                       (each[slot] == tokens[noun] ? kEnginesChoice : 1);
    });
    if (!forms) return;
    tokens[noun] = (*forms)[slot];
    const auto follow = [&](const Paradigms& paradigms, size_t at) {
      if (!IsWord(tokens, at)) return;
      const std::optional<Paradigm> own = Best(paradigms, tokens[at], [&](const Paradigm& each) {
        if (!Exists(each[slot])) return 0.0;
        return std::pow(Lift(kBeside, CuesOf(*forms), EndingsOf(each), 1), 2);
      });
      if (own) tokens[at] = (*own)[slot];
    };
    for (size_t at = number + 1; at < noun; ++at) follow(after_, at);
    if (IsWord(tokens, noun + 1) && IsPredicate(tokens[noun + 1])) follow(before_, noun + 1);
    if (IsWord(tokens, number - 1) && !MayBeSubject(tokens, number - 2) &&
        IsPredicate(tokens[number - 1]))
      follow(before_, number - 1);
  }

 private:
  static bool IsWord(const std::vector<std::string>& tokens, size_t at) {
    return at < tokens.size() && !tokens[at].empty() && KindOf(tokens[at]) == TokenKind::kWord;
  }

  // Then a participle after it agrees with that, and not with the number.
  static bool MayBeSubject(const std::vector<std::string>& tokens, size_t at) {
    return at < tokens.size() && IsWordLike(KindOf(tokens[at])) &&
           !WordPrefix(tokens[at], 4).empty();
  }

  bool MayBeCounted(const Paradigm& forms) const {
    const std::string endings = EndingsOf(forms);
    return CountOf(Fact(kFirstAfter, endings)) > 0 || CountOf(Fact(kInEntry, endings)) == 0;
  }

  // Without their kind, and with their counts.
  std::map<absl::string_view, double> FactsOf(FactKind kind) const {
    std::map<absl::string_view, double> found;
    for (WordId id = kFirstWord; id < facts_.size(); ++id) {
      const absl::string_view fact = facts_.Word(id);
      if (!fact.empty() && fact[0] == kind) found[fact.substr(1)] = counts_[id];
    }
    return found;
  }

  Paradigms ReadParadigms(FactKind kind) const {
    std::map<Paradigm, double> seen;
    for (const auto& [fact, count] : FactsOf(kind)) {
      const Paradigm forms = absl::StrSplit(fact, ' ', absl::SkipEmpty());
      if (forms.size() >= kFewestForms && forms.size() == categories_.size()) seen[forms] = count;
    }
    return {seen, [this](absl::string_view word) { return Exists(word); }};
  }

  double CountOf(const std::string& fact) const {
    return std::max(0.0F, counts_[facts_.Find(fact)]);
  }
  bool Exists(absl::string_view word) const { return CountOf(Fact(kCorpusWord, word)) > 0; }

  // How much likelier the cues make an event. Each cue is smoothed by the one before it, which
  // counts as `prior` sightings.
  double Lift(FactKind kind, const std::vector<std::string>& cues, absl::string_view event,
              double prior) const {
    const double plain =
        (CountOf(Fact(kind, kAny, event)) + 1) / (CountOf(Fact(kind, kAny, kAny)) + 2);
    double given = plain;
    for (size_t i = 1; i < cues.size(); ++i) {
      given = (CountOf(Fact(kind, cues[i], event)) + prior * given) /
              (CountOf(Fact(kind, cues[i], kAny)) + prior);
    }
    // No cue is sure enough to settle the matter alone.
    constexpr double kMostLift = 10;
    constexpr double kLeastLift = 0.03;
    return std::clamp(given / plain, kLeastLift, kMostLift);
  }

  // Nothing if `fit` is 0 for every paradigm of the word.
  std::optional<Paradigm> Best(const Paradigms& paradigms, const std::string& word,
                               absl::FunctionRef<double(const Paradigm&)> fit) const {
    std::optional<Paradigm> best;
    double most = 0;
    for (Paradigms::Guess& guess : paradigms.Of(word)) {
      const double score = std::sqrt(guess.weight) * fit(guess.forms);
      if (score <= most) continue;
      most = score;
      best = std::move(guess.forms);
    }
    return best;
  }

  // Whether the words of a declension mostly stand between a number and a noun.
  bool IsOfModifiers(absl::string_view endings) const {
    constexpr double kMostly = 0.6;
    return CountOf(Fact(kLeadsOn, endings)) > kMostly * CountOf(Fact(kInEntry, endings));
  }

  bool IsModifier(const std::string& word) const {
    const std::optional<Paradigm> forms = Best(after_, word, [](const Paradigm&) { return 1; });
    if (forms) return IsOfModifiers(EndingsOf(*forms));
    return std::any_of(modifier_endings_.begin(), modifier_endings_.end(),
                       [&](const std::string& ending) { return absl::EndsWith(word, ending); });
  }

  // Whether it is likelier to be of the words that come before a count than of those after.
  bool IsPredicate(const std::string& word) const {
    const auto weight = [&](const Paradigms& paradigms) {
      double most = 0;
      for (const Paradigms::Guess& guess : paradigms.Of(word)) {
        if (std::count(guess.forms.begin(), guess.forms.end(), word) > 0)
          most = std::max(most, guess.weight);
      }
      return most;
    };
    return weight(before_) > weight(after_);
  }

  const Vocabulary facts_;
  const Array<float> counts_;
  const std::vector<std::string> categories_;
  const Paradigms after_;
  const Paradigms before_;
  std::set<std::string> modifier_endings_;
};

Agreement Agreement::Learn(const PairSpool& pairs, const TextProcessor& processor) {
  FactCounts counts;
  EntryReader entries(processor, counts);
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t /*first*/) {
    for (const TextPair& pair : batch) {
      for (const TextPair& form : PluralFormsIn(processor, pair)) entries.Add(form);
      if (pair.use.count == kNoCount) entries.Flush();
    }
  });
  entries.Flush();
  Agreement agreement;
  if (!entries.found_any()) return agreement;
  ForSomeTargets(pairs, processor, [&](const std::vector<std::string>& tokens) {
    for (const std::string& token : tokens) {
      if (KindOf(token) == TokenKind::kWord) ++counts[Fact(kCorpusWord, token)];
    }
  });
  const PluralRules& rules = processor.analyzer(Side::kTarget).plurals;
  const std::shared_ptr<const Impl> so_far = Impl::Of(counts, rules);
  absl::flat_hash_map<std::string, std::string> marks;
  ForSomeTargets(pairs, processor, [&](const std::vector<std::string>& tokens) {
    for (size_t at = 0; at < tokens.size(); ++at) {
      const auto [own, is_new] = marks.try_emplace(tokens[at]);
      if (is_new) own->second = so_far->CaseMarkAsSingular(tokens[at]);
      if (!own->second.empty())
        CountWithCues(kGoverns, CuesBefore(tokens, at), own->second, counts);
    }
  });
  DropRareCues(counts);
  agreement.impl_ = Impl::Of(counts, rules);
  return agreement;
}

absl::StatusOr<Agreement> Agreement::Load(const PartReader& part, const PluralRules& rules) {
  WEFT_ASSIGN_OR_RETURN(Vocabulary facts, Vocabulary::Load(part.Scope("facts")));
  WEFT_ASSIGN_OR_RETURN(Array<float> counts, part.Get<float>("counts"));
  if (counts.size() != facts.size()) return part.Damaged("counts");
  Agreement agreement;
  agreement.impl_ = std::make_shared<Impl>(std::move(facts), std::move(counts), rules);
  return agreement;
}

void Agreement::Save(const PartWriter& part) const {
  if (!empty()) impl_->Save(part);
}

void Agreement::Inflect(size_t number, const std::string& category,
                        std::vector<std::string>& tokens) const {
  if (!empty()) impl_->Inflect(number, category, tokens);
}

}  // namespace weft
