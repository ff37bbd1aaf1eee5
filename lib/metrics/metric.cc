#include "metrics/metric.h"

#include <algorithm>
#include <utility>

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

// The statistics are by order: the matches, then the hypothesis' n-grams, then the reference's.
class ChrfMetric final : public Metric {
 public:
  explicit ChrfMetric(bool lowercase) : lowercase_(lowercase) {}

  std::vector<MetricStats> Compare(absl::Span<const std::string> hypotheses,
                                   absl::Span<const std::string> references) const override {
    std::vector<MetricStats> best(hypotheses.size());
    for (const std::string& text : references) {
      const std::vector<Symbol> reference = Characters(text);
      NgramCounts ngrams(kOrder);
      ngrams.AddReference(reference);
      for (size_t i = 0; i < hypotheses.size(); ++i) {
        const std::vector<Symbol> hypothesis = Characters(hypotheses[i]);
        MetricStats stats(3 * kOrder);
        ngrams.CountMatches(hypothesis, absl::MakeSpan(stats));
        for (size_t n = 0; n < std::min(kOrder, reference.size()); ++n) {
          stats[kOrder + n] = NgramTotal(hypothesis.size(), n + 1);
          stats[2 * kOrder + n] = NgramTotal(reference.size(), n + 1);
        }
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
    for (size_t n = 0; n < kOrder; ++n) {
      if (stats[kOrder + n] <= 0 || stats[2 * kOrder + n] <= 0) continue;
      precision += stats[n] / stats[kOrder + n];
      recall += stats[n] / stats[2 * kOrder + n];
      ++orders;
    }
    if (precision + recall == 0) return 0;
    precision /= orders;
    recall /= orders;
    return 100 * ((1 + kBetaSquared) * precision * recall / (kBetaSquared * precision + recall));
  }

  std::string Signature() const override {
    return absl::StrCat(CaseSignature(lowercase_), "|eff:yes|nc:6|nw:0|space:no");
  }

 private:
  static constexpr size_t kOrder = 6;

  std::vector<Symbol> Characters(const std::string& text) const {
    std::vector<Symbol> characters;
    for (const std::string& word :
         MetricWords(lowercase_ ? MetricLowercase(text) : text, MetricTokenizer::kNone)) {
      for (absl::string_view rest = word; !rest.empty();) {
        const size_t length = std::max<size_t>(1, Utf8Length(rest));
        characters.push_back(HashBytes(rest.substr(0, length)));
        rest.remove_prefix(length);
      }
    }
    return characters;
  }

  bool lowercase_;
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
  return absl::StrCat(CaseSignature(lowercase || stem),
                      tokenizer == MetricTokenizer::k13a ? "|tok:13a" : "|tok:none",
                      stem ? "|stem:" + stem_language : "");
}

std::unique_ptr<Metric> MakeBleu(WordOptions options) {
  return std::make_unique<BleuMetric>(std::move(options));
}

std::unique_ptr<Metric> MakeChrf(bool lowercase) { return std::make_unique<ChrfMetric>(lowercase); }

std::unique_ptr<Metric> MakeTer() { return std::make_unique<TerMetric>(); }

std::unique_ptr<Metric> MakeWordAccuracy(WordOptions options) {
  return std::make_unique<WordAccuracyMetric>(std::move(options));
}

}  // namespace weft
