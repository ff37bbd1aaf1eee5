#ifndef WEFT_ENGINES_COMBINED_FUTURE_COST_H_
#define WEFT_ENGINES_COMBINED_FUTURE_COST_H_

#include <vector>

#include "engines/combined/phrase/jump_model.h"
#include "engines/combined/translation_options.h"

namespace weft {

// Guesses at what the untranslated parts of a sentence will add to a score.
class FutureCost {
 public:
  // `jumps` is weighted.
  FutureCost(const TranslationOptions& options, const JumpTable& jumps, int distortion_limit);

  // A gap either reaches the end of the sentence, or is no longer than the distortion limit.
  float OfGap(int begin, int end) const {
    return end == size_ ? to_end_[begin] : inner_[begin * width_ + (end - begin)];
  }

  // How much worse the best jump to a word is if it has to come from the right.
  float OfReturn(int position) const { return returns_[position]; }

 private:
  int size_;
  int width_;
  std::vector<float> to_end_;
  std::vector<float> inner_;
  std::vector<float> returns_;
};

}  // namespace weft

#endif  // WEFT_ENGINES_COMBINED_FUTURE_COST_H_
