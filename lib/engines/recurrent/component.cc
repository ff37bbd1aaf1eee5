#include "engines/recurrent/component.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>

#include "absl/functional/bind_front.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel/jobs.h"
#include "engines/common/loaded_parts.h"
#include "engines/recurrent/recurrent_scorer.h"
#include "engines/recurrent/training/trainer.h"

namespace weft {
namespace {

// From fewer target words a network learns less than the other models know.
constexpr size_t kLeastCorpusWords = 50'000;
constexpr std::array<const char*, 2> kNetworkNames = {"left-to-right", "right-to-left"};

absl::Status LogDevPerplexity(const Training& training, const RecurrentScorer& scorer) {
  std::array<double, 2> totals = {};
  double words = 0;
  for (size_t i = 0; i < std::min<size_t>(training.dev_source.size(), 2000); ++i) {
    Hypothesis reference;
    reference.target = training.dev_target[i];
    WEFT_ASSIGN_OR_RETURN(const auto columns,
                          scorer.Score({training.dev_source[i], {reference}}, {0, 1}, {}));
    for (size_t n = 0; n < totals.size(); ++n) totals[n] += columns[n].values[0];
    words += static_cast<double>(reference.target.size() + 1);
  }
  LogInfo(absl::StrFormat("  dev perplexity %.2f from left to right, and %.2f from right to left",
                          std::exp(-totals[0] / words), std::exp(-totals[1] / words)));
  return absl::OkStatus();
}

absl::Status TrainRecurrent(const RecurrentOptions& options, const Training& training,
                            const PartWriter& part) {
  const ParallelCorpus& corpus = training.corpus;
  if (!options.words && corpus.target.sentences.words().size() < kLeastCorpusWords) {
    LogInfo(absl::StrCat("the recurrent models are left out: they need ", kLeastCorpusWords,
                         " words of training text, or --recurrent-words"));
    return absl::OkStatus();
  }
  UnitTables units;
  units.source =
      UnitMap::Make(corpus.source, *training.loaded.source_classes, units.source_features);
  units.target =
      UnitMap::Make(corpus.target, *training.loaded.target_classes, units.target_features);
  std::array<std::optional<RecurrentNetwork>, 2> networks;
  std::vector<Job> jobs;
  for (size_t n = 0; n < networks.size(); ++n) {
    const NetworkTraining own = {absl::StrCat(kNetworkNames[n], " model"),
                                 corpus,
                                 training.links,
                                 units,
                                 /*right_to_left=*/n == 1,
                                 options,
                                 HashCombine(training.seed, n)};

    const auto load = [&units](const PartReader& saved) {
      return RecurrentNetwork::Load(saved, units.source, units.target);
    };
    jobs.push_back(
        MakeJob(kNetworkNames[n], networks[n], absl::bind_front(TrainNetwork, own), load));
  }
  WEFT_RETURN_IF_ERROR(RunJobs(jobs, training.comm, training.checkpoints));

  units.source.Save(part.Scope("source"));
  units.target.Save(part.Scope("target"));
  for (size_t n = 0; n < networks.size(); ++n) networks[n]->Save(part.Scope(kNetworkNames[n]));
  if (!training.comm.is_root()) return absl::OkStatus();
  return LogDevPerplexity(training, RecurrentScorer({*networks[0], *networks[1]}));
}

absl::Status LoadRecurrent(const PartReader& part, LoadedParts& loaded) {
  if (!part.Has("source")) return absl::OkStatus();
  WEFT_ASSIGN_OR_RETURN(const UnitMap source,
                        UnitMap::Load(part.Scope("source"), loaded.source_words.size()));
  WEFT_ASSIGN_OR_RETURN(const UnitMap target,
                        UnitMap::Load(part.Scope("target"), loaded.target_words.size()));
  std::array<RecurrentNetwork, 2> networks;
  for (size_t n = 0; n < networks.size(); ++n) {
    WEFT_ASSIGN_OR_RETURN(networks[n],
                          RecurrentNetwork::Load(part.Scope(kNetworkNames[n]), source, target));
  }
  const auto scorer = std::make_shared<const RecurrentScorer>(std::move(networks));
  loaded.scorers.push_back(scorer);
  // The two agree on most, so the second need only see what the first has liked.
  loaded.rerank_scorers.push_back(
      {scorer, {0, RecurrentScorer::kLength}, {"Recurrent0", {0.3, 0.3}}, "", /*reach=*/0.8});
  loaded.rerank_scorers.push_back({scorer,
                                   {1, RecurrentScorer::kLength},
                                   {"RecurrentBackward0", {0.3, 0.3}},
                                   "",
                                   /*reach=*/0.35});
  return absl::OkStatus();
}

absl::Status CheckRecurrentOptions(const RecurrentOptions& options) {
  if (options.embedding % 64 == 0 && options.state % 64 == 0) return absl::OkStatus();
  return UsageError("--recurrent-embedding and --recurrent-state must be multiples of 64");
}

}  // namespace

std::vector<PartLoader> RecurrentComponent::Loaders() { return {{"recurrent", LoadRecurrent}}; }

std::vector<Stage> RecurrentComponent::Stages() const {
  Stage stage = {"recurrent",
                 "Recurrent models",
                 {"classes", "aligner"},
                 absl::bind_front(TrainRecurrent, options),
                 RunsOn::kAllRanks};
  if (options.quality == "best") stage.serves = {"combined"};
  stage.check = absl::bind_front(CheckRecurrentOptions, options);
  return {stage};
}

void RecurrentComponent::AddFlags(Command build) {
  const Flag quality =
      build
          .Add("--quality", &options.quality,
               "best adds recurrent models: better, but slower to train and to translate")
          .OneOf({"standard", "best"});
  const auto add = [&](const std::string& name, auto* value, const std::string& help) {
    return build.Add(name, value, help).Shown("N").Needs(quality).Group("Recurrent models");
  };
  add("--recurrent-words", &options.words,
      "Words that each reads in training (default: 4.5 million, or 15 passes if fewer)")
      .Range(1, INT32_MAX);
  add("--recurrent-embedding", &options.embedding, "The width of a word's vector").Range(64, 1024);
  add("--recurrent-state", &options.state, "The width of the recurrent state").Range(64, 2048);
}

}  // namespace weft
