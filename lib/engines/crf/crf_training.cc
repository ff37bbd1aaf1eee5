// CrfModel::Train().

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel/jobs.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/hidden_crf_trainer.h"
#include "engines/crf/word_crf_trainer.h"

namespace weft {
namespace {

// More threads than this need larger batches to keep busy.
constexpr int kThreadsPerBatch = 4;

void NoteLongTargets(const ParallelCorpus& corpus) {
  size_t count = 0;
  for (size_t i = 0; i < corpus.size(); ++i) {
    count += corpus.target.sentences[i].size() > kMaxFertility * corpus.source.sentences[i].size();
  }
  if (count == 0) return;
  Log(count * 4 > corpus.size() ? Severity::kWarning : Severity::kInfo,
      absl::StrFormat("the CRFs leave out %d of %d pairs, whose target is over twice as long as "
                      "their source",
                      count, corpus.size()));
}

// CRFs that can be trained side by side.
class CrfPhase {
 public:
  CrfPhase(const char* task, size_t count, const TrainingRun& run)
      : progress_(task, count * kProgressPerCrf), run_(run) {
    run_.progress = &progress_;
    // The root shows the progress, and sees only its own share.
    run_.progress_due = count * kProgressPerCrf / ((count - 1) / run.comm.size() + 1);
  }

  template <typename Crf, typename Train, typename Load>
  void Add(const std::string& name, std::optional<Crf>& crf, Train train, Load load, int cost = 1) {
    const auto train_with = [this, train](const Communicator& comm,
                                          const Checkpoints& checkpoints) {
      TrainingRun run = run_;
      run.comm = comm;
      run.checkpoints = checkpoints;
      return train(run);
    };
    jobs_.push_back(MakeJob(name, crf, train_with, load));
    jobs_.back().cost = cost;
  }

  absl::Status Run() const { return RunJobs(jobs_, run_.comm, run_.checkpoints); }

 private:
  static constexpr uint64_t kProgressPerCrf = 1000;

  Progress progress_;
  TrainingRun run_;
  std::vector<Job> jobs_;
};

struct TandemUnderWay {
  TandemUnderWay(const CrfCorpus& corpus, bool reordered)
      : name(reordered ? "reordered" : "monotone"),
        data{corpus.training.source,
             corpus.source_classes,
             corpus.target_classes,
             {corpus.training.source.sentences, corpus.training.target.sentences, corpus.links},
             {corpus.held_out_source, corpus.held_out_target, corpus.held_out_links},
             reordered} {}

  std::string name;
  CrfData data;
  std::optional<HiddenCrf> hidden;
  std::optional<WordCrf> words;
};

absl::Status TrainHiddenCrfs(std::vector<TandemUnderWay>& tandems, const TrainingRun& shared) {
  CrfPhase phase("CRFs of classes", tandems.size(), shared);
  for (TandemUnderWay& tandem : tandems) {
    const auto train = [&tandem](const TrainingRun& run) {
      return TrainHiddenCrf(tandem.name + " CRF, classes", tandem.data, run);
    };
    phase.Add(tandem.name + "-classes", tandem.hidden, train, HiddenCrf::Load);
  }
  return phase.Run();
}

void AddWordCrf(TandemUnderWay& tandem, CrfPhase& phase) {
  const auto train = [&tandem](const TrainingRun& run) {
    return TrainWordCrf(tandem.name + " CRF, words", tandem.data, *tandem.hidden, run);
  };
  const auto load = [&tandem](const PartReader& part) {
    return WordCrf::Load(part, tandem.data.target_classes);
  };
  phase.Add(tandem.name + "-words", tandem.words, train, load);
}

void AddReverseCrf(const CrfCorpus& corpus, std::optional<HiddenCrf>& reverse, CrfPhase& phase) {
  const auto train = [&corpus](TrainingRun run) {
    const CrfData data{
        corpus.training.target,
        corpus.target_classes,
        corpus.source_classes,
        {corpus.training.target.sentences, corpus.training.source.sentences,
         corpus.links.WithSidesSwapped()},
        {corpus.held_out_target, corpus.held_out_source, corpus.held_out_links.WithSidesSwapped()},
        /*reordered=*/true};
    // Its context is each hypothesis: the narrower it is, the more of their scores a list shares.
    run.settings.window = std::min(run.settings.window, 2);
    run.settings.bigrams = false;  // They would be the same for a whole list.
    return TrainHiddenCrf("reverse CRF, classes", data, run);
  };
  phase.Add("reverse-classes", reverse, train, HiddenCrf::Load, /*cost=*/2);
}

}  // namespace

absl::StatusOr<CrfModel> CrfModel::Train(const CrfCorpus& corpus, const CrfOptions& settings,
                                         uint64_t seed, const Communicator& comm,
                                         const Checkpoints& checkpoints) {
  NoteLongTargets(corpus.training);
  TrainingRun run{settings, comm, checkpoints, seed};
  run.batch_words *= (comm.threads() + kThreadsPerBatch - 1) / kThreadsPerBatch;
  comm.Broadcast(run.batch_words);
  std::vector<TandemUnderWay> tandems = {{corpus, false}};
  if (settings.reordered) tandems.emplace_back(corpus, true);
  WEFT_RETURN_IF_ERROR(TrainHiddenCrfs(tandems, run));

  CrfModel model;
  CrfPhase rest("CRFs of words, and in reverse", tandems.size() + (settings.reverse ? 1 : 0), run);
  for (TandemUnderWay& tandem : tandems) AddWordCrf(tandem, rest);
  if (settings.reverse) AddReverseCrf(corpus, model.reverse_, rest);
  WEFT_RETURN_IF_ERROR(rest.Run());

  model.source_classes_ = corpus.source_classes;
  for (const TandemUnderWay& tandem : tandems) {
    (tandem.data.reordered ? model.reordered_ : model.monotone_) = {*tandem.hidden, *tandem.words};
  }
  return model;
}

}  // namespace weft
