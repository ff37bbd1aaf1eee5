#include "tune/dev_set.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/progress.h"
#include "base/status.h"
#include "metrics/edit_distance.h"

namespace weft {

std::vector<size_t> DevPairs::Sample() const {
  size_t words = 0;
  for (const Sentence& source : sources) words += source.size();
  const size_t pairs = sources.size();
  const size_t wanted = words <= max_source_words ? pairs : pairs * max_source_words / words;
  std::vector<size_t> sample(std::min(pairs, std::max(wanted, kFewestDevPairs)));
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = i * pairs / sample.size();
  return sample;
}

absl::StatusOr<DevSet> DevSet::Create(const Engine& engine, const Weights& weights,
                                      const DevPairs& pairs, DevMetric metric,
                                      const Communicator& comm, const Checkpoints& checkpoints) {
  const absl::Span<const Sentence> sources = pairs.sources;
  const absl::Span<const Sentence> references = pairs.references;
  if (sources.size() != references.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the dev set has ", sources.size(), " sources and ", references.size(), " references"));
  }
  std::vector<const Sentence*> sample;
  std::vector<DevReferences> sample_references;
  for (const size_t i : pairs.Sample()) {
    if (sources[i].size() == 0) continue;
    sample.push_back(&sources[i]);
    sample_references.push_back({WordSymbols(references[i].tokens)});
  }
  const auto decode = [&engine, sample](
                          size_t i,
                          const DevTrial& trial) -> absl::StatusOr<std::vector<DevHypothesis>> {
    SearchOptions search;
    static_cast<SearchSettings&>(search) = trial.search;
    search.weights = &trial.weights;
    absl::StatusOr<std::vector<Hypothesis>> nbest = engine.Translate(*sample[i], search);
    if (!nbest.ok()) {
      return Annotate(nbest.status(),
                      "the dev sentence " + Quote(absl::StrJoin(sample[i]->tokens, " ")));
    }
    std::vector<DevHypothesis> hypotheses;
    hypotheses.reserve(nbest->size());
    for (Hypothesis& hypothesis : *nbest) {
      hypotheses.push_back({WordSymbols(hypothesis.target.tokens), std::move(hypothesis.features)});
    }
    return hypotheses;
  };
  return Create(weights, decode, sample_references, metric, comm, checkpoints);
}

absl::StatusOr<DevSet> DevSet::Create(const Weights& weights, DevDecoder decoder,
                                      absl::Span<const DevReferences> references, DevMetric metric,
                                      const Communicator& comm, const Checkpoints& checkpoints) {
  DevSet dev(std::move(decoder), metric, comm, checkpoints);
  WEFT_RETURN_IF_ERROR(dev.space_.Add(weights.entries()));
  for (const DevReferences& sentence : references) {
    dev.references_.push_back(sentence.front());
    BleuReferences& prepared = dev.bleu_references_.emplace_back();
    for (const std::vector<Symbol>& reference : sentence) prepared.Add(reference);
    dev.reference_words_ += static_cast<double>(sentence.front().size());
  }
  return dev;
}

absl::StatusOr<DevTrial> DevSet::Tune(DevTrial trial, double margin,
                                      absl::FunctionRef<bool(const DevResult&, DevTrial&)> next) {
  for (DevTrial best;; trial.score.reset()) {
    DevResult result;
    if (!trial.score) {
      WEFT_ASSIGN_OR_RETURN(result.lists, Decode(trial));
      for (const DevList& list : result.lists) {
        for (size_t k = 0; k < stats_size(); ++k) result.stats.counts[k] += list[k];
      }
      trial.score = metric_ == DevMetric::kBleu ? result.stats.Bleu() : -result.stats.counts[0];
    }
    result.is_best = !best.score || *trial.score > *best.score + margin;
    if (result.is_best) best = trial;
    if (!next(result, trial)) return best;
  }
}

absl::StatusOr<std::vector<DevList>> DevSet::Decode(const DevTrial& trial) {
  const std::string name = absl::StrCat("decoding-", ++decodings_);
  std::vector<DevList> lists(size());
  if (const std::optional<PartReader> kept = checkpoints_.Find(name)) {
    LogInfo(absl::StrCat("  going on with the hypotheses of round ", decodings_));
    for (size_t i = 0; i < size(); ++i) {
      WEFT_ASSIGN_OR_RETURN(const Array<double> list, kept->Get<double>(absl::StrCat(i)));
      if (list.empty() || list.size() % row_size() != 0) return kept->Damaged(absl::StrCat(i));
      lists[i].assign(list.begin(), list.end());
    }
    return lists;
  }
  Progress progress("decoding the dev set", size());
  WEFT_RETURN_IF_ERROR(comm_.TryOwn(size(), [&](size_t i, int /*worker*/) {
    absl::StatusOr<DevList> list = DecodeSentence(i, trial);
    if (!list.ok()) return absl::Status(list.status());
    lists[i] = *std::move(list);
    progress.Advance(comm_.size());
    return absl::OkStatus();
  }));
  comm_.AllGather(lists);
  if (!comm_.is_root()) return lists;
  WEFT_RETURN_IF_ERROR(checkpoints_.SaveIfDue(name, [&](const PartWriter& part) {
    for (size_t i = 0; i < size(); ++i) part.Put(absl::StrCat(i), lists[i]);
  }));
  return lists;
}

absl::StatusOr<DevList> DevSet::DecodeSentence(size_t i, const DevTrial& trial) const {
  WEFT_ASSIGN_OR_RETURN(const std::vector<DevHypothesis> nbest, decoder_(i, trial));
  if (nbest.empty()) return absl::InternalError("the engine gave no translation");
  DevList list(nbest.size() * row_size());
  for (size_t h = 0; h < nbest.size(); ++h) {
    double* row = &list[h * row_size()];
    const std::vector<Symbol>& words = nbest[h].words;
    if (metric_ == DevMetric::kBleu) {
      const BleuStats stats = bleu_references_[i].Compare(words);
      std::copy(stats.counts.begin(), stats.counts.end(), row);
    } else {
      row[0] = static_cast<double>(EditDistance(words, references_[i]));
    }
    WEFT_ASSIGN_OR_RETURN(const SparseVector features, space_.Flatten(nbest[h].features));
    for (const auto [dimension, value] : features) row[stats_size() + dimension] += value;
  }
  return list;
}

}  // namespace weft
