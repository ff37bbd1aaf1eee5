#include "build/builder.h"

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/memory/memory_budget.h"
#include "base/progress.h"
#include "build/shared_folder.h"
#include "build/training_data.h"
#include "engines/common/loaded_parts.h"
#include "text/memory/pair_store.h"
#include "tune/engine_tuner.h"

namespace weft {
namespace {

// With fewer, tuning fits noise, and the default weights are better.
constexpr size_t kFewestPairsToTune = 20;

bool IsAmong(const std::string& name, const std::vector<std::string>& names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

bool HasStage(const std::vector<Stage>& stages, const std::string& name) {
  return std::any_of(stages.begin(), stages.end(),
                     [&](const Stage& stage) { return stage.name == name; });
}

// The stages that the engines need, in the order in which they run, with their options checked.
absl::StatusOr<std::vector<Stage>> PlanStages(const std::vector<Stage>& all,
                                              const std::vector<std::string>& engines) {
  std::set<std::string> wanted(engines.begin(), engines.end());
  wanted.insert("lm");
  std::vector<Stage> stages;
  const auto is_built = [&](const std::string& engine) {
    return IsAmong(engine, engines) || HasStage(stages, engine);
  };
  for (auto stage = all.rbegin(); stage != all.rend(); ++stage) {
    if (wanted.erase(stage->name) == 0 &&
        std::none_of(stage->serves.begin(), stage->serves.end(), is_built))
      continue;
    if (stage->check) WEFT_RETURN_IF_ERROR(stage->check());
    stages.insert(stages.begin(), *stage);
    wanted.insert(stage->needs.begin(), stage->needs.end());
  }
  if (wanted.empty()) return stages;
  return absl::NotFoundError(absl::StrCat("no engine is called ", Quote(*wanted.begin())));
}

// Of what the model at --out, or the one that is reused, has and the new one will lack.
void WarnOfLosses(const BuildOptions& options, const std::vector<Stage>& all,
                  const std::vector<Stage>& planned) {
  const Manifest earlier = ReadManifest(options.out).value_or(Manifest());
  const Manifest reused =
      options.reuse.empty() ? Manifest() : ReadManifest(options.reuse).value_or(Manifest());
  const Manifest::Part* corrections = earlier.FindPart(kCorrectionsPart);
  const Manifest::Part* kept = reused.FindPart(kCorrectionsPart);
  if (corrections != nullptr &&
      (kept == nullptr || kept->digest.checksum != corrections->digest.checksum)) {
    LogWarning(absl::StrCat(options.out,
                            ": its corrections will not be in the new model; give their files to "
                            "--corpus, or to `weft-train remember` again"));
  }
  std::vector<std::string> left_out;
  for (const Manifest::Part& part : reused.parts) {
    if (HasStage(all, part.name) && !HasStage(planned, part.name)) left_out.push_back(part.name);
  }
  if (!left_out.empty()) {
    LogWarning(absl::StrCat(options.reuse, ": with this --engines and --quality, the new model ",
                            "will not have its ", absl::StrJoin(left_out, ", ")));
  }
}

std::map<std::string, uint64_t> CountCorpus(const TrainingData& data) {
  const ParallelCorpus& corpus = data.corpus;
  return {{"pairs read", data.pairs_read},
          {"training pairs", corpus.size()},
          {"dev pairs", data.dev_source.size()},
          {"source words", corpus.source.sentences.words().size()},
          {"target words", corpus.target.sentences.words().size()},
          {"source vocabulary", corpus.source.words.size() - kFirstWord},
          {"target vocabulary", corpus.target.words.size() - kFirstWord}};
}

class Builder {
 public:
  Builder(const BuildOptions& options, TrainingData data)
      : options_(options), data_(std::move(data)) {}

  absl::Status Start() {
    Manifest start;
    start.text = options_.text;
    start.options = options_.description;
    start.counts = CountCorpus(data_);
    start.text_fingerprint = data_.Fingerprint();
    if (!options_.reuse.empty()) {
      WEFT_ASSIGN_OR_RETURN(reused_, ReadManifest(options_.reuse));
      if (reused_.text_fingerprint != start.text_fingerprint) {
        return absl::FailedPreconditionError(
            absl::StrCat(options_.reuse, ": cannot be reused, as it was trained on other text"));
      }
    }
    // A resumed build writes these again: case and the glossary can change while no token does.
    const auto pairs = std::move(data_.pairs_to_keep);
    const auto add_texts = [&](FolderWriter& writer) {
      WEFT_RETURN_IF_ERROR(writer.AddPart(kTextPart, [&](const PartWriter& part) {
        SaveTextPart(data_.text, data_.corpus.source.words, data_.corpus.target.words, part);
        return absl::OkStatus();
      }));
      if (pairs == nullptr) return absl::OkStatus();
      return writer.AddPart(kMemoryPart, [&](const PartWriter& part) {
        return PairStore::Write(*pairs, data_.text.analyzer(Side::kSource), options_.comm.threads(),
                                part);
      });
    };
    WEFT_ASSIGN_OR_RETURN(folder_, SharedFolder::Open(options_.out, start, add_texts, options_.comm,
                                                      options_.checkpoint_seconds));
    WEFT_ASSIGN_OR_RETURN(const PartReader part, folder_->Read(kTextPart));
    return LoadTextPart(part, loaded_);
  }

  // Trains the stage, unless its part is there already or can be reused, and loads the part.
  absl::Status Run(const Stage& stage, const PartLoader& loader) {
    const bool reuse = CanReuse(stage);
    if (folder_->manifest().FindPart(stage.name) == nullptr) {
      const Training training = {data_.corpus,
                                 data_.links,
                                 data_.dev_source,
                                 data_.dev_target,
                                 loaded_,
                                 options_.input,
                                 options_.comm,
                                 options_.seed,
                                 folder_->CheckpointsOf(stage.name),
                                 options_.keep_everything};
      const auto train = [&](const PartWriter& part) { return stage.train(training, part); };
      WEFT_RETURN_IF_ERROR(
          reuse ? folder_->CopyPart(options_.reuse, *reused_.FindPart(stage.name))
                : folder_->AddPart(stage.name, train, stage.runs_on == RunsOn::kAllRanks));
    }
    if (reuse) {
      reused_parts_.insert(stage.name);
    } else {
      reused_.tunings.erase(stage.name);
      for (const std::string& engine : stage.serves) reused_.tunings.erase(engine);
    }
    WEFT_ASSIGN_OR_RETURN(const PartReader part, folder_->Read(stage.name));
    WEFT_RETURN_IF_ERROR(loader.load(part, loaded_));
    if (const auto links = std::exchange(loaded_.corpus_links, std::nullopt)) {
      WEFT_ASSIGN_OR_RETURN(data_.links, CorpusLinks::Load(*links));
    }
    return absl::OkStatus();
  }

  // The engine of that name, if there is one and it asks for tuning.
  const EngineEntry* Tunable(const std::string& name) const {
    const auto entry = loaded_.engines.find(name);
    const bool wanted = entry != loaded_.engines.end() && entry->second.tuning.rounds > 0;
    return wanted ? &entry->second : nullptr;
  }

  absl::Status Tune(const std::string& name, const EngineEntry& entry) {
    if (folder_->manifest().tunings.count(name) != 0) return absl::OkStatus();
    // Weights of features that this build leaves out would not load.
    if (const auto earlier = reused_.tunings.find(name);
        earlier != reused_.tunings.end() &&
        entry.engine->DefaultWeights().With(earlier->second.weights).ok()) {
      return folder_->AddTuning(name, earlier->second);
    }
    const bool dev_is_training =
        !options_.has_dev_set() && data_.dev_source.size() == data_.corpus.size();
    if (data_.dev_source.size() < kFewestPairsToTune || dev_is_training) {
      LogWarning(absl::StrCat(name, " keeps its default weights: tuning needs a dev set of ",
                              kFewestPairsToTune, " pairs that are not training text"));
      return absl::OkStatus();
    }
    std::vector<Sentence> sources;
    std::vector<Sentence> references;
    SampleDev(entry.tuning.max_source_words, sources, references);
    EngineTuningOptions options;
    options.rounds = entry.tuning.rounds;
    options.nbest = entry.tuning.nbest;
    options.comm = options_.comm;
    options.checkpoints = folder_->CheckpointsOf("tuning").Scope(name);
    options.seed = options_.seed;
    options.start = Weights(entry.tuning.start);
    options.trust_start = !entry.tuning.start.empty();
    WEFT_ASSIGN_OR_RETURN(const EngineTuning tuned,
                          TuneEngine(*entry.engine, sources, references, options));
    return folder_->AddTuning(name, {tuned.weights.entries(), tuned.bleu});
  }

  absl::StatusOr<Manifest> Finish() {
    // The reused model's corrections are taken as they are now, and none can be added meanwhile.
    int lock = -1;
    if (!options_.reuse.empty() && options_.comm.is_root()) {
      WEFT_ASSIGN_OR_RETURN(lock, LockModelFolder(options_.reuse));
    }
    const absl::Cleanup unlock = [lock] {
      if (lock >= 0) close(lock);
    };
    if (!options_.reuse.empty()) {
      options_.comm.Barrier();
      WEFT_ASSIGN_OR_RETURN(reused_, ReadManifest(options_.reuse));
    }
    if (const Manifest::Part* part = reused_.FindPart(kCorrectionsPart)) {
      WEFT_RETURN_IF_ERROR(folder_->CopyPart(options_.reuse, *part));
    }
    WEFT_RETURN_IF_ERROR(folder_->Commit());
    return folder_->manifest();
  }

 private:
  bool CanReuse(const Stage& stage) const {
    return reused_.FindPart(stage.name) != nullptr && !IsAmong(stage.name, options_.retrain) &&
           std::all_of(stage.needs.begin(), stage.needs.end(),
                       [&](const std::string& need) { return reused_parts_.count(need) != 0; });
  }

  // Evenly spaced pairs with about `max_words` source words in all.
  void SampleDev(size_t max_words, std::vector<Sentence>& sources,
                 std::vector<Sentence>& references) const {
    size_t words = 0;
    for (const Sentence& sentence : data_.dev_source) words += sentence.size();
    const size_t pairs = data_.dev_source.size();
    const size_t count =
        words <= max_words ? pairs : std::max<size_t>(1, pairs * max_words / words);
    for (size_t i = 0; i < count; ++i) {
      sources.push_back(data_.dev_source[i * pairs / count]);
      references.push_back(data_.dev_target[i * pairs / count]);
    }
  }

  const BuildOptions& options_;
  TrainingData data_;
  Manifest reused_;
  std::set<std::string> reused_parts_;
  std::optional<SharedFolder> folder_;
  LoadedParts loaded_;
};

}  // namespace

absl::StatusOr<BuildReport> BuildModel(const BuildOptions& options,
                                       const std::vector<Stage>& all_stages,
                                       const std::vector<PartLoader>& loaders) {
  WEFT_ASSIGN_OR_RETURN(const auto stages, PlanStages(all_stages, options.engines));
  if (options.comm.is_root()) {
    WEFT_RETURN_IF_ERROR(CheckModelDestination(options.out));
    WarnOfLosses(options, all_stages, stages);
  }
  BuildReport report;
  const auto timed = [&](size_t number, const std::string& title, const auto& work) {
    LogInfo(absl::StrFormat("[%d/%d] %s", number, stages.size() + 1, title));
    MemoryBudget::BeginStage(title);
    const Stopwatch stopwatch;
    absl::Status status = work();
    report.stage_seconds.emplace_back(title, stopwatch.Seconds());
    return status;
  };

  std::optional<Builder> builder;
  WEFT_RETURN_IF_ERROR(timed(1, "Reading the text", [&]() -> absl::Status {
    absl::StatusOr<TrainingData> data = ReadTrainingData(options);
    // A fault that all ranks meet is the root's to report: its failure ends those that wait.
    if (data.ok() || !options.comm.is_root()) options.comm.Barrier();
    WEFT_RETURN_IF_ERROR(data.status());
    return builder.emplace(options, *std::move(data)).Start();
  }));
  for (size_t i = 0; i < stages.size(); ++i) {
    const Stage& stage = stages[i];
    const PartLoader& loader =
        *std::find_if(loaders.begin(), loaders.end(),
                      [&](const PartLoader& each) { return each.name == stage.name; });
    WEFT_RETURN_IF_ERROR(timed(i + 2, stage.title, [&] { return builder->Run(stage, loader); }));
    if (const EngineEntry* entry = builder->Tunable(stage.name)) {
      WEFT_RETURN_IF_ERROR(timed(i + 2, absl::StrCat("Tuning ", stage.name),
                                 [&] { return builder->Tune(stage.name, *entry); }));
    }
  }
  WEFT_ASSIGN_OR_RETURN(report.manifest, builder->Finish());
  return report;
}

}  // namespace weft
