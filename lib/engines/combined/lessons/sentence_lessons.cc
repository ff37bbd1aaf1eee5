#include "engines/combined/lessons/sentence_lessons.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "align/hmm.h"
#include "engines/combined/translation_options.h"

namespace weft {
namespace {

// How much the corrections count in a sentence that is not at all like them.
constexpr float kLeastSay = 0.35F;

// Whether two words differ only in a short ending, as two forms of one word do.
bool DifferInEnding(absl::string_view a, absl::string_view b) {
  constexpr size_t kShortestStem = 4;
  const size_t shared = std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
  return shared >= kShortestStem && 3 * shared >= 2 * std::max(a.size(), b.size());
}

}  // namespace

SentenceLessons::SentenceLessons(const SearchModels& models, const Sentence& source,
                                 const FeatureVector& weights)
    : lessons_(*models.lessons) {
  float log_odds = 0;
  for (size_t i = 0; i < source.size(); ++i) {
    const WordId known = source.ids[i];
    const WordId taught = known == kUnknownWord
                              ? lessons_.words.FindSource(source.tokens[i])
                              : lessons_.words.source_words().Find(source.tokens[i]);
    log_odds += lessons_.words.LogOdds(taught, models.aligner->SourceUnigram(known));
    ids_.push_back(lessons_.source.OfTaught(taught));
    first_pairs_.push_back(models.bilanguage->PairsOf(ids_.back()).begin);
    words_.push_back(LookUp(*models.aligner, taught, known));
  }
  // The words of a sentence are not independent, so their odds overstate the case.
  constexpr float kOddsShare = 0.7F;
  const float likeness = 1 / (1 + std::exp(-kOddsShare * log_odds));
  say_ = kLeastSay + (1 - kLeastSay) * likeness;
  for (Word& word : words_) word.say *= say_;
  for (size_t i = 0; i < ngram_weights_.size(); ++i)
    ngram_weights_[i] = say_ * static_cast<float>(weights[kTaughtNgramFeatures + i]);
}

SentenceLessons::Word SentenceLessons::LookUp(const WordAligner& aligner, WordId taught,
                                              WordId known) const {
  constexpr float kLeastProbability = 1e-4F;
  const absl::Span<const TaughtWords::Translation> all = lessons_.words.Translations(taught);
  if (all.empty()) return {};
  float uses = 0;
  for (const TaughtWords::Translation& each : all) uses += each.count;
  Word word;
  // The corpus' probabilities count as one more use.
  word.other_gain = -std::log1p(uses);
  word.content = lessons_.words.Content(taught);
  word.say = std::max(lessons_.words.Bulk(), word.content);
  word.choices.reserve(all.size());
  for (const TaughtWords::Translation& each : all) {
    const WordId target = lessons_.target.OfTaught(each.target);
    const float usual = target == kUnknownWord
                            ? kNullProbability
                            : std::max(kLeastProbability, aligner.TargetGivenSource(target, known));
    if (word.choices.empty())
      word.insistence = -word.content * std::pow(each.as_term / uses, 2.0F) * std::log(usual);
    word.choices.push_back({target, lessons_.words.target_words().Word(each.target),
                            word.other_gain + std::log1p(each.count / usual)});
  }
  return word;
}

WordId SentenceLessons::JointTarget(WordId id, absl::string_view spelling) const {
  return id != kUnknownWord
             ? id
             : lessons_.target.OfTaught(lessons_.words.target_words().Find(spelling));
}

void SentenceLessons::FindPairs(int begin, int end,
                                absl::FunctionRef<void(const PhrasePair&)> take) const {
  const WordSpan words = WordSpan(ids_).subspan(begin, end - begin);
  if (std::count(words.begin(), words.end(), kUnknownWord) > 0) return;
  lessons_.phrases.Find(PhraseKey(words), {&first_pairs_[begin], words.size()},
                        [&](const PhrasePair& pair) {
                          // One that was only read off a longer pair is mostly a whole compound.
                          if (pair.count > 0) take(pair);
                          return true;
                        });
}

void SentenceLessons::DescribePair(const TranslationOption& option, const PhrasePair& taught,
                                   bool in_table, OptionFeatures& features) const {
  float say = 0;
  for (int i = option.begin; i < option.end; ++i) say = std::max(say, words_[i].say);
  const auto length = static_cast<float>(option.end - option.begin);
  features[kTaughtLengthFeature] = say * length;
  features[kTaughtUnlinkedFeature] =
      say * static_cast<float>(taught.unlinked_source + taught.unlinked_target);
  for (const PhraseScore score : {kSourceGivenTarget, kTargetGivenSource}) {
    const float own = taught.scores[score].value();
    features[kTaughtProbabilityFeature] += say * own;
    features[kTaughtLiftFeature] += say * std::max(0.0F, own - option.pair->scores[score].value());
  }
  if (in_table) return;
  features[kTaughtOnlyFeature] = 1;
  features[kTaughtOnlyLengthFeature] = say * length;
  features[kTaughtNewWordsFeature] =
      static_cast<float>(std::count(option.target.begin(), option.target.end(), kUnknownWord));
}

bool SentenceLessons::HasFormOf(const Choice& choice, WordSpan target) const {
  return choice.target != kUnknownWord && std::any_of(target.begin(), target.end(), [&](WordId id) {
           return id == choice.target || DifferInEnding(choice.spelling, lessons_.target.Word(id));
         });
}

void SentenceLessons::DescribeWords(const TranslationOption& option,
                                    OptionFeatures& features) const {
  const WordSpan target = option.joint_target;
  const PhraseLinks links = option.pair->links;
  for (int i = option.begin; i < option.end; ++i) {
    const Word& word = words_[i];
    if (word.choices.empty()) continue;
    const bool is_dropped = links.bits() != 0 && links.Row(i - option.begin) == 0;
    const auto is_used = [&](const Choice& choice) {
      return choice.target == kUnknownWord
                 ? is_dropped
                 : std::find(target.begin(), target.end(), choice.target) != target.end();
    };
    const auto used = std::find_if(word.choices.begin(), word.choices.end(), is_used);
    const float gain = word.say * (used != word.choices.end() ? used->gain : word.other_gain);
    features[kTaughtGainFeature] += gain;
    features[kTaughtContentGainFeature] += word.content * gain;
    if (word.content == 0 || used == word.choices.begin()) continue;
    const Choice& first = word.choices[0];
    if (!HasFormOf(first, target)) {
      features[kTaughtTermFeature] -= word.insistence;
    } else if (used == word.choices.end()) {
      features[kTaughtFormFeature] += word.say * word.content * (first.gain - word.other_gain);
    }
  }
}

void SentenceLessons::CountNgrams(WordSpan words, TaughtNgrams::State& state,
                                  FeatureVector& features) const {
  const TaughtNgrams::Values values = lessons_.ngrams.Count(words, state);
  for (size_t i = 0; i < values.size(); ++i) features[kTaughtNgramFeatures + i] += say_ * values[i];
}

float SentenceLessons::ScoreNgrams(WordSpan words, TaughtNgrams::State& state) const {
  const TaughtNgrams::Values values = lessons_.ngrams.Count(words, state);
  return std::inner_product(values.begin(), values.end(), ngram_weights_.begin(), 0.0F);
}

}  // namespace weft
