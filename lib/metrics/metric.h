#ifndef WEFT_METRICS_METRIC_H_
#define WEFT_METRICS_METRIC_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "metrics/bleu.h"
#include "metrics/tokenizer.h"

namespace weft {

// The counts that a metric is computed from. Those of a corpus are the sum of its sentences'.
using MetricStats = std::vector<double>;

// Adds `stats`, times a factor, to `sum`, which may be empty.
void AddStats(const MetricStats& stats, double times, MetricStats& sum);
MetricStats SumOfStats(absl::Span<const MetricStats> sentences);

// Compares translations with references. Immutable and thread-safe.
class Metric {
 public:
  virtual ~Metric() = default;

  // For each hypothesis of one sentence, against its one or more references.
  virtual std::vector<MetricStats> Compare(absl::Span<const std::string> hypotheses,
                                           absl::Span<const std::string> references) const = 0;

  // In percent.
  virtual double Score(const MetricStats& stats) const = 0;
  // The score of one sentence alone.
  virtual double SentenceScore(const MetricStats& stats) const { return Score(stats); }
  virtual bool HigherIsBetter() const { return true; }

  // The settings that the score depends on, in sacreBLEU's notation.
  virtual std::string Signature() const = 0;

  // What the score is made of, for people to read. May be empty.
  virtual std::string Details(const MetricStats& /*stats*/) const { return ""; }
};

// How text becomes the words that BLEU and word accuracy count.
struct WordOptions {
  std::vector<Symbol> Symbols(absl::string_view text) const;
  std::string Signature() const;

  MetricTokenizer tokenizer = MetricTokenizer::k13a;
  bool lowercase = false;
  // If set, words are lowercased and replaced by their stems. It must be thread-safe.
  std::function<std::string(absl::string_view word)> stem;
  std::string stem_language;  // For the signature.
};

// BLEU, chrF2 and TER equal sacreBLEU's at its default settings; TER ignores case.
std::unique_ptr<Metric> MakeBleu(WordOptions options);
// With a `word_order` of 2 it is chrF++.
std::unique_ptr<Metric> MakeChrf(bool lowercase, size_t word_order = 0);
std::unique_ptr<Metric> MakeTer();

// One minus the word error rate, against the closest reference. It can be negative.
std::unique_ptr<Metric> MakeWordAccuracy(WordOptions options);

}  // namespace weft

#endif  // WEFT_METRICS_METRIC_H_
