#include "engines/combined/translation_options.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "engines/classifier/label_classifier.h"
#include "engines/combined/term_forms.h"
#include "engines/crf/phrase_scorer.h"

namespace weft {
namespace {

constexpr size_t kBytesPerWord = 4096;  // A first guess at what the options take.
// In place of phrase scores, for a form of a term's translation against the form that was given.
constexpr float kOtherFormOdds = 0.3F;

// An unknown word takes the id of a known one with its stem. A word that training saw only as the
// start of a contraction is unknown without the rest of it: "Don" is a name, and no half of
// "don't".
Sentence ChooseWordIds(const SearchModels& models, Sentence source) {
  for (size_t i = 0; i < source.size(); ++i) {
    WordId& id = source.ids[i];
    if (id == kUnknownWord) id = models.tables.SameStem(source.tokens[i]);
    if (models.profiles != nullptr && models.profiles->source[id].needs_clitic != 0 &&
        (i + 1 == source.size() || !IsClitic(source.tokens[i + 1]))) {
      id = kUnknownWord;
    }
  }
  return source;
}

// What a copied or forced target has in place of a phrase pair: no scores, and a mild liking for
// staying where it is.
const PhrasePair& LiteralPair() {
  static const PhrasePair pair = [] {
    PhrasePair literal;
    literal.count = PhrasePair::kMostCounted;
    literal.after_previous.fill(PackedLog(std::log(0.1)));
    literal.after_previous[kMonotone] = PackedLog(std::log(0.7));
    literal.before_next = literal.after_previous;
    return literal;
  }();
  return pair;
}

}  // namespace

class TranslationOptions::Collector {
 public:
  Collector(TranslationOptions& all, int per_span, bool use_crf, float margin)
      : all_(all),
        models_(all.models_),
        tables_(all.models_.tables),
        per_span_(per_span),
        margin_(margin),
        labels_(models_.classifier->Predict(all.source_)),
        hint_phrases_(ExtractHintPhrases(all.hints_, all.size())),
        forced_at_(all.size()) {
    if (use_crf) crf_.emplace(*models_.crf, all.source_);
    first_pairs_.reserve(all.size());
    for (const WordId word : all.source_.ids)
      first_pairs_.push_back(models_.bilanguage->PairsOf(word).begin);

    for (const ForcedSpan& span : all.forced_) {
      std::fill(forced_at_.begin() + span.begin, forced_at_.begin() + span.end, &span);
    }
    std::copy_n(all.weights_.begin(), weights_.size(), weights_.begin());
  }

  void CollectFrom(int begin) {
    const ForcedSpan* forced = forced_at_[begin];
    if (forced != nullptr && forced->begin != begin) return;
    const int longest = std::min(all_.size(), begin + tables_.phrases().max_source_length());
    const int own_end = forced != nullptr ? forced->end : begin + 1;
    PrefetchFrom(begin + 1);
    absl::Span<const HintPhrase> hinted = hint_phrases_[begin];
    const int last_end =
        std::max({longest, own_end, hinted.empty() ? 0 : hinted.back().span.source_end});
    uint64_t key = 0;
    for (int end = begin + 1; end <= last_end; ++end) {
      key = ExtendPhraseKey(key, all_.source_.ids[end - 1]);
      hinted_.clear();
      other_forms_ = {};
      for (; !hinted.empty() && hinted[0].span.source_end == end; hinted.remove_prefix(1)) {
        if (HoldsForced(begin, end, hinted[0].Target(), hinted[0].Spellings()))
          hinted_.push_back(&hinted[0]);
      }
      if (forced_at_[end - 1] != nullptr && forced_at_[end - 1]->end != end) continue;
      ChoosePairs(begin, end, key);
      if (all_.lessons_) ChooseTaughtPairs(begin, end, key);
      absl::Span<const std::string> literal;
      if (end == own_end && forced != nullptr) {
        // The term itself comes out alone, with no words of a phrase pair around it.
        KeepPairsOfLength(forced->target.size());
        if (forced->inflection == nullptr) hinted_.clear();
        if (chosen_.empty()) literal = forced->target;
        ChooseOtherForms(*forced, literal);
      } else if (end == own_end && (all_.unknown_[begin] || chosen_.empty())) {
        literal = {&all_.source_.tokens[begin], 1};
      }
      const bool add_literal = !literal.empty() || (end == own_end && chosen_.empty());
      if (add_literal || !chosen_.empty() || !hinted_.empty())
        AddSpan(begin, end, add_literal, literal);
    }
  }

