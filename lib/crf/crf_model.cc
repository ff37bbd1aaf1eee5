#include "crf/crf_model.h"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "base/log.h"
#include "base/parallel.h"
#include "crf/hidden_crf_trainer.h"
#include "crf/word_crf_trainer.h"

namespace weft {
namespace {

absl::Status TrainTandem(const std::string& name, const CrfData& data, const TrainingRun& run,
                         std::optional<CrfTandem>& tandem) {
  WEFT_ASSIGN_OR_RETURN(HiddenCrf hidden, TrainHiddenCrf(name + ", classes", data, run));
  WEFT_ASSIGN_OR_RETURN(WordCrf words, TrainWordCrf(name + ", words", data, hidden, run));
  tandem = {std::move(hidden), std::move(words)};
  return absl::OkStatus();
}

absl::Status TrainReverse(const CrfCorpus& corpus, TrainingRun run,
                          std::optional<HiddenCrf>& reverse) {
  const CorpusLinks links = corpus.links.WithSidesSwapped();
  const CorpusLinks held_out_links = corpus.held_out_links.WithSidesSwapped();
  const CrfData data{corpus.training.target,
                     corpus.target_classes,
                     corpus.source_classes,
                     {corpus.training.target.sentences, corpus.training.source.sentences, links},
                     {corpus.held_out_target, corpus.held_out_source, held_out_links},
                     /*reordered=*/true};
  // Its context is each hypothesis: the narrower it is, the more of their scores a list shares.
  run.settings.window = std::min(run.settings.window, 2);
  run.settings.bigrams = false;  // They would be the same for a whole list.
  WEFT_ASSIGN_OR_RETURN(reverse, TrainHiddenCrf("reverse CRF, classes", data, run));
  return absl::OkStatus();
}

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

absl::StatusOr<CrfTandem> LoadTandem(const PartReader& part, const ClassMap& classes) {
  WEFT_ASSIGN_OR_RETURN(HiddenCrf hidden, HiddenCrf::Load(part.Scope("hidden")));
  WEFT_ASSIGN_OR_RETURN(WordCrf words, WordCrf::Load(part.Scope("words"), classes));
  if (hidden.classes != classes.size()) return part.Damaged("hidden/classes");
  return CrfTandem{std::move(hidden), std::move(words)};
}

void SaveTandem(const CrfTandem& tandem, const PartWriter& part) {
  tandem.hidden.Save(part.Scope("hidden"));
  tandem.words.Save(part.Scope("words"));
}

}  // namespace

absl::StatusOr<CrfModel> CrfModel::Train(const CrfCorpus& corpus, const CrfSettings& settings,
                                         int threads, uint64_t seed) {
  NoteLongTargets(corpus.training);
  const auto forward = [&](bool reordered) {
    return CrfData{
        corpus.training.source,
        corpus.source_classes,
        corpus.target_classes,
        {corpus.training.source.sentences, corpus.training.target.sentences, corpus.links},
        {corpus.held_out_source, corpus.held_out_target, corpus.held_out_links},
        reordered};
  };
  CrfModel model;
  model.source_classes_ = corpus.source_classes;
  const int tables = 2 + (settings.reordered ? 2 : 0) + (settings.reverse ? 1 : 0);
  Progress progress("training the CRFs", tables * TrainingRun::kProgressPerTable);
  TrainingRun run{settings, 1, seed, &progress};
  std::vector<std::function<absl::Status()>> jobs;
  jobs.emplace_back([&] { return TrainTandem("CRF", forward(false), run, model.monotone_); });
  if (settings.reordered) {
    jobs.emplace_back(
        [&] { return TrainTandem("reordered CRF", forward(true), run, model.reordered_); });
  }
  if (settings.reverse)
    jobs.emplace_back([&] { return TrainReverse(corpus, run, model.reverse_); });

  // Threads go to separate models first, where they never wait for each other.
  const int at_once = std::min(threads, static_cast<int>(jobs.size()));
  run.threads = threads / at_once;
  WEFT_RETURN_IF_ERROR(
      ParallelTry(jobs.size(), at_once, [&](size_t job, int /*worker*/) { return jobs[job](); }));
  return model;
}

absl::StatusOr<CrfModel> CrfModel::Load(const PartReader& part, const ClassMap& source_classes,
                                        const ClassMap& target_classes) {
  CrfModel model;
  model.source_classes_ = source_classes;
  WEFT_ASSIGN_OR_RETURN(model.monotone_, LoadTandem(part.Scope("monotone"), target_classes));
  if (part.Has("reordered")) {
    WEFT_ASSIGN_OR_RETURN(model.reordered_, LoadTandem(part.Scope("reordered"), target_classes));
  }
  if (part.Has("reverse")) {
    WEFT_ASSIGN_OR_RETURN(model.reverse_, HiddenCrf::Load(part.Scope("reverse")));
    if (model.reverse_->classes != source_classes.size()) return part.Damaged("reverse/classes");
  }
  return model;
}

void CrfModel::Save(const PartWriter& part) const {
  SaveTandem(*monotone_, part.Scope("monotone"));
  if (reordered_) SaveTandem(*reordered_, part.Scope("reordered"));
  if (reverse_) reverse_->Save(part.Scope("reverse"));
}

Links SwapSides(Links links) {
  for (Link& link : links) std::swap(link.source, link.target);
  return links;
}

}  // namespace weft
