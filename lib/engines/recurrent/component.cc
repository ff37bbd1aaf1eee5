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
#include "base/usage_error.h"
#include "engines/common/classes_component.h"
#include "engines/common/loaded_parts.h"
#include "engines/recurrent/network_reader.h"
#include "engines/recurrent/recurrent_scorer.h"
#include "engines/recurrent/training/trainer.h"

namespace weft {
namespace {

// From fewer target words a network learns less than the other models know.
constexpr size_t kLeastCorpusWords = 50'000;

struct NetworkKind {
  const char* name;  // Its scope in the part, and its name in the log.
  bool backward;
  const char* feature;
  const char* description;
};

constexpr std::array<NetworkKind, 2> kNetworkKinds = {
    {{"left-to-right", false, "Recurrent", "Recurrent model: log p(target | source)"},
     {"right-to-left", true, "RecurrentBackward",
      "Recurrent model: log p(target | source), read from right to left"}}};

// What one value of --quality makes.
struct NetworkPlan {
  const char* quality;
  const char* part;
  const char* title;
  size_t networks;  // It trains this many of kNetworkKinds, from the first.
  int embedding;
  int state;
  // Each reads the corpus this many times, but for these bounds on the words.
  double passes;
  double fewest_words;
  double most_words;
  // For each network's GraphScorer.
  double weight;
  float word_reward;
  double reach;
  int beam_factor;
  bool scores_by_default;
};

constexpr std::array<NetworkPlan, 2> kNetworkPlans = {
    {{"standard", "small-recurrent", "A small recurrent model", /*networks=*/1, /*embedding=*/64,
      /*state=*/64, /*passes=*/2.3, /*fewest_words=*/1.5e6, /*most_words=*/8e6, /*weight=*/0.25,
      /*word_reward=*/0.5, /*reach=*/0.3, /*beam_factor=*/1, /*scores_by_default=*/false},
     {"best", "recurrent", "Recurrent models", /*networks=*/2, /*embedding=*/192, /*state=*/192,
      /*passes=*/5, /*fewest_words=*/10e6, /*most_words=*/40e6, /*weight=*/0.4, /*word_reward=*/0.2,
      /*reach=*/0.8, /*beam_factor=*/2, /*scores_by_default=*/true}}};

// More would only learn the corpus by heart.
constexpr double kMostPasses = 20;

absl::Status LogDevPerplexity(const Training& training, const NetworkKind& kind,
                              const RecurrentNetwork& network) {
  double total = 0;
  double words = 0;
  for (size_t i = 0; i < std::min<size_t>(training.dev_source.size(), 1000); ++i) {
    const Sentence& target = training.dev_target[i];
    PrefixScorer::Query query = {target.ids, target.tokens, /*ends=*/true};
    WEFT_RETURN_IF_ERROR(
        ReadWithNetwork(network, training.dev_source[i], kind.backward)->Extend({&query, 1}, {}));
    total += query.score;
    words += static_cast<double>(target.size() + 1);
  }
  LogInfo(absl::StrFormat("  %s model: dev perplexity %.2f", kind.name, std::exp(-total / words)));
  return absl::OkStatus();
}

absl::Status TrainRecurrent(const NetworkPlan& plan, const RecurrentOptions& options,
                            const Training& training, const PartWriter& part) {
  const ParallelCorpus& corpus = training.corpus;
  if (options.words == 0) return absl::OkStatus();
  if (!options.words && corpus.target.sentences.words().size() < kLeastCorpusWords) {
    LogInfo(absl::StrCat("the recurrent models are left out: they need ", kLeastCorpusWords,
                         " words of training text, or --recurrent-words"));
    return absl::OkStatus();
  }
  const auto& classes = training.loaded.Get<WordClasses>();
  UnitTables units;
  units.source = UnitMap::Make(corpus.source, classes.source, units.source_features);
  units.target = UnitMap::Make(corpus.target, classes.target, units.target_features);
  const double corpus_words = MeanWords(corpus);
  const double usual_words =
      std::min(std::clamp(plan.passes * corpus_words, plan.fewest_words, plan.most_words),
               kMostPasses * corpus_words);
  std::vector<std::optional<RecurrentNetwork>> networks(plan.networks);
  std::vector<Job> jobs;
  for (size_t n = 0; n < networks.size(); ++n) {
    const NetworkKind& kind = kNetworkKinds[n];
    const NetworkTraining own = {absl::StrCat(kind.name, " model"),
                                 corpus,
                                 training.links,
                                 units,
                                 kind.backward,
                                 static_cast<uint32_t>(options.embedding.value_or(plan.embedding)),
                                 static_cast<uint32_t>(options.state.value_or(plan.state)),
                                 options.words ? *options.words : usual_words,
                                 HashCombine(training.seed, n)};
    const auto load = [&units](const PartReader& saved) {
      return RecurrentNetwork::Load(saved, units.source, units.target);
    };
    jobs.push_back(MakeJob(kind.name, networks[n], absl::bind_front(TrainNetwork, own), load));
  }
  WEFT_RETURN_IF_ERROR(RunJobs(jobs, training.comm, training.checkpoints));

  units.source.Save(part.Scope("source"));
  units.target.Save(part.Scope("target"));
  for (size_t n = 0; n < networks.size(); ++n) {
    networks[n]->Save(part.Scope(kNetworkKinds[n].name));
    if (training.comm.is_root())
      WEFT_RETURN_IF_ERROR(LogDevPerplexity(training, kNetworkKinds[n], *networks[n]));
  }
  return absl::OkStatus();
}

absl::Status LoadRecurrent(const NetworkPlan& plan, const PartReader& part, LoadedParts& loaded) {
  if (!part.Has("source")) return absl::OkStatus();
  WEFT_ASSIGN_OR_RETURN(const UnitMap source,
                        UnitMap::Load(part.Scope("source"), loaded.source_words.size()));
  WEFT_ASSIGN_OR_RETURN(const UnitMap target,
                        UnitMap::Load(part.Scope("target"), loaded.target_words.size()));
  for (const NetworkKind& kind : kNetworkKinds) {
    if (!part.Has(kind.name)) continue;
    WEFT_ASSIGN_OR_RETURN(RecurrentNetwork network,
                          RecurrentNetwork::Load(part.Scope(kind.name), source, target));
    const auto scorer = std::make_shared<const RecurrentScorer>(
        FeatureInfo{kind.feature, kind.description, plan.scores_by_default}, std::move(network),
        kind.backward);
    loaded.Add<Scorer>(scorer);
    loaded.Add(GraphScorer{absl::bind_front(&RecurrentScorer::Read, scorer),
                           {absl::StrCat(kind.feature, "0"), {plan.weight}},
                           plan.word_reward,
                           plan.reach,
                           plan.beam_factor});
  }
  return absl::OkStatus();
}

absl::Status CheckRecurrentOptions(const RecurrentOptions& options) {
  if (options.embedding.value_or(0) % 64 == 0 && options.state.value_or(0) % 64 == 0)
    return absl::OkStatus();
  return UsageError("--recurrent-embedding and --recurrent-state must be multiples of 64");
}

}  // namespace

std::vector<PartLoader> RecurrentComponent::Loaders() {
  std::vector<PartLoader> loaders;
  loaders.reserve(kNetworkPlans.size());
  for (const NetworkPlan& plan : kNetworkPlans)
    loaders.push_back({plan.part, absl::bind_front(LoadRecurrent, plan)});
  return loaders;
}

std::vector<Stage> RecurrentComponent::Stages() const {
  std::vector<Stage> stages;
  for (const NetworkPlan& plan : kNetworkPlans) {
    Stage stage = {plan.part,
                   plan.title,
                   {"classes", "aligner"},
                   absl::bind_front(TrainRecurrent, plan, options),
                   RunsOn::kAllRanks};
    if (options.quality == plan.quality) stage.serves = {"combined"};
    stage.check = absl::bind_front(CheckRecurrentOptions, options);
    stages.push_back(std::move(stage));
  }
  return stages;
}

}  // namespace weft