 private:
  using OptionFeatures = std::array<float, kOptionFeatures>;

  struct ChosenPair {
    PhrasePair pair;
    float hint_weight;
    const PhrasePair* taught = nullptr;  // The same pair in the lessons.
    bool in_table = true;
    absl::Span<const std::string> spellings = {};  // Of a taught pair that has a new word.
  };

  void PrefetchFrom(int begin) const {
    const int longest = std::min(all_.size(), begin + tables_.phrases().max_source_length());
    uint64_t key = 0;
    for (int i = begin; i < longest; ++i) {
      tables_.phrases().Prefetch(key = ExtendPhraseKey(key, all_.source_.ids[i]));
    }
  }

  // Whether a target holds that of every forced span inside [begin, end). `spellings` may be empty.
  bool HoldsForced(int begin, int end, WordSpan target,
                   absl::Span<const std::string> spellings) const {
    const auto holds = [&](const ForcedSpan* span) {
      if (span == nullptr) return true;
      const auto fits = [&](const WordId& word, const std::string& token) {
        return span->Accepts(&token - span->target.data(), spellings.empty()
                                                               ? models_.target_words.Word(word)
                                                               : spellings[&word - target.data()]);
      };
      return std::search(target.begin(), target.end(), span->target.begin(), span->target.end(),
                         fits) != target.end();
    };
    return std::all_of(forced_at_.begin() + begin, forced_at_.begin() + end, holds);
  }

  // The table's best pairs, and those of its others that a hint has. What it has leaves `hinted_`.
  void ChoosePairs(int begin, int end, uint64_t key) {
    chosen_.clear();
    tables_.phrases().Find(
        key, {&first_pairs_[begin], static_cast<size_t>(end - begin)}, [&](const PhrasePair& pair) {
          const auto same = std::find_if(
              hinted_.begin(), hinted_.end(),
              [&](const HintPhrase* phrase) { return phrase->Target() == pair.Target(); });
          if (same != hinted_.end()) {
            chosen_.push_back({pair, (*same)->weight});
            hinted_.erase(same);
          } else if (chosen_.size() < per_span_ && HoldsForced(begin, end, pair.Target(), {}) &&
                     (chosen_.empty() || !all_.meaning_.AddsNegation(pair.Target()))) {
            chosen_.push_back({pair, 0});
          }
          return chosen_.size() < per_span_ || !hinted_.empty();
        });
  }

  // Marks the chosen pairs that the corrections have too, and adds their others.
  void ChooseTaughtPairs(int begin, int end, uint64_t key) {
    const size_t of_table = chosen_.size();
    const auto with_target = [&](const PhrasePair& pair, size_t first, size_t last) {
      const auto found =
          std::find_if(chosen_.begin() + first, chosen_.begin() + last,
                       [&](const ChosenPair& each) { return each.pair.Target() == pair.Target(); });
      return found == chosen_.begin() + last ? nullptr : &*found;
    };
    all_.lessons_->FindPairs(begin, end, [&](const PhrasePair& pair) {
      const PhrasePair* taught = Allocate(1, pair).data();
      if (ChosenPair* same = with_target(pair, 0, of_table)) {
        same->taught = taught;
        return;
      }
      ChosenPair added = {pair, 0, taught, /*in_table=*/false};
      SpellNewWords(added);
      if (HoldsForced(begin, end, added.pair.Target(), added.spellings)) chosen_.push_back(added);
    });
    if (of_table < per_span_ || chosen_.size() == of_table) return;
    // The table may have them further down.
    tables_.phrases().Find(key, {&first_pairs_[begin], static_cast<size_t>(end - begin)},
                           [&](const PhrasePair& pair) {
                             if (ChosenPair* same = with_target(pair, of_table, chosen_.size()))
                               *same = {pair, 0, same->taught};
                             return true;
                           });
  }

