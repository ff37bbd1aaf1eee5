// Making a backoff model smaller without its text. Pruning is by relative entropy (Stolcke 1998,
// "Entropy-based Pruning of Backoff Language Models"): each n-gram is judged by how far the model
// would move if that n-gram alone were left to the backoff.

#include "lm/shrink.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "lm/table_builder.h"

namespace weft {
namespace {

NgramTable TableOf(const NgramModel& model, int threads) {
  constexpr size_t kBatch = 64;
  std::vector<TableBuilder::Scores> scores;
  model.ForEachNgram(1, [&](WordSpan, float log10, float backoff) {
    scores.push_back({log10, backoff});
  });
  TableBuilder builder(model.order(), std::exchange(scores, {}));
  std::vector<WordId> words;
  for (int length = 2; length <= model.order(); ++length) {
    const auto flush = [&] {
      builder.Add(length, words, scores);
      words.clear();
      scores.clear();
    };
    model.ForEachNgram(length, [&](WordSpan ngram, float log10, float backoff) {
      words.insert(words.end(), ngram.begin(), ngram.end());
      scores.push_back({log10, backoff});
      if (scores.size() == kBatch) flush();
    });
    flush();
  }
  return std::move(builder).Build(threads);
}

double Power(float log10) { return std::pow(10.0, log10); }

// The probability of each n-gram of each layer as a whole. A sentence begins as often as one ends.
std::vector<std::vector<float>> NgramProbabilities(const NgramTable& table) {
  std::vector<std::vector<float>> all(table.size());
  for (size_t i = 0; i + 1 < table.size(); ++i) {
    all[i].resize(table[i].size());
    for (size_t context = 0; context < table[i].contexts(); ++context) {
      for (size_t n = table[i].begin[context]; n < table[i].begin[context + 1]; ++n) {
        all[i][n] = (i == 0 ? 1 : all[i - 1][context]) * Power(table[i].log10[n]);
      }
    }
    if (i == 0) all[0][kBeginSentence] = all[0][kEndSentence];
  }
  return all;
}

// Marks the n-grams of one context that are worth keeping, and gives its backoff what the rest had.
void PruneContext(const NgramLayer& layer, const NgramLayer& below, size_t context,
                  double probability, double threshold, std::vector<bool>& kept) {
  // What the shorter context gives the words that back off, and what this one does.
  double lower_rest = 1;
  for (size_t n = layer.begin[context]; n < layer.begin[context + 1]; ++n)
    lower_rest -= Power(below.log10[layer.suffix[n]]);
  lower_rest = std::max(lower_rest, 0.0);
  const double backoff = Power(layer.backoff[context]);
  const double rest = backoff * lower_rest;
  double dropped = 0;
  double lower_dropped = 0;
  for (size_t n = layer.begin[context]; n < layer.begin[context + 1]; ++n) {
    if (kept[n]) continue;
    const double own = Power(layer.log10[n]);
    const double lower = Power(below.log10[layer.suffix[n]]);
    const double new_backoff = (rest + own) / (lower_rest + lower);
    const double entropy = probability * (own * std::log(own / (new_backoff * lower)) +
                                          rest * std::log(backoff / new_backoff));
    kept[n] = !(std::expm1(entropy) < threshold);
    dropped += kept[n] ? 0 : own;
    lower_dropped += kept[n] ? 0 : lower;
  }
  if (lower_dropped > 0)
    layer.backoff[context] = std::log10((rest + dropped) / (lower_rest + lower_dropped));
}

void PruneByEntropy(double threshold, NgramTable& table) {
  const std::vector<std::vector<float>> probabilities = NgramProbabilities(table);
  std::vector<std::vector<bool>> kept;
  for (const NgramLayer& layer : table) kept.emplace_back(layer.size(), kept.empty());
  for (size_t i = table.size() - 1; i > 0; --i) {
    for (size_t context = 0; context < table[i].contexts(); ++context) {
      PruneContext(table[i], table[i - 1], context, probabilities[i - 1][context], threshold,
                   kept[i]);
      for (size_t n = table[i].begin[context]; n < table[i].begin[context + 1]; ++n) {
        if (kept[i][n]) kept[i - 1][context] = kept[i - 1][table[i].suffix[n]] = true;
      }
    }
  }
  Survivors below;
  for (size_t i = 0; i < table.size(); ++i) {
    const Survivors own(table[i].size() + 1);
    for (size_t n = 0; n < table[i].size(); ++n) own[n + 1] = own[n] + (kept[i][n] ? 1 : 0);
    if (i > 0) table[i] = PruneLayer(table[i], below, own, below);
    below = own;
  }
}

// Lloyd's algorithm, from evenly spaced distinct values. A value of 0 stays, and takes one code: a
// context with that backoff and no n-grams is no state.
void Quantize(const Buffer<float>& values, int bits) {
  constexpr int kRounds = 50;
  std::vector<float> sorted;
  std::copy_if(values.begin(), values.end(), std::back_inserter(sorted),
               [](float value) { return value != 0; });
  std::sort(sorted.begin(), sorted.end());
  std::vector<float> centres(sorted.size());
  centres.erase(std::unique_copy(sorted.begin(), sorted.end(), centres.begin()), centres.end());
  const size_t count = (size_t{1} << bits) - 1;
  if (centres.size() <= count) return;
  std::vector<double> sums(sorted.size() + 1);
  for (size_t i = 0; i < sorted.size(); ++i) sums[i + 1] = sums[i] + sorted[i];
  for (size_t c = 0; c < count; ++c)
    centres[c] = centres[(2 * c + 1) * centres.size() / (2 * count)];
  centres.resize(count);
  std::vector<float> borders(count - 1);
  for (int round = 0; round <= kRounds; ++round) {
    for (size_t c = 0; c + 1 < count; ++c) borders[c] = (centres[c] + centres[c + 1]) / 2;
    for (size_t c = 0, begin = 0, end = 0; c < count && round < kRounds; ++c, begin = end) {
      end = c + 1 == count
                ? sorted.size()
                : std::upper_bound(sorted.begin(), sorted.end(), borders[c]) - sorted.begin();
      if (end > begin) centres[c] = (sums[end] - sums[begin]) / static_cast<double>(end - begin);
    }
  }
  for (float& value : values) {
    if (value != 0)
      value = centres[std::lower_bound(borders.begin(), borders.end(), value) - borders.begin()];
  }
}

}  // namespace

NgramLayer PruneLayer(const NgramLayer& from, const Survivors& contexts, const Survivors& ngrams,
                      const Survivors& below) {
  const size_t context_count = contexts[from.contexts()];
  const size_t size = ngrams[from.size()];
  NgramLayer to;
  to.begin = Buffer<uint32_t>(context_count + 1);
  to.backoff = Buffer<float>(context_count);
  to.word = Buffer<WordId>(size);
  to.suffix = Buffer<uint32_t>(size);
  to.log10 = Buffer<float>(size);
  for (size_t i = 0; i < from.contexts(); ++i) {
    if (contexts[i] == contexts[i + 1]) continue;
    to.begin[contexts[i]] = ngrams[from.begin[i]];
    to.backoff[contexts[i]] = from.backoff[i];
  }
  to.begin[context_count] = size;
  for (size_t i = 0; i < from.size(); ++i) {
    if (ngrams[i] == ngrams[i + 1]) continue;
    to.word[ngrams[i]] = from.word[i];
    to.suffix[ngrams[i]] = below[from.suffix[i]];
    to.log10[ngrams[i]] = from.log10[i];
  }
  return to;
}

absl::StatusOr<NgramModel> Shrink(const NgramModel& model, const ShrinkOptions& options,
                                  int threads) {
  NgramTable table = TableOf(model, threads);
  if (options.prune > 0) PruneByEntropy(options.prune, table);
  for (size_t i = 1; i < table.size() && options.bits > 0; ++i) {
    Quantize(table[i].log10, options.bits);
    if (i > 1) Quantize(table[i].backoff, options.bits);
  }
  return NgramModel::Compile(table, options.layout, threads);
}

}  // namespace weft
