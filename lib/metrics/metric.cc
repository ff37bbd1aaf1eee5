#include "metrics/metric.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/hash.h"
#include "base/utf8.h"
#include "metrics/edit_distance.h"

namespace weft {
namespace {

const char* CaseSignature(bool lowercase) { return lowercase ? "case:lc" : "case:mixed"; }

class BleuMetric final : public Metric {
 public:
  explicit BleuMetric(WordOptions options) : options_(std::move(options)) {}

  std::vector<MetricStats> Compare(absl::Span<const std::string> hypotheses,
                                   absl::Span<const std::string> references) const override {
    BleuReferences prepared;
    for (const std::string& reference : references) prepared.Add(options_.Symbols(reference));
    std::vector<MetricStats> all;
    for (const std::string& hypothesis : hypotheses) {
      const BleuStats stats = prepared.Compare(options_.Symbols(hypothesis));
      all.emplace_back(stats.counts.begin(), stats.counts.end());
    }
    return all;
  }

  double Score(const MetricStats& stats) const override { return Typed(stats).Bleu(); }

  // sacreBLEU's effective order: a short sentence is judged on the orders that it has.
  double SentenceScore(const MetricStats& stats) const override {
    if (stats[BleuStats::kMatches] <= 0) return 0;
    double product = 1;
    double stand_in = 1;
    size_t n = 0;
    for (; n < BleuStats::kOrder && stats[BleuStats::kTotals + n] > 0; ++n) {
      const double matches = stats[BleuStats::kMatches + n];
      if (matches <= 0) stand_in /= 2;
      product *= (matches > 0 ? matches : stand_in) / stats[BleuStats::kTotals + n];
    }
    return 100 * Typed(stats).BrevityPenalty() * std::pow(product, 1 / static_cast<double>(n));
  }

  std::string Signature() const override { return options_.Signature() + "|smooth:exp"; }

  std::string Details(const MetricStats& stats) const override {
    std::string text = "precisions";
    for (size_t n = 0; n < BleuStats::kOrder; ++n) {
      absl::StrAppendFormat(
          &text, "%c%.1f", n == 0 ? ' ' : '/',
          100 * stats[BleuStats::kMatches + n] / std::max(1.0, stats[BleuStats::kTotals + n]));
    }
    absl::StrAppendFormat(&text, ", brevity penalty %.3f, length ratio %.3f",
                          Typed(stats).BrevityPenalty(), Typed(stats).LengthRatio());
    return text;
  }

 private:
  static BleuStats Typed(const MetricStats& stats) {
    BleuStats typed;
    std::copy(stats.begin(), stats.end(), typed.counts.begin());
    return typed;
  }

  WordOptions options_;
};

// The statistics are three for each order of characters and then of words: the matches, the
// hypothesis' n-grams and the reference's.
class ChrfMetric final : public Metric {
 public:
  ChrfMetric(bool lowercase, size_t word_order) : lowercase_(lowercase), word_order_(word_order) {}

  std::vector<MetricStats> Compare(absl::Span<const std::string> hypotheses,
                                   absl::Span<const std::string> references) const override {
    std::vector<MetricStats> best(hypotheses.size());
    for (const std::string& text : references) {
      const Units reference = UnitsOf(text);
      NgramCounts characters(kOrder);
      NgramCounts words(word_order_);
      characters.AddReference(reference.characters);
      words.AddReference(reference.words);
      for (size_t i = 0; i < hypotheses.size(); ++i) {
        const Units hypothesis = UnitsOf(hypotheses[i]);
        MetricStats stats;
        AppendOrders(characters, kOrder, hypothesis.characters, reference.characters.size(), stats);
        AppendOrders(words, word_order_, hypothesis.words, reference.words.size(), stats);
        if (best[i].empty() || Score(stats) > Score(best[i])) best[i] = std::move(stats);
      }
    }
    return best;
  }

  double Score(const MetricStats& stats) const override {
    constexpr double kBetaSquared = 4;
    double precision = 0;
    double recall = 0;
    int orders = 0;
    for (size_t at = 0; at < stats.size(); at += 3) {
      if (stats[at + 1] <= 0 || stats[at + 2] <= 0) continue;
      precision += stats[at] / stats[at + 1];
      recall += stats[at] / stats[at + 2];
      ++orders;
    }
    if (precision + recall == 0) return 0;
    precision /= orders;
    recall /= orders;
    return 100 * ((1 + kBetaSquared) * precision * recall / (kBetaSquared * precision + recall));
  }

  std::string Signature() const override {
    return absl::StrCat(CaseSignature(lowercase_), "|eff:yes|nc:6|nw:", word_order_, "|space:no");
  }

 private:
  static constexpr size_t kOrder = 6;

  struct Units {
    std::vector<Symbol> characters;
    std::vector<Symbol> words;
  };

  static void AppendOrders(const NgramCounts& reference, size_t orders,
                           absl::Span<const Symbol> hypothesis, size_t reference_size,
                           MetricStats& stats) {
    std::vector<double> matches(orders);
    reference.CountMatches(hypothesis, absl::MakeSpan(matches));
    for (size_t n = 1; n <= orders; ++n) {
      stats.insert(stats.end(),
                   {matches[n - 1], n <= reference_size ? NgramTotal(hypothesis.size(), n) : 0,
                    NgramTotal(reference_size, n)});
    }
  }

