#include "align/training.h"

#include <algorithm>
#include <memory>

#include "absl/strings/str_cat.h"
#include "align/jump_trainer.h"
#include "align/lexicon_trainer.h"
#include "align/pair_model.h"
#include "base/log.h"
#include "base/parallel/map_in_order.h"
#include "base/progress.h"

namespace weft {
namespace {

constexpr size_t kPairsPerBatch = 64;

// The saved lexicon has no entries below this.
constexpr float kLeastKeptProbability = 1e-3F;

// An HMM pass takes about this many times as long as one of Model 1.
constexpr uint64_t kHmmPassCost = 3;

std::vector<TrainingPiece> TrainingPieces(const ParallelCorpus& corpus) {
  std::vector<TrainingPiece> pieces;
  for (size_t i = 0; i < corpus.size(); ++i) {
    const WordSpan source = corpus.source.sentences[i];
    const WordSpan target = corpus.target.sentences[i];
    for (const Segment& piece : CutIntoPieces(source.size(), target.size())) {
      pieces.push_back({SourceOf(piece, source), TargetOf(piece, target)});
    }
  }
  return pieces;
}

template <typename T>
void OwnStorage(Array<T>& array) {
  array = Array<T>(std::vector<T>(array.begin(), array.end()));
}

class AgreementTrainer {
 public:
  AgreementTrainer(const ParallelCorpus& corpus, const AlignerOptions& options,
                   const Communicator& comm)
      : corpus_(corpus),
        options_(options),
        comm_(comm),
        pieces_(TrainingPieces(corpus)),
        progress_("Aligning words",
                  (options.model1_passes + kHmmPassCost * options.hmm_passes) * pieces_.size() +
                      kHmmPassCost * corpus.size()),
        lexicon_(corpus, pieces_, comm.threads()),
        source_jumps_(corpus.source, lexicon_.source_words(), comm.threads()),
        target_jumps_(corpus.target, lexicon_.target_words(), comm.threads()),
        models_(comm.threads()) {}

  absl::StatusOr<AlignedCorpus> Train(const Checkpoints& checkpoints) {
    WEFT_ASSIGN_OR_RETURN(const int finished, Resume(checkpoints));
    for (int pass = finished; pass < options_.model1_passes + options_.hmm_passes; ++pass) {
      IsHmm(pass) ? CountByHmms() : CountByModel1();
      if (comm_.size() > 1) VisitCounts([&](absl::Span<int64_t> units) { comm_.AllReduce(units); });
      if (comm_.is_root()) WEFT_RETURN_IF_ERROR(Keep(pass, checkpoints));
      Estimate(pass);
    }
    CorpusLinks links = AlignCorpus();
    lexicon_.Prune(kLeastKeptProbability);
    auto tables = std::make_shared<AlignerTables>(View());
    for (AlignerSide* side : {&tables->source, &tables->target}) {
      OwnStorage(side->words);
      OwnStorage(side->jumps);
    }
    OwnStorage(tables->starts);
    OwnStorage(tables->slots);
    return AlignedCorpus{WordAligner(std::move(tables)), std::move(links)};
  }

 private:
  AlignerTables View() const {
    AlignerTables tables = lexicon_.View();
    tables.source.jumps = Array<JumpWeights>(source_jumps_.weights(), nullptr);
    tables.target.jumps = Array<JumpWeights>(target_jumps_.weights(), nullptr);
    tables.symmetrize = options_.symmetrize;
    return tables;
  }

  bool IsHmm(int pass) const { return pass >= options_.model1_passes; }

  void VisitCounts(CountVisitor visit) {
    lexicon_.VisitCounts(visit);
    source_jumps_.VisitCounts(visit);
    target_jumps_.VisitCounts(visit);
  }

  // The result depends on the counts alone, so they are all that a checkpoint needs.
  void Estimate(int pass) {
    lexicon_.Estimate();
    if (!IsHmm(pass)) return;
    source_jumps_.Estimate();
    target_jumps_.Estimate();
  }