  // To the model's own tables, a new word of the corrections is an unknown word.
  void SpellNewWords(ChosenPair& chosen) {
    const JointWords& words = all_.lessons_->target_words();
    const WordSpan target = chosen.taught->Target();
    if (std::none_of(target.begin(), target.end(), [&](WordId id) { return words.IsNew(id); }))
      return;
    std::vector<std::string>& spellings = all_.taught_spellings_.emplace_front();
    for (size_t i = 0; i < target.size(); ++i) {
      spellings.emplace_back(words.Word(target[i]));
      chosen.pair.target[i] = words.ToKnown(target[i]);
    }
    chosen.spellings = spellings;
  }

  void KeepPairsOfLength(size_t length) {
    const auto other = [&](const ChosenPair& each) { return each.pair.target_length != length; };
    chosen_.erase(std::remove_if(chosen_.begin(), chosen_.end(), other), chosen_.end());
    const auto other_hinted = [&](const HintPhrase* each) {
      return each->Target().size() != length;
    };
    hinted_.erase(std::remove_if(hinted_.begin(), hinted_.end(), other_hinted), hinted_.end());
  }

  // The forms of a term that neither the chosen pairs nor `literal` give.
  void ChooseOtherForms(const ForcedSpan& term, absl::Span<const std::string> literal) {
    std::vector<std::vector<std::string>>& forms =
        all_.term_forms_.emplace_back(KnownTermForms(models_, term));
    const auto is_given = [&](const std::vector<std::string>& form) {
      const std::vector<WordId> ids = models_.target_words.FindAll(form);
      return absl::MakeConstSpan(form) == literal ||
             std::any_of(chosen_.begin(), chosen_.end(), [&](const ChosenPair& each) {
               return each.pair.Target() == WordSpan(ids);
             });
    };
    forms.erase(std::remove_if(forms.begin(), forms.end(), is_given), forms.end());
    other_forms_ = forms;
  }

  // Values that last as long as the options do.
  template <typename T>
  absl::Span<T> Allocate(size_t count, const T& value = {}) {
    static_assert(std::is_trivially_destructible_v<T>);
    T* values = static_cast<T*>(all_.memory_.allocate(count * sizeof(T), alignof(T)));
    std::uninitialized_fill_n(values, count, value);
    return {values, count};
  }

  void AddSpan(int begin, int end, bool add_literal, absl::Span<const std::string> literal) {
    TranslationOption blank;
    blank.begin = begin;
    blank.end = end;
    absl::Span<TranslationOption> options = Allocate(
        chosen_.size() + hinted_.size() + other_forms_.size() + (add_literal ? 1 : 0), blank);
    const absl::Span<OptionFeatures> features = Allocate<OptionFeatures>(options.size());
    size_t i = 0;
    for (; i < chosen_.size(); ++i) {
      features[i][kHintAgreementFeature] = chosen_[i].hint_weight * static_cast<float>(end - begin);
      SetPair(chosen_[i], options[i], features[i]);
    }
    for (const HintPhrase* phrase : hinted_) {
      SetHinted(*phrase, options[i], features[i]);
      ++i;
    }
    for (const std::vector<std::string>& form : other_forms_) {
      std::fill_n(&features[i][kPhraseFeatures], kPhraseScores, std::log(kOtherFormOdds));
      if (!chosen_.empty()) InheritScores(features[0], features[i]);
      SetLiteral(form, options[i], features[i]);
      ++i;
    }
    if (add_literal) SetLiteral(literal, options.back(), features.back());
    if (crf_) options = AddCrfScores(options, features);
    std::sort(options.begin(), options.end(),
              [](const TranslationOption& a, const TranslationOption& b) {
                return a.bound != b.bound ? a.bound > b.bound : a.features < b.features;
              });
    all_.spans_[begin].push_back({end, options});
  }