  // One mark of punctuation is split off a word's end, or else off its start.
  static void AppendWord(absl::string_view word, std::vector<Symbol>& words) {
    size_t cut = 0;
    if (word.size() > 1 && absl::ascii_ispunct(word.front())) cut = 1;
    if (absl::ascii_ispunct(word.back())) cut = word.size() - 1;
    if (cut > 0) words.push_back(HashBytes(word.substr(0, cut)));
    words.push_back(HashBytes(word.substr(cut)));
  }

  Units UnitsOf(const std::string& text) const {
    Units units;
    for (const std::string& word :
         MetricWords(lowercase_ ? MetricLowercase(text) : text, MetricTokenizer::kNone)) {
      if (word_order_ > 0) AppendWord(word, units.words);
      for (absl::string_view rest = word; !rest.empty();) {
        const size_t length = std::max<size_t>(1, Utf8Length(rest));
        units.characters.push_back(HashBytes(rest.substr(0, length)));
        rest.remove_prefix(length);
      }
    }
    return units;
  }

  bool lowercase_;
  size_t word_order_;
};

// The statistics are the edits to the closest reference, and a reference length.
class EditMetric : public Metric {
 public:
  std::vector<MetricStats> Compare(absl::Span<const std::string> hypotheses,
                                   absl::Span<const std::string> references) const final {
    std::vector<std::vector<Symbol>> prepared;
    double total_length = 0;
    for (const std::string& reference : references) {
      total_length += prepared.emplace_back(options_.Symbols(reference)).size();
    }
    std::vector<MetricStats> all;
    for (const std::string& text : hypotheses) {
      const std::vector<Symbol> hypothesis = options_.Symbols(text);
      std::pair<size_t, size_t> closest = {SIZE_MAX, 0};
      for (const std::vector<Symbol>& reference : prepared) {
        closest = std::min(closest, {Edits(hypothesis, reference), reference.size()});
      }
      all.push_back({static_cast<double>(closest.first),
                     ReferenceLength(closest.second, total_length / prepared.size())});
    }
    return all;
  }

  std::string Details(const MetricStats& stats) const final {
    return absl::StrFormat("edits %.0f, reference words %.0f", stats[0], stats[1]);
  }

 protected:
  explicit EditMetric(WordOptions options) : options_(std::move(options)) {}

  virtual size_t Edits(absl::Span<const Symbol> hypothesis,
                       absl::Span<const Symbol> reference) const = 0;
  virtual double ReferenceLength(double closest, double mean) const = 0;

  static double ErrorRate(const MetricStats& stats) {
    return 100 * (stats[1] > 0 ? stats[0] / stats[1] : std::min(stats[0], 1.0));
  }

  WordOptions options_;
};

class TerMetric final : public EditMetric {
 public:
  TerMetric() : EditMetric({MetricTokenizer::kNone, /*lowercase=*/true, nullptr, ""}) {}

  double Score(const MetricStats& stats) const override { return ErrorRate(stats); }
  bool HigherIsBetter() const override { return false; }
  std::string Signature() const override { return "case:lc|tok:tercom|norm:no|punct:yes|asian:no"; }

 private:
  size_t Edits(absl::Span<const Symbol> hypothesis,
               absl::Span<const Symbol> reference) const override {
    return TranslationEdits(hypothesis, reference);
  }
  double ReferenceLength(double /*closest*/, double mean) const override { return mean; }
};

class WordAccuracyMetric final : public EditMetric {
 public:
  explicit WordAccuracyMetric(WordOptions options) : EditMetric(std::move(options)) {}

  double Score(const MetricStats& stats) const override { return 100 - ErrorRate(stats); }
  std::string Signature() const override { return options_.Signature(); }

 private:
  size_t Edits(absl::Span<const Symbol> hypothesis,
               absl::Span<const Symbol> reference) const override {
    return EditDistance(hypothesis, reference);
  }
  double ReferenceLength(double closest, double /*mean*/) const override { return closest; }
};

}  // namespace

void AddStats(const MetricStats& stats, double times, MetricStats& sum) {
  sum.resize(stats.size());
  for (size_t i = 0; i < stats.size(); ++i) sum[i] += times * stats[i];
}

MetricStats SumOfStats(absl::Span<const MetricStats> sentences) {
  MetricStats sum;
  for (const MetricStats& stats : sentences) AddStats(stats, 1, sum);
  return sum;
}

std::vector<Symbol> WordOptions::Symbols(absl::string_view text) const {
  std::vector<std::string> words = lowercase || stem ? MetricWords(MetricLowercase(text), tokenizer)
                                                     : MetricWords(text, tokenizer);
  if (stem) std::transform(words.begin(), words.end(), words.begin(), stem);
  return WordSymbols(words);
}

std::string WordOptions::Signature() const {
  return absl::StrCat(CaseSignature(lowercase || stem), "|tok:", MetricTokenizerName(tokenizer),
                      stem ? "|stem:" + stem_language : "");
}

std::unique_ptr<Metric> MakeBleu(WordOptions options) {
  return std::make_unique<BleuMetric>(std::move(options));
}

std::unique_ptr<Metric> MakeChrf(bool lowercase, size_t word_order) {
  return std::make_unique<ChrfMetric>(lowercase, word_order);
}

std::unique_ptr<Metric> MakeTer() { return std::make_unique<TerMetric>(); }

std::unique_ptr<Metric> MakeWordAccuracy(WordOptions options) {
  return std::make_unique<WordAccuracyMetric>(std::move(options));
}

}  // namespace weft
