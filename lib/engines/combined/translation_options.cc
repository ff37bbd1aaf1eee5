#include "engines/combined/translation_options.h"

#include <algorithm>
#include <cmath>

#include "engines/classifier/label_classifier.h"
#include "engines/crf/phrase_scorer.h"

namespace weft {
namespace {

Sentence GuessUnknownWords(const SearchTables& tables, Sentence source) {
  for (size_t i = 0; i < source.size(); ++i) {
    if (source.ids[i] == kUnknownWord) source.ids[i] = tables.SameStem(source.tokens[i]);
  }
  return source;
}

// What a copied or forced target has in place of a phrase pair: no scores, and a mild liking for
// staying where it is.
const PhrasePair& LiteralPair() {
  static const PhrasePair pair = [] {
    PhrasePair literal;
    literal.count = UINT8_MAX;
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
  Collector(TranslationOptions& all, int per_span)
      : all_(all),
        models_(all.models_),
        tables_(all.models_.tables),
        per_span_(per_span),
        crf_(*models_.crf, all.source_),
        labels_(models_.classifier->Predict(all.source_)),
        forced_at_(all.size()) {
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
    uint64_t key = 0;
    for (int end = begin + 1; end <= std::max(longest, own_end); ++end) {
      key = ExtendPhraseKey(key, all_.source_.ids[end - 1]);
      if (forced_at_[end - 1] != nullptr && forced_at_[end - 1]->end != end) continue;
      ChoosePairs(begin, end, tables_.phrases().Find(key));
      absl::Span<const std::string> literal;
      if (end == own_end && forced != nullptr) {
        // The term itself must come out exactly, with no words of a phrase pair around it.
        KeepPairsOfLength(forced->target.size());
        if (chosen_.empty()) literal = forced->target;
      } else if (end == own_end && (all_.unknown_[begin] || chosen_.empty())) {
        literal = {&all_.source_.tokens[begin], 1};
      }
      const bool add_literal = !literal.empty() || (end == own_end && chosen_.empty());
      if (add_literal || !chosen_.empty()) AddSpan(begin, end, add_literal, literal);
    }
  }

 private:
  void PrefetchFrom(int begin) const {
    const int longest = std::min(all_.size(), begin + tables_.phrases().max_source_length());
    uint64_t key = 0;
    for (int i = begin; i < longest; ++i) {
      tables_.phrases().Prefetch(key = ExtendPhraseKey(key, all_.source_.ids[i]));
    }
  }

  // The best pairs that hold the target of every forced span inside [begin, end).
  void ChoosePairs(int begin, int end, PhraseTable::Range range) {
    chosen_.clear();
    for (uint32_t i = range.begin; i < range.end && static_cast<int>(chosen_.size()) < per_span_;
         ++i) {
      if (!tables_.Fits(i, end - begin)) continue;
      const auto satisfied = [&](const ForcedSpan* span) {
        if (span == nullptr) return true;
        const WordSpan target = tables_.phrases().Target(tables_.phrases()[i]);
        return std::search(target.begin(), target.end(), span->target.begin(), span->target.end(),
                           [&](WordId word, const std::string& token) {
                             return models_.target_words.Word(word) == token;
                           }) != target.end();
      };
      if (std::all_of(forced_at_.begin() + begin, forced_at_.begin() + end, satisfied)) {
        chosen_.push_back(i);
      }
    }
  }

  void KeepPairsOfLength(size_t length) {
    const auto other = [&](uint32_t i) { return tables_.phrases()[i].target_length != length; };
    chosen_.erase(std::remove_if(chosen_.begin(), chosen_.end(), other), chosen_.end());
  }

  void AddSpan(int begin, int end, bool add_literal, absl::Span<const std::string> literal) {
    Storage& storage = all_.storage_.emplace_back();
    size_t words = literal.size();
    for (const uint32_t i : chosen_) {
      const WordSpan target = tables_.phrases().Target(tables_.phrases()[i]);
      words += target.size();
      __builtin_prefetch(target.data());
      __builtin_prefetch(tables_.Pairs(tables_.Notes(i), end - begin).data());
    }
    // The options point into these, so they must not grow again.
    storage.words.reserve(words);
    storage.features.reserve(chosen_.size() + 1);
    storage.options.reserve(chosen_.size() + 1);
    for (const uint32_t i : chosen_) AddPair(begin, end, i, storage);
    if (add_literal) AddLiteral(begin, end, literal, storage);
    std::sort(storage.options.begin(), storage.options.end(),
              [](const TranslationOption& a, const TranslationOption& b) {
                return a.bound != b.bound ? a.bound > b.bound : a.features < b.features;
              });
    all_.spans_[begin].push_back({end, storage.options});
  }

  void AddPair(int begin, int end, uint32_t index, Storage& storage) {
    const PhrasePair& pair = tables_.phrases()[index];
    const PairNotes& notes = tables_.Notes(index);
    TranslationOption& option = storage.options.emplace_back();
    auto& features = storage.features.emplace_back();
    option.begin = begin;
    option.end = end;
    option.pair = &pair;
    option.target = tables_.phrases().Target(pair);
    for (const WordId word : option.target) storage.words.push_back(models_.lms.Word(word));
    option.text = {absl::MakeConstSpan(storage.words).last(option.target.size()),
                   tables_.Pairs(notes, end - begin)};
    for (int lm = 0; lm < kSearchLms; ++lm)
      option.lm_estimates[lm] = notes.lm_estimates[lm].value();

    for (int i = 0; i < kPhraseScores; ++i) features[kPhraseFeatures + i] = pair.scores[i].value();
    if (pair.count <= 2) features[kRarePairFeatures + pair.count] = 1;
    features[kUnlinkedSourceFeature] = pair.unlinked_source;
    features[kUnlinkedTargetFeature] = pair.unlinked_target;
    option.first = begin + notes.SourceAt(0);
    for (int turn = 0; turn < end - begin; ++turn) {
      const int position = begin + notes.SourceAt(turn);
      if (turn > 0) features[kJumpFeature] += all_.jumps_(option.last, position);
      option.last = position;
      features[kClassifierFeature] += labels_.LogProbability(position, option.text.pairs[turn]);
      if (option.text.pairs[turn] == kUnknownWord) ++features[kUnseenLabelFeature];
      if (all_.unknown_[position]) ++features[kGuessedFeature];
    }
    links_.clear();
    pair.links.AppendTo(0, 0, links_);
    Weigh(option, features);
  }

  void AddLiteral(int begin, int end, absl::Span<const std::string> literal, Storage& storage) {
    TranslationOption& option = storage.options.emplace_back();
    auto& features = storage.features.emplace_back();
    option.begin = option.first = begin;
    option.end = end;
    option.last = end - 1;
    option.pair = &LiteralPair();
    option.spellings = literal;
    storage.literal_target = models_.target_words.FindAll(literal);
    storage.literal_pairs.assign(end - begin, kUnknownWord);
    option.target = storage.literal_target;
    for (const std::string& token : literal) storage.words.push_back(models_.lms.Word(token));
    option.text = {absl::MakeConstSpan(storage.words).last(literal.size()), storage.literal_pairs};
    for (const SearchLm lm : {kWordLm, kClassLm, kPairLm}) {
      option.lm_estimates[lm] = models_.lms.Estimate(lm, option.text);
    }
    for (int i = begin + 1; i < end; ++i) features[kJumpFeature] += all_.jumps_(i - 1, i);
    features[kCopiedFeature] = forced_at_[begin] == nullptr ? 1 : 0;
    links_.clear();
    Weigh(option, features);
  }

  // Adds the features that every option has, and the weights. `links_` are the option's.
  void Weigh(TranslationOption& option, std::array<float, kOptionFeatures>& features) {
    features[kWordPenaltyFeature] = -static_cast<float>(option.target.size());
    features[kPhrasePenaltyFeature] = 1;
    const CrfPhraseScore crf = crf_.Score(option.begin, option.end, option.target, links_);
    features[kCrfClassesFeature] = crf.classes;
    features[kCrfWordsFeature] = crf.words;
    option.features = features.data();
    for (int i = 0; i < kOptionFeatures; ++i) option.score += weights_[i] * features[i];
    for (int o = 0; o < kOrientations; ++o) {
      option.after_previous[o] =
          weights_[kAfterPreviousFeatures + o] * option.pair->after_previous[o].value();
      option.before_next[o] =
          weights_[kBeforeNextFeatures + o] * option.pair->before_next[o].value();
    }
    option.best_before_next =
        *std::max_element(option.before_next.begin(), option.before_next.end());
    option.estimate = option.score + option.best_before_next;
    for (int lm = 0; lm < kSearchLms; ++lm) {
      option.estimate += option.lm_estimates[lm] *= weights_[kWordLmFeature + lm];
    }
    option.bound = option.estimate +
                   *std::max_element(option.after_previous.begin(), option.after_previous.end());
    if (!option.text.words.empty()) {
      option.first_class = tables_.AffinityIndex(option.text.words[0].word_class);
    }
  }

  TranslationOptions& all_;
  const SearchModels& models_;
  const SearchTables& tables_;
  const int per_span_;
  CrfPhraseScorer crf_;
  const LabelScores labels_;
  std::vector<const ForcedSpan*> forced_at_;
  std::array<float, kSearchFeatures> weights_;
  std::vector<uint32_t> chosen_;
  Links links_;
};

TranslationOptions::TranslationOptions(const SearchModels& models, const Sentence& source,
                                       absl::Span<const ForcedSpan> forced,
                                       const FeatureVector& weights)
    : models_(models),
      forced_(forced),
      weights_(weights),
      source_(GuessUnknownWords(models.tables, source)),
      jumps_(models.tables.jumps().Predict(source_.ids, source_.tokens, *models.source_classes)),
      spans_(source.size()) {
  for (const WordId id : source.ids) unknown_.push_back(id == kUnknownWord);
}

absl::Status TranslationOptions::Collect(int per_span, const StopToken& stop) {
  Collector collector(*this, per_span);
  for (int begin = 0; begin < size(); ++begin) {
    WEFT_RETURN_IF_ERROR(stop.Check());
    collector.CollectFrom(begin);
  }
  return absl::OkStatus();
}

}  // namespace weft
