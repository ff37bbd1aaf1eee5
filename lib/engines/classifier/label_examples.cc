#include "engines/classifier/label_examples.h"

#include <algorithm>

#include "base/parallel/threads.h"

namespace weft {

LabelExamples::LabelExamples(const Corpus& source, const Sentences& pairs,
                             const LabelContext& context, size_t limit, int threads) {
  const std::vector<uint64_t> counts = source.sentences.Counts(source.words.size());
  starts_.push_back(0);
  for (const uint64_t count : counts) {
    starts_.push_back(starts_.back() + std::min<uint64_t>(count, limit));
  }

  constexpr size_t kLeftOut = SIZE_MAX;
  std::vector<size_t> places;
  places.reserve(source.sentences.words().size());
  std::vector<uint64_t> seen(counts.size());
  std::vector<size_t> next = starts_;
  for (const WordId word : source.sentences.words()) {
    places.push_back(InEvenSample(seen[word]++, counts[word], limit) ? next[word]++ : kLeftOut);
  }

  const size_t width = context.width();
  examples_.resize(starts_.back());
  rows_.resize(starts_.back() * width);
  ParallelFor(source.sentences.size(), threads, [&](size_t n, int /*worker*/) {
    const std::vector<FeatureId> rows = context.Rows(source.sentences[n]);
    for (size_t i = 0; i < pairs[n].size(); ++i) {
      const size_t place = places[source.sentences.Offset(n) + i];
      if (place == kLeftOut) continue;
      std::copy_n(&rows[i * width], width, &rows_[place * width]);
      examples_[place] = {pairs[n][i], i > 0 ? pairs[n][i - 1] : kBeginSentence,
                          &rows_[place * width]};
    }
  });
}

}  // namespace weft