  // A form that the corpus never gave for a term must not beat the best one that it did give just
  // because it has no scores.
  static void InheritScores(const OptionFeatures& of_pair, OptionFeatures& of_form) {
    for (int i = 0; i < kPhraseScores; ++i)
      of_form[kPhraseFeatures + i] += of_pair[kPhraseFeatures + i];
    of_form[kClassifierFeature] = of_pair[kClassifierFeature];
  }

  // The CRFs cost the most, so a pair of the table that is far behind without them is dropped
  // first.
  absl::Span<TranslationOption> AddCrfScores(absl::Span<TranslationOption> options,
                                             absl::Span<OptionFeatures> features) {
    float best = -INFINITY;
    for (const TranslationOption& option : options) best = std::max(best, option.bound);
    size_t kept = 0;
    for (size_t i = 0; i < options.size(); ++i) {
      if (i < chosen_.size() && options[i].bound < best - MarginOf(chosen_[i])) continue;
      TranslationOption& option = options[kept++] = options[i];
      links_.assign(option.links.begin(), option.links.end());
      option.pair->links.AppendTo(0, 0, links_);
      const CrfPhraseScore crf = crf_->Score(option.begin, option.end, option.target, links_);
      features[i][kCrfClassesFeature] = crf.classes;
      features[i][kCrfWordsFeature] = crf.words;
      const float added =
          weights_[kCrfClassesFeature] * crf.classes + weights_[kCrfWordsFeature] * crf.words;
      option.score += added;
      option.estimate += added;
      option.bound += added;
    }
    return options.first(kept);
  }

  // A taught pair often gains later, from the words around it.
  float MarginOf(const ChosenPair& chosen) const {
    constexpr float kTaughtMargin = 2;
    if (chosen.hint_weight != 0) return INFINITY;
    return chosen.taught != nullptr ? kTaughtMargin * margin_ : margin_;
  }

  void SetPair(const ChosenPair& chosen, TranslationOption& option, OptionFeatures& features) {
    const PhrasePair& pair = Allocate(1, chosen.pair)[0];
    const int length = option.end - option.begin;
    option.pair = &pair;
    option.target = pair.Target();
    const absl::Span<LmWord> words = Allocate<LmWord>(pair.target_length);
    option.spellings = chosen.spellings;
    for (size_t i = 0; i < words.size(); ++i) words[i] = LmWordOf(option, i);
    option.text = {words, absl::MakeConstSpan(pair.word_pairs.data(), length)};
    for (int lm = 0; lm < kSearchLms; ++lm) option.lm_estimates[lm] = pair.lm_estimates[lm].value();

    for (int i = 0; i < kPhraseScores; ++i) features[kPhraseFeatures + i] = pair.scores[i].value();
    if (pair.count <= 2) features[kRarePairFeatures + pair.count] = 1;
    features[kUnlinkedSourceFeature] = pair.unlinked_source;
    features[kUnlinkedTargetFeature] = pair.unlinked_target;
    for (int turn = 0; turn < length; ++turn)
      AddTurn(turn, option.begin + pair.order[turn], chosen.in_table, option, features);
    if (chosen.taught != nullptr)
      all_.lessons_->DescribePair(option, *chosen.taught, chosen.in_table, features);
    Weigh(option, features);
  }

  LmWord LmWordOf(const TranslationOption& option, size_t i) const {
    return option.target[i] != kUnknownWord ? models_.lms.Word(option.target[i])
                                            : models_.lms.Word(option.spellings[i]);
  }

