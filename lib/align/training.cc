#include "align/training.h"

#include <algorithm>
#include <memory>

#include "align/jump_trainer.h"
#include "align/lexicon_trainer.h"
#include "align/pair_model.h"
#include "base/parallel.h"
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
  AgreementTrainer(const ParallelCorpus& corpus, const AlignerOptions& options)
      : corpus_(corpus),
        options_(options),
        pieces_(TrainingPieces(corpus)),
        progress_("Aligning words",
                  (options.model1_passes + kHmmPassCost * options.hmm_passes) * pieces_.size() +
                      kHmmPassCost * corpus.size()),
        lexicon_(corpus, pieces_, options.threads),
        source_jumps_(corpus.source, lexicon_.source_words(), options.threads),
        target_jumps_(corpus.target, lexicon_.target_words(), options.threads),
        models_(options.threads) {}

  AlignedCorpus Train() {
    for (int pass = 0; pass < options_.model1_passes; ++pass) Model1Pass();
    for (int pass = 0; pass < options_.hmm_passes; ++pass) HmmPass();
    std::vector<Links> links = AlignCorpus();
    lexicon_.Prune(kLeastKeptProbability);
    auto tables = std::make_shared<AlignerTables>(View());
    for (AlignerSide* side : {&tables->source, &tables->target}) {
      OwnStorage(side->words);
      OwnStorage(side->jumps);
    }
    OwnStorage(tables->starts);
    OwnStorage(tables->slots);
    return {WordAligner(std::move(tables)), std::move(links)};
  }

 private:
  AlignerTables View() const {
    AlignerTables tables = lexicon_.View();
    tables.source.jumps = Array<JumpWeights>(source_jumps_.weights(), nullptr);
    tables.target.jumps = Array<JumpWeights>(target_jumps_.weights(), nullptr);
    tables.symmetrize = options_.symmetrize;
    return tables;
  }

  void InBatches(size_t count, uint64_t cost, absl::FunctionRef<void(size_t, int)> body) {
    const size_t batches = (count + kPairsPerBatch - 1) / kPairsPerBatch;
    ParallelFor(batches, options_.threads, [&](size_t batch, int worker) {
      const size_t begin = batch * kPairsPerBatch;
      const size_t end = std::min(count, begin + kPairsPerBatch);
      for (size_t i = begin; i < end; ++i) body(i, worker);
      progress_.Advance(cost * (end - begin));
    });
  }

  void Model1Pass() {
    const AlignerTables tables = View();
    InBatches(pieces_.size(), 1, [&](size_t i, int worker) {
      PairModel& model = models_[worker];
      model.Load(tables, pieces_[i].source, pieces_[i].target);
      model.forward().InferModel1();
      model.backward().InferModel1();
      lexicon_.Count(pieces_[i], model);
    });
    lexicon_.Estimate();
  }

  void HmmPass() {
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
    lexicon_.Estimate();
    source_jumps_.Estimate();
    target_jumps_.Estimate();
  }

  std::vector<Links> AlignCorpus() {
    const AlignerTables tables = View();
    std::vector<Links> links(corpus_.size());
    InBatches(corpus_.size(), kHmmPassCost, [&](size_t i, int worker) {
      links[i] =
          models_[worker].Align(tables, corpus_.source.sentences[i], corpus_.target.sentences[i]);
    });
    return links;
  }

  const ParallelCorpus& corpus_;
  const AlignerOptions& options_;
  const std::vector<TrainingPiece> pieces_;
  Progress progress_;
  LexiconTrainer lexicon_;
  JumpTrainer source_jumps_;
  JumpTrainer target_jumps_;
  std::vector<PairModel> models_;  // By worker.
};

}  // namespace

AlignedCorpus TrainAligner(const ParallelCorpus& corpus, const AlignerOptions& options) {
  return AgreementTrainer(corpus, options).Train();
}

}  // namespace weft
