#include "build/builder.h"

#include <algorithm>
#include <optional>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/log.h"
#include "base/memory/memory_budget.h"
#include "base/progress.h"
#include "build/inheritance.h"
#include "build/shared_folder.h"
#include "build/stage_inputs.h"
#include "build/stored_pairs.h"
#include "build/training_data.h"
#include "engines/combined/component.h"
#include "engines/common/engine_entry.h"
#include "engines/common/loaded_parts.h"
#include "model/engine_choice.h"
#include "text/memory/pair_store.h"
#include "tune/engine_tuner.h"

namespace weft {
namespace {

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
    for (const std::string& set : stage->tuned_sets) {
      if (wanted.erase(set) != 0) wanted.insert(stage->name);
    }
    if (wanted.erase(stage->name) == 0 && !stage->fits_engines &&
        std::none_of(stage->serves.begin(), stage->serves.end(), is_built))
      continue;
    if (stage->check) WEFT_RETURN_IF_ERROR(stage->check());
    stages.insert(stages.begin(), *stage);
    wanted.insert(stage->needs.begin(), stage->needs.end());
  }
  if (wanted.empty()) return stages;
  return absl::NotFoundError(absl::StrCat("no engine is called ", Quote(*wanted.begin())));
}

// Warns if the new model will lack a part that the reused one has.
void WarnOfLosses(const BuildOptions& options, const std::vector<Stage>& all,
                  const std::vector<Stage>& planned) {
  if (options.reuse.empty()) return;
  const Manifest reused = ReadManifest(options.reuse).value_or(Manifest());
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

absl::Status PrepareDestination(const std::filesystem::path& out) {
  WEFT_RETURN_IF_ERROR(CheckModelDestination(out, ModelKind::kTranslation));
  std::error_code absent;
  const std::filesystem::path folder = std::filesystem::canonical(out, absent);
  if (absent) return CheckNotSetAside(out);
  WEFT_ASSIGN_OR_RETURN(const FolderLock lock, FolderLock::Wait(folder));
  return RecoverModel(folder);
}

absl::StatusOr<Inheritance> InheritFromReused(const BuildOptions& options) {
  std::error_code ignored;
  if (options.reuse.empty() || std::filesystem::equivalent(options.reuse, options.out, ignored))
    return Inheritance();
  return Inheritance::LockAndRead(options.reuse, options);
}

std::set<uint64_t> HashCorrections(const std::vector<TextPair>& corrections) {
  std::set<uint64_t> hashes;
  for (const TextPair& pair : corrections) hashes.insert(HashPair(pair.source, pair.target));
  return hashes;
}

void LogInheritance(const Inheritance& inherited, const BuildOptions& options) {
  std::vector<std::string> kept;
  const auto add = [&](size_t count, absl::string_view what) {
    if (count > 0) kept.push_back(absl::StrCat(what, " (", count, ")"));
  };
  add(inherited.corrections.size(), "corrections");
  add(inherited.glossary.size(), "glossary");
  add(inherited.placeholders.size(), "placeholder patterns");
  if (!inherited.keep_pairs && !options.keep_pairs) kept.emplace_back("--no-keep-pairs");
  if (!kept.empty())
    LogInfo(absl::StrCat("Keeping the earlier model's ", absl::StrJoin(kept, ", ")));
}

class Builder {
 public:
  Builder(const BuildOptions& options, const std::vector<PartLoader>& loaders)
      : options_(options), loaders_(loaders) {}

  absl::Status ReadText() {
    WEFT_ASSIGN_OR_RETURN(taught_, Inheritance::LockAndRead(options_.out, options_));
    WEFT_ASSIGN_OR_RETURN(const Inheritance of_reused, InheritFromReused(options_));
    taught_.Add(of_reused);
    LogInheritance(taught_, options_);
    Inheritance given;
    given.placeholders = options_.text.placeholders;
    taught_.Add(given);
    if (!options_.reuse.empty()) WEFT_RETURN_IF_ERROR(PrepareReuse());
    WEFT_ASSIGN_OR_RETURN(data_, ReadTrainingData(options_, taught_));
    return absl::OkStatus();
  }

  absl::Status Start() {
    Manifest start;
    start.text = options_.text;
    start.options = options_.description;
    start.counts = CountCorpus(data_);
    start.text_fingerprint = data_.Fingerprint();
    start.forgotten_in_training = taught_.forgotten.size();
    start.corrections_in_training = HashCorrections(taught_.corrections);
    if (!reused_.parts.empty() && reused_.text_fingerprint != start.text_fingerprint) {
      return absl::FailedPreconditionError(
          absl::StrCat(options_.reuse, ": cannot be reused, as it was trained on other text"));
    }
    // A resumed build writes these again: case and the glossary can change while no token does.
    const auto pairs = std::move(data_.pairs_to_keep);
    const auto add_texts = [&](FolderWriter& writer) {
      WEFT_RETURN_IF_ERROR(writer.AddPart(kTextPart, [&](const PartWriter& part) {
        SaveTextPart(data_.text, data_.corpus.source.words, data_.corpus.target.words, part);
        return absl::OkStatus();
      }));
      for (const char* name : {kCorrectionsPart, kLessonsPart})  // See Finish().
        WEFT_RETURN_IF_ERROR(writer.RemovePart(name));
      if (pairs == nullptr) return writer.RemovePart(kMemoryPart);
      return writer.AddPart(kMemoryPart, [&](const PartWriter& part) {
        return PairStore::Write(*pairs, data_.text.analyzer(Side::kSource), options_.comm.threads(),
                                part);
      });
    };
    WEFT_ASSIGN_OR_RETURN(folder_, SharedFolder::Open(options_.out, start, add_texts, options_.comm,
                                                      options_.checkpoint_seconds));
    return Load(kTextPart);
  }

  // Trains the stage, unless its part is there already or can be reused, and loads the part.
  absl::Status Run(const Stage& stage) {
    const uint64_t inputs = HashStageInputs(stage.name, options_, data_.text.settings());
    const bool reuse = CanReuse(stage, inputs);
    if (const Manifest::Part* done = folder_->manifest().FindPart(stage.name);
        done != nullptr &&
        (reuse ? done->digest.checksum != reused_.FindPart(stage.name)->digest.checksum
               : done->inputs != inputs || inputs == kUnknownInputs)) {
      LogInfo("Starting afresh from this stage, as what it reads may have changed");
      WEFT_RETURN_IF_ERROR(folder_->GoBackBefore(stage.name));
    }
    if (folder_->manifest().FindPart(stage.name) == nullptr) {
      const Training training = {
          data_.corpus,
          data_.links,
          data_.dev_source,
          data_.dev_target,
          loaded_,
          options_.input,
          options_.comm,
          options_.seed,
          CheckpointsOf(stage, inputs),
          options_.keep_everything,
          DevIsHeldOut(),
          [this](const EngineEntry& entry) { return TunedWeights(entry, folder_->manifest()); }};
      const auto train = [&](const PartWriter& part) { return stage.train(training, part); };
      WEFT_RETURN_IF_ERROR(
          reuse ? folder_->CopyPart(options_.reuse, *reused_.FindPart(stage.name))
                : folder_->AddPart(stage.name, train, stage.runs_on == RunsOn::kAllRanks, inputs));
    }
    if (reuse) {
      reused_parts_.insert(stage.name);
    } else {
      for (const std::string& engine : stage.serves) reused_.tunings.erase(engine);
    }
    const auto earlier_links = loaded_.Find<PackedLinks>();
    WEFT_RETURN_IF_ERROR(Load(stage.name));
    if (const auto links = loaded_.Find<PackedLinks>(); links != earlier_links) {
      WEFT_ASSIGN_OR_RETURN(data_.links, CorpusLinks::Load(links->part));
    }
    return absl::OkStatus();
  }

  // The engine that the stage has just loaded, or null if it has none.
  std::shared_ptr<const EngineEntry> EngineOf(const Stage& stage) const {
    const auto entry = loaded_.Find<EngineEntry>();
    return entry != nullptr && entry->name == stage.name ? entry : nullptr;
  }

  absl::Status Tune(const EngineEntry& entry, const WeightSet& set) {
    const std::string name = entry.NameOf(set);
    if (folder_->manifest().tunings.count(name) != 0) return absl::OkStatus();
    const bool reuse = reused_parts_.count(entry.name) != 0 && !IsAmong(name, options_.retrain);
    // Weights of features that this build leaves out would not load.
    if (const auto earlier = reused_.tunings.find(name);
        reuse && earlier != reused_.tunings.end() &&
        WithSavedWeights(set.weights, earlier->second.weights).ok()) {
      return folder_->AddTuning(name, earlier->second);
    }
    if (!DevIsHeldOut()) {
      LogWarning(absl::StrCat(name, " keeps its default weights: tuning needs a dev set of ",
                              kFewestDevPairs, " pairs that are not training text"));
      return absl::OkStatus();
    }
    EngineTuningOptions options;
    options.rounds = set.tuning.rounds;
    options.nbest = set.tuning.nbest;
    options.comm = options_.comm;
    options.checkpoints = folder_->CheckpointsOf("tuning").Scope(name);
    options.seed = options_.seed;
    options.search.beam = set.beam;
    options.max_source_words = set.tuning.max_source_words;
    WEFT_ASSIGN_OR_RETURN(options.start, set.weights.With(set.tuning.start));
    options.trust_start = !set.tuning.start.empty();
    WEFT_ASSIGN_OR_RETURN(const EngineTuning tuned,
                          TuneEngine(*entry.engine, data_.dev_source, data_.dev_target, options));
    return folder_->AddTuning(name, {tuned.weights.entries(), tuned.bleu});
  }

  absl::StatusOr<Manifest> Finish() {
    WEFT_ASSIGN_OR_RETURN(const Inheritance of_reused, InheritFromReused(options_));
    // Pairs may have been remembered or forgotten while the build ran.
    WEFT_RETURN_IF_ERROR(folder_->Commit([&](FolderWriter& writer) -> absl::Status {
      for (const std::string& earlier : {options_.out, options_.reuse}) {
        if (!earlier.empty()) WEFT_RETURN_IF_ERROR(KeepSavedWeights(earlier, writer));
      }
      WEFT_ASSIGN_OR_RETURN(Inheritance latest, Inheritance::Read(options_.out, options_));
      latest.Add(of_reused);
      return AddCorrectionsAndForget(latest, writer);
    }));
    return folder_->manifest();
  }

 private:
  // The reused parts fit only the text that they were trained on, so later corrections are not
  // taught. But parts that have learnt a pair which has since been withdrawn are not reused.
  absl::Status PrepareReuse() {
    WEFT_ASSIGN_OR_RETURN(reused_, ReadManifest(options_.reuse));
    std::vector<TextPair> known;
    for (const TextPair& pair : taught_.corrections) {
      if (reused_.corrections_in_training.count(HashPair(pair.source, pair.target)) != 0)
        known.push_back(pair);
    }
    if (known.size() == reused_.corrections_in_training.size() &&
        taught_.forgotten.size() == reused_.forgotten_in_training) {
      taught_.corrections = std::move(known);
    } else {
      LogInfo(
          absl::StrCat("Training every part again: pairs have been forgotten or replaced since ",
                       options_.reuse, " was trained"));
      reused_ = Manifest();
    }
    return absl::OkStatus();
  }

  // A build has no hints to tune with, so a set that `tune --save` has tuned and that no build does
  // is taken over, for the features that the new model has.
  absl::Status KeepSavedWeights(const std::string& model, FolderWriter& writer) const {
    const Manifest earlier = ReadManifest(model).value_or(Manifest());
    if (earlier.text.source_language != options_.text.source_language ||
        earlier.text.target_language != options_.text.target_language)
      return absl::OkStatus();
    for (const auto& entry : loaded_.All<EngineEntry>()) {
      for (const WeightSet& set : entry->sets) {
        const std::string name = entry->NameOf(set);
        const auto saved = earlier.tunings.find(name);
        if (set.tuning.rounds > 0 || saved == earlier.tunings.end() ||
            writer.manifest().tunings.count(name) != 0)
          continue;
        Manifest::Tuning kept = {{}, saved->second.dev_bleu};
        for (const NamedValues& feature : saved->second.weights) {
          if (WithSavedWeights(set.weights, {feature}).ok()) kept.weights.push_back(feature);
        }
        LogInfo(absl::StrCat("Keeping the earlier model's weights of ", name));
        WEFT_RETURN_IF_ERROR(writer.AddTuning(name, std::move(kept)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddCorrectionsAndForget(const Inheritance& latest, FolderWriter& writer) const {
    writer.SetForgotten(latest.forgotten);
    if (const Manifest::Part* part = writer.manifest().FindPart(kMemoryPart);
        part != nullptr && latest.forgotten != taught_.forgotten) {
      WEFT_ASSIGN_OR_RETURN(const PairStore store, OpenPairStore(writer.work_folder(), *part));
      const auto keep = [&](const StoredPair& pair) {
        return !IsForgotten(latest.forgotten, pair.source, pair.target);
      };
      WEFT_RETURN_IF_ERROR(writer.AddPart(
          kMemoryPart, [&](const PartWriter& out) { return store.WriteOnly(keep, out); }));
    }
    if (latest.corrections.empty()) return absl::OkStatus();
    WEFT_RETURN_IF_ERROR(writer.AddPart(kCorrectionsPart, [&](const PartWriter& part) {
      return PairStore::Write(PairSpool::Of(latest.corrections), data_.text.analyzer(Side::kSource),
                              options_.comm.threads(), part);
    }));
    if (writer.manifest().FindPart(kCombinedPart) == nullptr) return absl::OkStatus();
    return writer.AddPart(kLessonsPart, [&](const PartWriter& part) {
      return WriteLessons(latest.corrections, loaded_, options_.comm.threads(), part);
    });
  }

  Checkpoints CheckpointsOf(const Stage& stage, uint64_t inputs) const {
    if (inputs == kUnknownInputs) return {};
    return folder_->CheckpointsOf(inputs == 0 ? stage.name : absl::StrCat(stage.name, "-", inputs));
  }

  bool DevIsHeldOut() const {
    return data_.dev_source.size() >= kFewestDevPairs && !data_.dev_is_training;
  }

  absl::Status Load(const std::string& name) {
    WEFT_ASSIGN_OR_RETURN(const PartReader part, folder_->Read(name));
    return LoadPart(name, part, loaders_, loaded_);
  }

  bool CanReuse(const Stage& stage, uint64_t inputs) const {
    const Manifest::Part* part = reused_.FindPart(stage.name);
    return part != nullptr && !stage.fits_engines && !IsAmong(stage.name, options_.retrain) &&
           (inputs == 0 || (inputs == part->inputs && inputs != kUnknownInputs)) &&
           std::all_of(stage.needs.begin(), stage.needs.end(),
                       [&](const std::string& need) { return reused_parts_.count(need) != 0; });
  }

  const BuildOptions& options_;
  const std::vector<PartLoader>& loaders_;
  Inheritance taught_;  // What the parts are trained with.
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
    WEFT_RETURN_IF_ERROR(PrepareDestination(options.out));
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
    const absl::Status read = builder.emplace(options, loaders).ReadText();
    // A fault that all ranks meet is the root's to report: its failure ends those that wait.
    if (read.ok() || !options.comm.is_root()) options.comm.Barrier();
    WEFT_RETURN_IF_ERROR(read);
    return builder->Start();
  }));
  for (size_t i = 0; i < stages.size(); ++i) {
    const Stage& stage = stages[i];
    WEFT_RETURN_IF_ERROR(timed(i + 2, stage.title, [&] { return builder->Run(stage); }));
    const std::shared_ptr<const EngineEntry> entry = builder->EngineOf(stage);
    if (entry == nullptr) continue;
    for (const WeightSet& set : entry->sets) {
      if (set.tuning.rounds == 0) continue;
      WEFT_RETURN_IF_ERROR(timed(i + 2, absl::StrCat("Tuning ", entry->NameOf(set)),
                                 [&] { return builder->Tune(*entry, set); }));
    }
  }
  WEFT_ASSIGN_OR_RETURN(report.manifest, builder->Finish());
  return report;
}

}  // namespace weft
