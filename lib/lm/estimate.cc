#include "lm/estimate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "lm/counting.h"
#include "lm/shrink.h"

namespace weft {
namespace {

// What Kneser-Ney takes from a count of 0, 1, 2, and 3 or more.
using Discounts = std::array<double, 4>;
constexpr Discounts kFallbackDiscounts = {0, 0.5, 1, 1.5};

// Chen and Goodman's estimate, unless the counts of counts leave it undefined or out of range.
std::optional<Discounts> EstimateDiscounts(const Buffer<uint32_t>& counts) {
  std::array<uint64_t, 6> of_count = {};
  for (const uint32_t count : counts) ++of_count[std::min(count, 5U)];
  if (of_count[1] == 0 || of_count[2] == 0 || of_count[3] == 0) return std::nullopt;
  const double y =
      static_cast<double>(of_count[1]) / static_cast<double>(of_count[1] + 2 * of_count[2]);
  Discounts discounts = {};
  for (int count = 1; count <= 3; ++count) {
    discounts[count] = count - (count + 1) * y * of_count[count + 1] / of_count[count];
    if (discounts[count] <= 0) return std::nullopt;
  }
  return discounts;
}

// Kneser-Ney's counts: how many symbols an n-gram follows, unless it starts with <s>.
Buffer<uint32_t> ContinuationCounts(const CountedLayer& layer, const CountedLayer& above) {
  Buffer<uint32_t> counts(layer.size());
  for (const uint32_t suffix : above.suffix) ++counts[suffix];
  std::copy(layer.count.begin() + layer.starts[kBeginSentence],
            layer.count.begin() + layer.starts[kBeginSentence + 1],
            counts.begin() + layer.starts[kBeginSentence]);
  return counts;
}

uint64_t PruneThreshold(const NgramOptions& options, size_t layer) {
  if (layer == 0 || options.prune.empty()) return 0;
  return options.prune[std::min(layer, options.prune.size() - 1)];
}

struct Interpolation {
  Buffer<uint32_t> counts;
  std::optional<Discounts> discounts;  // Without them, Witten-Bell.
  uint64_t threshold = 0;
  const float* lower = nullptr;  // Probabilities by suffix.
};

// Fills `log10` with plain probabilities. What pruning will drop goes to the backoff.
// Witten-Bell is p(x | h) = (c(h, x) + T(h) p(x | h')) / (c(h) + T(h)), where T(h) is the number of
// distinct events after h, and h' is h without its oldest item.
void Interpolate(const Interpolation& how, size_t begin, size_t end, const CountedLayer& layer) {
  const Discounts discounts = how.discounts.value_or(Discounts{});
  const auto kept = [&](size_t i) {
    if (layer.count[i] <= how.threshold) return 0.0;
    return how.counts[i] - discounts[std::min(how.counts[i], 3U)];
  };
  for (size_t i = layer.begin[begin]; i < layer.begin[end]; ++i) {
    layer.log10[i] = how.lower[layer.suffix[i]];
  }
  for (size_t context = begin; context < end; ++context) {
    double total = 0;
    double total_kept = 0;
    for (size_t i = layer.begin[context]; i < layer.begin[context + 1]; ++i) {
      total += how.counts[i] + (!how.discounts && how.counts[i] > 0 ? 1.0 : 0.0);
      total_kept += kept(i);
    }
    if (total == 0) continue;
    const double backoff = (total - total_kept) / total;
    layer.backoff[context] = std::log10(static_cast<float>(backoff));
    for (size_t i = layer.begin[context]; i < layer.begin[context + 1]; ++i) {
      layer.log10[i] = kept(i) / total + backoff * layer.log10[i];
    }
  }
}

void TakeLogs(const Buffer<float>& values, int threads) {
  ParallelRanges(values.size(), threads, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) values[i] = std::log10(values[i]);
  });
}

// Smooths the layers from `first` on, over the probabilities `lowest`, and takes every layer's log.
void Smooth(size_t first, const float* lowest, const NgramOptions& options, int threads,
            Progress& progress, CountedTable& table) {
  std::vector<size_t> fallbacks;
  for (size_t i = first; i < table.size(); ++i) {
    CountedLayer& layer = table[i];
    Interpolation how = {layer.count, std::nullopt, PruneThreshold(options, i),
                         i == first ? lowest : table[i - 1].log10.data()};
    if (options.smoothing == Smoothing::kKneserNey) {
      if (i + 1 < table.size()) how.counts = ContinuationCounts(layer, table[i + 1]);
      how.discounts = EstimateDiscounts(how.counts);
      if (!how.discounts && layer.size() > 0) fallbacks.push_back(i + 1);
      how.discounts = how.discounts.value_or(kFallbackDiscounts);
    }
    layer.log10 = Buffer<float>(layer.size());
    layer.backoff = Buffer<float>(layer.contexts());
    ParallelRanges(layer.contexts(), threads,
                   [&](size_t begin, size_t end) { Interpolate(how, begin, end, layer); });
    if (i > 0) TakeLogs(table[i - 1].log10, threads);
    if (options.prune.empty()) layer.count = {};
    progress.Advance();
  }
  TakeLogs(table.back().log10, threads);
  if (!fallbacks.empty()) {
    LogInfo(absl::StrCat("the counts leave Kneser-Ney's discounts undefined at order ",
                         absl::StrJoin(fallbacks, ", "), "; using the fallback 0.5, 1 and 1.5"));
  }
}