  // The option's `turn`th source word to be translated is at `position`.
  void AddTurn(int turn, int position, bool is_of_table, TranslationOption& option,
               OptionFeatures& features) const {
    if (turn == 0) option.first = position;
    if (turn > 0) features[kJumpFeature] += all_.jumps_(option.last, position);
    option.last = position;
    features[kClassifierFeature] += labels_.LogProbability(position, option.text.pairs[turn]);
    if (option.text.pairs[turn] == kUnknownWord) ++features[kUnseenLabelFeature];
    if (all_.unknown_[position] && is_of_table) ++features[kGuessedFeature];
  }

  // For a target that is not of the phrase table.
  void SetWords(absl::Span<const std::string> spellings, absl::Span<const PairId> word_pairs,
                TranslationOption& option) {
    option.pair = &LiteralPair();
    option.spellings = spellings;
    const absl::Span<WordId> target = Allocate<WordId>(spellings.size());
    const absl::Span<LmWord> words = Allocate<LmWord>(spellings.size());
    option.target = target;
    for (size_t i = 0; i < spellings.size(); ++i) {
      target[i] = models_.target_words.Find(spellings[i]);
      words[i] = LmWordOf(option, i);
    }
    option.text = {words, word_pairs};
    for (const SearchLm lm : {kWordLm, kClassLm, kPairLm}) {
      option.lm_estimates[lm] = models_.lms.Estimate(lm, option.text);
    }
  }

  void SetHinted(const HintPhrase& phrase, TranslationOption& option, OptionFeatures& features) {
    const AlignedHint& hint = *phrase.hint;
    const absl::Span<PairId> word_pairs = Allocate<PairId>(option.end - option.begin);
    const absl::Span<int32_t> positions = Allocate<int32_t>(word_pairs.size());
    for (size_t i = 0, turn = 0; i < hint.order.size(); ++i) {
      if (hint.order[i] < option.begin || hint.order[i] >= option.end) continue;
      word_pairs[turn] = hint.word_pairs[i];
      positions[turn++] = hint.order[i];
    }
    SetWords(phrase.Spellings(), word_pairs, option);
    for (size_t turn = 0; turn < positions.size(); ++turn)
      AddTurn(turn, positions[turn], /*is_of_table=*/false, option, features);
    const absl::Span<Link> links = Allocate<Link>(phrase.TargetSize());
    for (int32_t t = 0; t < static_cast<int32_t>(links.size()); ++t) {
      links[t] = {hint.owners[phrase.span.target_begin + t] - option.begin, t};
    }
    option.links = links;
    features[kHintAgreementFeature] = phrase.weight * static_cast<float>(positions.size());
    features[kHintOnlyPhraseFeature] = 1;
    for (int32_t s = 0; s < option.end - option.begin; ++s) {
      if (std::none_of(links.begin(), links.end(), [s](Link link) { return link.source == s; }))
        ++features[kHintDroppedFeature];
    }
    features[kHintOnlyWordsFeature] = positions.size();
    features[kHintUnknownFeature] =
        std::count(option.target.begin(), option.target.end(), kUnknownWord);
    Weigh(option, features);
  }

  void SetLiteral(absl::Span<const std::string> literal, TranslationOption& option,
                  OptionFeatures& features) {
    option.first = option.begin;
    option.last = option.end - 1;
    SetWords(literal, Allocate<PairId>(option.end - option.begin, kUnknownWord), option);
    for (int i = option.begin + 1; i < option.end; ++i)
      features[kJumpFeature] += all_.jumps_(i - 1, i);
    features[kCopiedFeature] = forced_at_[option.begin] == nullptr ? 1 : 0;
    Weigh(option, features);
  }

  void ApplyLessons(TranslationOption& option, OptionFeatures& features) {
    const SentenceLessons& lessons = *all_.lessons_;
    option.joint_target = option.target;
    if (!option.spellings.empty()) {
      const absl::Span<WordId> ids = Allocate<WordId>(option.target.size());
      for (size_t i = 0; i < ids.size(); ++i)
        ids[i] = lessons.JointTarget(option.target[i], option.spellings[i]);
      option.joint_target = ids;
    }
    lessons.DescribeWords(option, features);
    option.taught_estimate = lessons.ScoreNgrams(option.joint_target, option.taught_state);
  }

