#ifndef WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_
#define WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_

#include <array>
#include <cmath>
#include <cstdint>
#include <forward_list>
#include <memory_resource>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/engine.h"
#include "engines/combined/features.h"
#include "engines/combined/hints.h"
#include "engines/combined/lessons/sentence_lessons.h"
#include "engines/combined/meaning.h"
#include "engines/combined/search_models.h"

namespace weft {

// One way to translate a span of the sentence. Scores are weighted.
struct TranslationOption {
  // The same for target words that are spelt the same.
  HintSymbol Symbol(size_t i) const {
    return target[i] != kUnknownWord ? target[i] : SymbolOf(kUnknownWord, spellings[i]);
  }

  int32_t begin = 0;
  int32_t end = 0;
  int32_t first = 0;  // The source word that is translated first,
  int32_t last = 0;   // and last.

  // All that does not depend on the phrases around it.
  float score = 0;
  // `score`, the LMs with no history, and the best of `before_next`.
  float estimate = 0;
  // `estimate` plus the best of `after_previous`. A span's options are sorted by it.
  float bound = 0;
  uint32_t first_class = 0;  // An index into the affinities.
  std::array<float, kOrientations> after_previous = {};
  std::array<float, kOrientations> before_next = {};
  std::array<float, kSearchLms> lm_estimates = {};
  float further_estimate = 0;  // The same estimate for all of kFurtherLms together.
  LmText text;
  NegationState negation = kNothingOwed;  // As if it were a translation by itself.
  // With hints: the target words, and the most that their n-grams can add, which `estimate` has.
  absl::Span<const HintSymbol> symbols;
  float best_hint_score = 0;
  // With lessons: the target's joint ids, and the score and state of its n-grams with no history.
  WordSpan joint_target;
  float taught_estimate = 0;
  TaughtNgrams::State taught_state = 0;

  // For writing the translation out.
  const PhrasePair* pair = nullptr;
  WordSpan target;
  absl::Span<const std::string> spellings;  // Empty for a phrase pair of known words.
  // Set for a phrase that only a hint has. Positions count from the phrase's start.
  absl::Span<const Link> links;
  const float* features = nullptr;  // kOptionFeatures of them, unweighted.
};

// The options of one sentence. Together they can always cover it.
class TranslationOptions {
 public:
  struct Span {
    int32_t end = 0;
    absl::Span<const TranslationOption> options;  // Never empty.
  };

  // The arguments must outlive this.
  TranslationOptions(const SearchModels& models, const Sentence& source,
                     absl::Span<const ForcedSpan> forced, const FeatureVector& weights,
                     absl::Span<const Hint> hints = {});
  TranslationOptions(const TranslationOptions&) = delete;
  TranslationOptions& operator=(const TranslationOptions&) = delete;

  // Call once. Keeps up to `per_span` phrase pairs for each span. Without `use_crf`, its features
  // stay 0. With it, a pair that scores `margin` below its span's best before the CRFs is left out.
  absl::Status Collect(int per_span, const StopToken& stop, bool use_crf = true,
                       float margin = INFINITY);

  int size() const { return static_cast<int>(source_.size()); }

  // The sentence, with each unknown word under the id of a known word of the same stem.
  const Sentence& source() const { return source_; }

  // Shortest first.
  absl::Span<const Span> From(int begin) const { return spans_[begin]; }

  // Unweighted.
  const JumpTable& jumps() const { return jumps_; }

  // Null if no hint is of use.
  const HintNgrams* hint_ngrams() const { return hint_ngrams_ ? &*hint_ngrams_ : nullptr; }

  // Null for a model without corrections.
  const SentenceLessons* lessons() const { return lessons_ ? &*lessons_ : nullptr; }

 private:
  class Collector;

  const SearchModels& models_;
  absl::Span<const ForcedSpan> forced_;
  const FeatureVector& weights_;
  std::vector<bool> unknown_;
  Sentence source_;
  MeaningFeatures meaning_;
  JumpTable jumps_;
  std::vector<AlignedHint> hints_;
  std::optional<HintNgrams> hint_ngrams_;
  std::optional<SentenceLessons> lessons_;
  std::forward_list<std::vector<std::string>> taught_spellings_;
  std::pmr::monotonic_buffer_resource memory_;                     // What the options point into.
  std::vector<std::vector<std::vector<std::string>>> term_forms_;  // Likewise.
  std::vector<std::vector<Span>> spans_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_