std::vector<Survivors> FindSurvivors(const CountedTable& table, const NgramOptions& options) {
  std::vector<Survivors> survivors(table.size());
  for (size_t i = 0; i < table.size(); ++i) {
    survivors[i] = Buffer<uint32_t>(table[i].size() + 1);
    const uint64_t threshold = PruneThreshold(options, i);
    for (size_t j = 0; j < table[i].size(); ++j) {
      survivors[i][j + 1] = survivors[i][j] + (i == 0 || table[i].count[j] > threshold ? 1 : 0);
    }
  }
  return survivors;
}

void Prune(const NgramOptions& options, CountedTable& transitions, CountedTable& emissions) {
  if (options.prune.empty()) return;
  const auto ngrams = FindSurvivors(transitions, options);
  const auto words = FindSurvivors(emissions, options);
  for (size_t i = 1; i < transitions.size(); ++i) {
    NgramLayer& layer = transitions[i];
    layer = PruneLayer(layer, ngrams[i - 1], ngrams[i], ngrams[i - 1]);
  }
  for (size_t i = 1; i < emissions.size(); ++i) {
    NgramLayer& layer = emissions[i];
    layer = PruneLayer(layer, ngrams[i], words[i], words[i - 1]);
  }
}

void SmoothNgrams(const NgramOptions& options, int threads, Progress& progress,
                  CountedTable& table) {
  const float uniform = 1.0F / static_cast<float>(table[0].size() - 1);
  Smooth(0, &uniform, options, threads, progress, table);
  table[0].log10[kBeginSentence] = kLog10Zero;
}

void SmoothEmissions(const NgramOptions& options, int threads, Progress& progress,
                     CountedTable& table) {
  CountedLayer& layer = table[0];
  layer.log10 = Buffer<float>(layer.size());
  for (size_t id = 0; id < layer.contexts(); ++id) {
    double total = 0;
    for (size_t i = layer.begin[id]; i < layer.begin[id + 1]; ++i) {
      total += std::max(layer.count[i], 1U);
    }
    for (size_t i = layer.begin[id]; i < layer.begin[id + 1]; ++i) {
      layer.log10[i] = std::max(layer.count[i], 1U) / total;
    }
  }
  progress.Advance();
  Smooth(1, layer.log10.data(), options, threads, progress, table);
}

absl::Status CheckText(const Sentences& sentences, size_t vocabulary_size) {
  if (sentences.size() == 0) return absl::InvalidArgumentError("no text to estimate an LM from");
  const auto is_bad = [&](WordId word) {
    return word >= vocabulary_size || word == kBeginSentence || word == kEndSentence;
  };
  if (vocabulary_size < kFirstWord ||
      std::any_of(sentences.words().begin(), sentences.words().end(), is_bad)) {
    return absl::InvalidArgumentError("an LM's text has a marker, or an id outside its vocabulary");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckNgramOptions(const NgramOptions& options) {
  if (options.order < 1 || options.order > kMaxNgramOrder) {
    return absl::InvalidArgumentError(
        absl::StrCat("the order must be from 1 to ", kMaxNgramOrder, ", not ", options.order));
  }
  if (options.prune.size() > static_cast<size_t>(options.order)) {
    return absl::InvalidArgumentError(absl::StrCat(
        options.prune.size(), " pruning thresholds are too many for order ", options.order));
  }
  if (!std::is_sorted(options.prune.begin(), options.prune.end())) {
    return absl::InvalidArgumentError("a pruning threshold is below the one before it");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint64_t>> ParsePruning(const std::vector<std::string>& thresholds) {
  std::vector<uint64_t> counts;
  for (const std::string& threshold : thresholds) {
    if (!absl::SimpleAtoi(threshold, &counts.emplace_back())) {
      return absl::InvalidArgumentError(
          absl::StrCat("the pruning threshold ", Quote(threshold), " is not a count"));
    }
  }
  return counts;
}

absl::StatusOr<NgramTable> EstimateTable(const Sentences& sentences, size_t vocabulary_size,
                                         const NgramOptions& options, int threads) {
  WEFT_RETURN_IF_ERROR(CheckNgramOptions(options));
  WEFT_RETURN_IF_ERROR(CheckText(sentences, vocabulary_size));
  Progress progress("estimating n-grams", 2 * options.order);
  std::vector<WordId> words(vocabulary_size);
  std::iota(words.begin(), words.end(), 0);
  WEFT_ASSIGN_OR_RETURN(CountedTable table, CountNgrams(sentences, words, vocabulary_size,
                                                        options.order, threads, progress));
  SmoothNgrams(options, threads, progress, table);
  CountedTable no_emissions;
  Prune(options, table, no_emissions);
  return NgramTable(table.begin(), table.end());
}

absl::StatusOr<ClassTables> EstimateClassTables(const Sentences& sentences, WordSpan classes,
                                                size_t class_count, bool all_emissions,
                                                const NgramOptions& options, int threads) {
  WEFT_RETURN_IF_ERROR(CheckNgramOptions(options));
  WEFT_RETURN_IF_ERROR(CheckText(sentences, classes.size()));
  const int emission_order = all_emissions ? options.order : 1;
  Progress progress("estimating class n-grams", 2 * (options.order + emission_order));
  WEFT_ASSIGN_OR_RETURN(CountedTable transitions, CountNgrams(sentences, classes, class_count,
                                                              options.order, threads, progress));
  WEFT_ASSIGN_OR_RETURN(
      CountedTable emissions,
      CountEmissions(sentences, classes,
                     CountedTable(transitions.begin(), transitions.begin() + emission_order),
                     threads, progress));
  SmoothNgrams(options, threads, progress, transitions);
  SmoothEmissions(options, threads, progress, emissions);
  Prune(options, transitions, emissions);
  return ClassTables{{transitions.begin(), transitions.end()},
                     {emissions.begin(), emissions.end()}};
}

}  // namespace weft
