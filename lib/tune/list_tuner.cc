#include "tune/list_tuner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "io/normalize.h"
#include "tune/regression.h"

namespace weft {
namespace {

// A decoder gives -inf or NaN to a hypothesis that it rules out, or could not score.
bool CanBeTuned(const NBestEntry& entry) {
  const auto usable = [](double value) { return std::abs(value) <= kLargestFeatureValue; };
  return usable(entry.total.value_or(0)) &&
         std::all_of(entry.features.begin(), entry.features.end(), [&](const NamedValues& feature) {
           return std::all_of(feature.values.begin(), feature.values.end(), usable);
         });
}

// The hypotheses that tuning leaves out.
class UnusableHypotheses {
 public:
  void RemoveFrom(std::vector<NBestEntry>& entries) {
    read_ += entries.size();
    const auto first = std::stable_partition(entries.begin(), entries.end(), CanBeTuned);
    if (count_ == 0 && first != entries.end()) first_line_ = first->line_number;
    count_ += entries.end() - first;
    entries.erase(first, entries.end());
  }

  // A warning for a few, and an error for most.
  absl::Status Report(const NBestReader& reader) const {
    if (count_ == 0) return absl::OkStatus();
    absl::Status fault =
        reader.Error(first_line_, absl::StrCat("a value is infinite or not a number, as in ",
                                               count_, " of the ", read_, " hypotheses"));
    if (2 * count_ > read_) return fault;
    LogWarning(absl::StrCat(fault.message(), "; they are left out"));
    return absl::OkStatus();
  }

 private:
  uint64_t read_ = 0;
  uint64_t count_ = 0;
  uint64_t first_line_ = 0;
};

absl::StatusOr<TuningHypothesis> PrepareHypothesis(const NBestEntry& entry,
                                                   const BleuReferences& references,
                                                   const WordOptions& words, FeatureSpace& space) {
  TuningHypothesis hypothesis;
  WEFT_RETURN_IF_ERROR(space.Add(entry.features));
  WEFT_ASSIGN_OR_RETURN(hypothesis.features, space.Flatten(entry.features));
  hypothesis.total = entry.total.value_or(0);
  std::string storage;
  hypothesis.stats = references.Compare(words.Symbols(Normalize(entry.target.text, storage)));
  return hypothesis;
}

// Gives the lists the feature kTotalFeature, unless they have it.
void AddTotalFeature(TuningData& data) {
  const auto dimension = static_cast<uint32_t>(data.space.size());
  const bool added = data.space.Add({{std::string(kTotalFeature), {0}}}).ok();
  if (!added || data.space.size() == dimension) return;
  for (TuningList& list : data.lists) {
    std::vector<TuningHypothesis> hypotheses;
    for (size_t h = 0; h < list.size(); ++h) {
      hypotheses.push_back({list.Features(h), list.Stats(h), list.totals()[h]});
      hypotheses.back().features.push_back({dimension, list.totals()[h]});
    }
    list = TuningList();
    list.Add(hypotheses);
  }
}

}  // namespace

absl::StatusOr<TuningData> ReadTuningData(NBestReader& reader, const References& references,
                                          const WordOptions& words) {
  TuningData data;
  data.lists.resize(references.sentences.size());
  UnusableHypotheses unusable;
  const auto take = [&](std::vector<NBestEntry>& entries) {
    unusable.RemoveFrom(entries);
    if (entries.empty()) return absl::OkStatus();
    BleuReferences prepared;
    for (const std::string& reference : references.sentences[entries.front().id]) {
      prepared.Add(words.Symbols(Normalize(reference)));
    }
    double mildest = -HUGE_VAL;
    for (const NBestEntry& entry : entries) {
      mildest = std::max(mildest, entry.hidden_penalty.value_or(0));
      data.hidden_penalty = data.hidden_penalty || entry.hidden_penalty;
    }
    std::vector<TuningHypothesis> hypotheses;
    for (const NBestEntry& entry : entries) {
      absl::StatusOr<TuningHypothesis> next = PrepareHypothesis(entry, prepared, words, data.space);
      if (!next.ok()) return reader.Error(entry.line_number, next.status().message());
      if (entry.hidden_penalty.value_or(0) == mildest) hypotheses.push_back(*std::move(next));
    }
    data.lists[entries.front().id].Add(hypotheses);
    return absl::OkStatus();
  };
  WEFT_RETURN_IF_ERROR(ForEachList(reader, references, take));
  WEFT_RETURN_IF_ERROR(unusable.Report(reader));
  data.lists.erase(std::remove_if(data.lists.begin(), data.lists.end(),
                                  [](const TuningList& list) { return list.size() == 0; }),
                   data.lists.end());
  return data;
}

bool LooksUntokenized(const References& references) {
  int64_t lead = 0;
  for (const std::vector<std::string>& sentence : references.sentences) {
    const absl::string_view text = absl::StripTrailingAsciiWhitespace(sentence.front());
    if (absl::EndsWith(text, ".")) lead += absl::EndsWith(text, " .") ? -1 : 1;
  }
  return lead > 0;
}

Weights RecoverWeights(TuningData& data) {
  constexpr double kLargestUnexplainedShare = 0.01;
  const FeatureSpread spread(data.lists, data.space.size());
  const std::vector<double> weights = FitWithinLists(
      data.lists, spread, [](const TuningList& list, size_t h) { return list.totals()[h]; });
  double variation = 0;
  double unexplained = 0;
  std::vector<float> scores;
  for (const TuningList& list : data.lists) {
    list.Score(weights, scores);
    for (size_t h = 0; h < list.size(); ++h) {
      variation += std::pow(list.totals()[h], 2);
      unexplained += std::pow(list.totals()[h] - scores[h], 2);
    }
  }
  if (variation == 0) {
    return data.space.Name(FitWithinLists(
        data.lists, spread, [](const TuningList& /*list*/, size_t h) { return -std::log1p(h); }));
  }
  if (unexplained <= kLargestUnexplainedShare * variation) return data.space.Name(weights);
  AddTotalFeature(data);
  return Weights({{std::string(kTotalFeature), {1}}});
}

absl::StatusOr<ListTuning> TuneLists(TuningData& data, const Weights& start,
                                     const OptimizerOptions& options) {
  if (start.Find(kTotalFeature) != nullptr) AddTotalFeature(data);
  WEFT_ASSIGN_OR_RETURN(const std::vector<double> first, data.space.Flatten(start));
  const std::vector<double> tuned = Optimize(data.lists, first, options);
  ListTuning result = {{}, StatsOfBest(data.lists, first), StatsOfBest(data.lists, tuned)};
  result.weights = data.space.Name(result.Lowered() ? first : tuned);
  for (const NamedValues& entry : start.entries()) {
    if (result.weights.Find(entry.name) == nullptr) result.weights.Set(entry.name, entry.values);
  }
  if (data.hidden_penalty && result.weights.Find(kUnknownWordFeature) == nullptr) {
    result.weights.Set(kUnknownWordFeature, {1});
  }
  return result;
}

}  // namespace weft