  absl::Status Keep(int pass, const Checkpoints& checkpoints) {
    return checkpoints.SaveIfDue("pass", [&](const PartWriter& part) {
      part.PutValue<int32_t>("pass", pass);
      part.Put("counts", absl::Span<const int64_t>());
      VisitCounts([&](absl::Span<int64_t> units) { part.Append(units); });
    });
  }

  // Returns how many passes an earlier run has finished.
  absl::StatusOr<int> Resume(const Checkpoints& checkpoints) {
    const std::optional<PartReader> kept = checkpoints.Find("pass");
    if (!kept) return 0;
    WEFT_ASSIGN_OR_RETURN(const auto pass, kept->GetValue<int32_t>("pass"));
    WEFT_ASSIGN_OR_RETURN(const auto counts, kept->Get<int64_t>("counts"));
    size_t used = 0;
    VisitCounts([&](absl::Span<int64_t> units) {
      used += units.size();
      if (used > counts.size()) return;
      std::copy(counts.begin() + (used - units.size()), counts.begin() + used, units.begin());
    });
    if (used != counts.size()) return kept->Damaged("counts");
    Estimate(pass);
    for (int done = 0; done <= pass; ++done) {
      progress_.Advance((IsHmm(done) ? kHmmPassCost : 1) * pieces_.size());
    }
    LogInfo(absl::StrCat("  going on after pass ", pass + 1));
    return pass + 1;
  }

  // Over this rank's batches.
  void InBatches(size_t count, uint64_t cost, absl::FunctionRef<void(size_t, int)> body) {
    comm_.ForOwn((count + kPairsPerBatch - 1) / kPairsPerBatch, [&](size_t batch, int worker) {
      const size_t begin = batch * kPairsPerBatch;
      const size_t end = std::min(count, begin + kPairsPerBatch);
      for (size_t i = begin; i < end; ++i) body(i, worker);
      progress_.Advance(cost * (end - begin) * comm_.size());
    });
  }

  void CountByModel1() {
    const AlignerTables tables = View();
    InBatches(pieces_.size(), 1, [&](size_t i, int worker) {
      PairModel& model = models_[worker];
      model.Load(tables, pieces_[i].source, pieces_[i].target);
      model.forward().InferModel1();
      model.backward().InferModel1();
      lexicon_.Count(pieces_[i], model);
    });
  }

  void CountByHmms() {
    const AlignerTables tables = View();
    InBatches(pieces_.size(), kHmmPassCost, [&](size_t i, int worker) {
      const TrainingPiece& piece = pieces_[i];
      PairModel& model = models_[worker];
      model.Load(tables, piece.source, piece.target);
      model.InferHmms(tables, piece.source, piece.target);
      lexicon_.Count(piece, model);
      source_jumps_.Count(piece.source, model.forward(), worker);
      target_jumps_.Count(piece.target, model.backward(), worker);
    });
  }

  CorpusLinks AlignCorpus() {
    const AlignerTables tables = View();
    CorpusLinks::Builder links;
    MapInOrder(
        comm_, corpus_.size(),
        [&](size_t i, int worker) {
          return models_[worker].Align(tables, corpus_.source.sentences[i],
                                       corpus_.target.sentences[i]);
        },
        [&](size_t /*i*/, absl::Span<const Link> pair) {
          links.Add(pair);
          progress_.Advance(kHmmPassCost);
        });
    return std::move(links).Build();
  }

  const ParallelCorpus& corpus_;
  const AlignerOptions& options_;
  const Communicator& comm_;
  const std::vector<TrainingPiece> pieces_;
  Progress progress_;
  LexiconTrainer lexicon_;
  JumpTrainer source_jumps_;
  JumpTrainer target_jumps_;
  std::vector<PairModel> models_;  // By worker.
};

}  // namespace

absl::StatusOr<AlignedCorpus> TrainAligner(const ParallelCorpus& corpus,
                                           const AlignerOptions& options, const Communicator& comm,
                                           const Checkpoints& checkpoints) {
  return AgreementTrainer(corpus, options, comm).Train(checkpoints);
}

}  // namespace weft