  // Adds the features that every option has, but for the CRFs', and the weights.
  void Weigh(TranslationOption& option, OptionFeatures& features) {
    features[kWordPenaltyFeature] = -static_cast<float>(option.target.size());
    features[kPhrasePenaltyFeature] = 1;
    all_.meaning_.Describe(option, features);
    if (all_.lessons_) ApplyLessons(option, features);
    option.features = features.data();
    for (int i = 0; i < kOptionFeatures; ++i) option.score += weights_[i] * features[i];
    for (int o = 0; o < kOrientations; ++o) {
      option.after_previous[o] =
          weights_[kAfterPreviousFeatures + o] * option.pair->after_previous[o].value();
      option.before_next[o] =
          weights_[kBeforeNextFeatures + o] * option.pair->before_next[o].value();
    }
    option.estimate =
        option.score + *std::max_element(option.before_next.begin(), option.before_next.end());
    for (int lm = 0; lm < kSearchLms; ++lm) {
      option.estimate += option.lm_estimates[lm] *= weights_[kWordLmFeature + lm];
    }
    if (models_.lms.has_further()) {
      option.estimate += option.further_estimate =
          WeighFurtherLms(all_.weights_, models_.lms.ScoreFurther(option.text, {}, kUnknownClass));
    }
    if (all_.hint_ngrams_) {
      const absl::Span<HintSymbol> symbols = Allocate<HintSymbol>(option.target.size());
      for (size_t i = 0; i < symbols.size(); ++i) symbols[i] = option.Symbol(i);
      option.symbols = symbols;
      option.estimate += option.best_hint_score = all_.hint_ngrams_->BestScore(symbols);
    }
    option.estimate += option.taught_estimate;
    option.bound = option.estimate +
                   *std::max_element(option.after_previous.begin(), option.after_previous.end());
    if (!option.text.words.empty()) {
      option.first_class = tables_.AffinityIndex(option.text.words[0].word_class);
    }
  }

  TranslationOptions& all_;
  const SearchModels& models_;
  const SearchTables& tables_;
  const size_t per_span_;
  const float margin_;
  std::optional<CrfPhraseScorer> crf_;
  const LabelScores labels_;
  const std::vector<std::vector<HintPhrase>> hint_phrases_;
  std::vector<const ForcedSpan*> forced_at_;
  std::vector<PairId> first_pairs_;
  std::array<float, kSearchFeatures> weights_;
  // Of the span in hand.
  std::vector<ChosenPair> chosen_;
  std::vector<const HintPhrase*> hinted_;
  absl::Span<const std::vector<std::string>> other_forms_;
  Links links_;
};

TranslationOptions::TranslationOptions(const SearchModels& models, const Sentence& source,
                                       absl::Span<const ForcedSpan> forced,
                                       const FeatureVector& weights, absl::Span<const Hint> hints)
    : models_(models),
      forced_(forced),
      weights_(weights),
      source_(ChooseWordIds(models, source)),
      meaning_(models.profiles.get(), source_),
      jumps_(models.tables.jumps().Predict(source_.ids, source_.tokens, *models.source_classes)),
      hints_(AlignHints(*models.aligner, *models.bilanguage, source, hints)),
      memory_(kBytesPerWord * source.size() + 1),
      spans_(source.size()) {
  for (const WordId id : source.ids) unknown_.push_back(id == kUnknownWord);
  if (!hints_.empty()) hint_ngrams_.emplace(hints_, weights);
  if (models.lessons != nullptr) lessons_.emplace(models, source, weights);
}

absl::Status TranslationOptions::Collect(int per_span, const StopToken& stop, bool use_crf,
                                         float margin) {
  Collector collector(*this, per_span, use_crf, margin);
  for (int begin = 0; begin < size(); ++begin) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    collector.CollectFrom(begin);
  }
  return absl::OkStatus();
}

}  // namespace weft
