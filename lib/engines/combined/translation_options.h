#ifndef WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_
#define WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "decode/engine.h"
#include "engines/combined/features.h"
#include "engines/combined/search_models.h"

namespace weft {

// One way to translate a span of the sentence. Scores are weighted.
struct TranslationOption {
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
  float best_before_next = 0;
  std::array<float, kSearchLms> lm_estimates = {};
  LmText text;

  // For writing the translation out.
  const PhrasePair* pair = nullptr;
  WordSpan target;
  absl::Span<const std::string> spellings;  // Of a copied or forced target; else empty.
  const float* features = nullptr;          // kOptionFeatures of them, unweighted.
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
                     absl::Span<const ForcedSpan> forced, const FeatureVector& weights);
  TranslationOptions(const TranslationOptions&) = delete;
  TranslationOptions& operator=(const TranslationOptions&) = delete;

  // Call once. Keeps up to `per_span` phrase pairs for each span.
  absl::Status Collect(int per_span, const StopToken& stop);

  int size() const { return static_cast<int>(source_.size()); }

  // The sentence, with each unknown word under the id of a known word of the same stem.
  const Sentence& source() const { return source_; }

  // Shortest first.
  absl::Span<const Span> From(int begin) const { return spans_[begin]; }

  // Unweighted.
  const JumpTable& jumps() const { return jumps_; }

 private:
  class Collector;

  // What one span's options point into.
  struct Storage {
    std::vector<TranslationOption> options;
    std::vector<LmWord> words;
    std::vector<std::array<float, kOptionFeatures>> features;
    std::vector<WordId> literal_target;
    std::vector<PairId> literal_pairs;
  };

  const SearchModels& models_;
  absl::Span<const ForcedSpan> forced_;
  const FeatureVector& weights_;
  std::vector<bool> unknown_;
  Sentence source_;
  JumpTable jumps_;
  std::deque<Storage> storage_;
  std::vector<std::vector<Span>> spans_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_TRANSLATION_OPTIONS_H_
