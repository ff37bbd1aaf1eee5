#include "engines/crf/hidden_crf_trainer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "base/parallel/map_in_order.h"
#include "engines/crf/class_bigrams.h"
#include "engines/crf/table_layout.h"

namespace weft {
namespace {

// In training the bigrams, labels with a posterior under e^-kBigramBeam are pruned.
constexpr double kBigramBeam = 4;

ContextOptions HiddenContextOptions(const CrfOptions& settings) {
  ContextOptions options;
  options.window = settings.window;
  options.ngram = settings.ngram;
  options.ngram_window = settings.window;
  options.bag_window = std::min(settings.window, 2);
  options.class_window = std::min(settings.window, 2);
  options.class_ngram = std::min(settings.ngram, 2);
  options.affix_length = settings.affix_length;
  options.max_spelled_count = kMostSpelledCount;
  return options;
}

// Distant words say little, so they need more evidence for a weight.
PairRule HiddenPairRule(const ContextTemplate& question, size_t classes) {
  const bool reads_words =
      question.kind == ContextTemplate::kWords || question.kind == ContextTemplate::kClasses;
  const int furthest = std::max(-question.offset, question.offset + question.length - 1);
  if (reads_words && furthest > 1) return {/*min_count=*/3, /*min_lift=*/2, {}};
  const auto any_class = [classes](Role role) {
    return static_cast<uint32_t>(role * RoleWidth(classes) + classes);
  };
  return {1, 0, {any_class(kFirstRole), any_class(kContinueRole)}};
}

// The word itself learns fastest, and its context more slowly with distance.
float HiddenRate(const ContextTemplate& question) {
  const int distance = std::max({0, question.offset, 1 - question.offset - question.length});
  const float near = 2.0F / static_cast<float>(2 + distance);
  switch (question.kind) {
    case ContextTemplate::kWords:
      if (question.length > 1) return 0.7F * near;
      return distance == 0 ? 7 : near;
    case ContextTemplate::kClasses:
      return 0.7F * near;
    case ContextTemplate::kBag:
      return 0.5F;
    default:
      return 0.7F;
  }
}

std::vector<float> HiddenPrior(const Sentences& target, size_t classes) {
  const size_t width = RoleWidth(classes);
  const std::vector<uint64_t> counts = target.Counts(classes);
  const auto total = static_cast<double>(target.words().size() + 1);
  std::vector<float> prior(kRoles * width);
  for (ClassId id = 0; id < classes; ++id) {
    prior[id] = static_cast<float>(std::log((static_cast<double>(counts[id]) + 0.001) / total));
    prior[kFirstRole * width + id] = prior[id];
  }
  // Most words begin one class.
  prior[kFirstRole * width + classes] = prior[kContinueRole * width + classes] = -1;
  return prior;
}

// The columns that each source word is likely to need, by the links.
Sentences LikelyColumns(const CrfData& data, const Sentences& target, const Communicator& comm) {
  constexpr float kLikely = 0.2;
  struct Likely {
    uint32_t word;
    uint32_t column;
  };
  struct Worker {
    AlignmentBand band;
    AlignmentSum alignments;
    std::vector<Label> labels;
  };
  const size_t width = RoleWidth(data.target_classes.size());
  const Sentences& source = data.training.source;
  std::vector<Worker> workers(comm.threads());
  const auto find = [&](size_t i, int worker) {
    std::vector<Likely> likely;
    auto& [band, alignments, labels] = workers[worker];
    if (!data.SetBand(data.training, i, band)) return likely;
    labels.clear();
    alignments.GuessLabels(band, target[i], data.training.links[i], labels);
    for (const Label& label : labels) {
      if (label.posterior < kLikely) continue;
      likely.push_back(
          {static_cast<uint32_t>(label.row), static_cast<uint32_t>(label.role * width + label.id)});
    }
    return likely;
  };
  Sentences result;
  std::vector<std::vector<uint32_t>> columns;
  MapInOrder(comm, source.size(), find, [&](size_t i, absl::Span<const Likely> likely) {
    if (columns.size() < source[i].size()) columns.resize(source[i].size());
    for (const auto [word, column] : likely) columns[word].push_back(column);
    for (size_t j = 0; j < source[i].size(); ++j) {
      result.Add(columns[j]);
      columns[j].clear();
    }
  });
  return result;
}

// Trains the bigrams beside the first pass, when each sentence is still new to the unigram
// weights. Later they would explain it too well, and leave the bigrams nothing to learn. A long
// pass has its first half left out: the posteriors are still flat there, so pruning saves little.
class BigramStage : public SideWeights {
 public:
  BigramStage(size_t classes, size_t pass_words, const TrainingRun& run)
      : comm_(run.comm),
        pass_words_(pass_words),
        classes_(classes),
        threshold_(static_cast<float>(std::exp(-kBigramBeam))),
        trainer_(classes),
        workers_(run.comm.threads()) {}

  void BeginBatch(size_t size) override {
    if (batch_.size() < size) batch_.resize(size);
    for (BigramGradient& gradient : batch_) gradient.clear();
  }

  void AddSentence(const Objective::Step& step, const AlignmentSum::Input& input,
                   const float* posteriors) {
    constexpr size_t kFewestWords = 300'000;
    const size_t skipped =
        pass_words_ - std::min(pass_words_, std::max(kFewestWords, pass_words_ / 2));
    if (step.words_read <= skipped || step.words_read > pass_words_) return;
    Worker& worker = workers_[step.worker];
    Random random(step.sentence);
    Prune(input, posteriors, random, worker);
    const absl::Span<const PrunedWord> words(worker.words.data(), input.order.size());
    BigramGradient& gradient = batch_[step.place];
    worker.lattice.LogSum(words, classes_, trainer_.factors());
    worker.lattice.SubtractExpectations(words, classes_, trainer_.factors(), threshold_, random,
                                        gradient);
    ClassId previous = kBeginClass;
    for (const ClassId id : input.target) {
      gradient.emplace_back(previous * classes_ + id, 1);
      previous = id;
    }
    gradient.emplace_back(previous * classes_ + kEndClass, 1);
  }

  void EndBatch() override { trainer_.Step(batch_); }
  void Mix() override { trainer_.Mix(comm_); }
  void Save(const PartWriter& part) const override { trainer_.Save(part); }
  absl::Status Restore(const PartReader& part) override { return trainer_.Restore(part); }

  const BigramTrainer& trainer() const { return trainer_; }

 private:
  struct Worker {
    AlignmentSum alignments;
    std::vector<PrunedWord> words;
    BigramLattice lattice;
  };

  // The reference's best alignment always survives.
  void Prune(const AlignmentSum::Input& input, const float* posteriors, Random& random,
             Worker& worker) const {
    worker.alignments.LogMax(input);
    const std::vector<int32_t> rows = worker.alignments.BestAlignment(input);
    if (worker.words.size() < input.order.size()) worker.words.resize(input.order.size());
    size_t count = 0;
    for (size_t j = 0; j < input.order.size(); ++j) {
      const int32_t row = input.order[j];
      const size_t before = count;
      while (count < rows.size() && rows[count] == row) ++count;
      ClassId required[kRoles] = {kNoClass, kNoClass, kNoClass};
      required[count == before ? kContinueRole : kLastRole] =
          count == 0 ? kBeginClass : input.target[count - 1];
      if (count == before + 2) required[kFirstRole] = input.target[before];
      PruneWord(input.scores[row], classes_, posteriors + row * input.scores.row_width(),
                threshold_, required, random, worker.words[j]);
    }
  }

  const Communicator& comm_;
  const size_t pass_words_;
  const size_t classes_;
  const float threshold_;
  BigramTrainer trainer_;
  std::vector<Worker> workers_;
  std::vector<BigramGradient> batch_;
};

}  // namespace

bool CrfData::SetBand(const LinkedPairs& pairs, size_t i, AlignmentBand& band) const {
  const auto source_size = static_cast<int>(pairs.source[i].size());
  const auto target_size = static_cast<int>(pairs.target[i].size());
  if (source_size == 0 || target_size > kMaxFertility * source_size) return false;
  if (reordered) {
    band.SetFromLinks(source_size, target_size, pairs.links[i]);
  } else {
    band.SetMonotone(source_size, target_size);
  }
  return true;
}

double HiddenCrfLikelihood::Compute(const HiddenCrf& model, const FeatureId* features,
                                    const AlignmentBand& band, absl::Span<const ClassId> target,
                                    Dropout dropout, SentenceGradient& gradient) {
  const size_t width = model.context.templates().size();
  const size_t size = band.order().size();
  for (size_t j = 0; j < size; ++j) {
    const size_t first = gradient.slices.size();
    model.weights.Locate({features + j * width, width}, gradient.slices);
    dropout.Apply(gradient.slices, first);
    gradient.events.push_back(
        {static_cast<uint32_t>(gradient.slices.size()), 0, j * scores_.row_width()});
  }
  scores_.Clear();
  size_t first = 0;
  for (const SentenceGradient::Event& event : gradient.events) {
    model.AddRow({gradient.slices.data() + first, event.slices_end - first}, dropout.scale(),
                 scores_);
    first = event.slices_end;
  }
  return alignments_.LogSum({scores_, band.order(), band, target}) -
         normalizer_.LogSum(scores_, band.order());
}

void HiddenCrfLikelihood::SubtractExpected(const AlignmentBand& band, SentenceGradient& gradient) {
  const size_t size = scores_.size() * scores_.row_width();
  if (gradient.values.size() < size) gradient.values.resize(size);
  normalizer_.Posteriors(scores_, band.order(), -1, gradient.values.data());
}

void HiddenCrfLikelihood::AddObserved(const AlignmentBand& band, absl::Span<const ClassId> target,
                                      SentenceGradient& gradient) {
  const size_t width = RoleWidth(scores_.classes());
  alignments_.Posteriors({scores_, band.order(), band, target}, labels_);
  for (const Label& label : labels_) {
    gradient.values[(label.row * kRoles + label.role) * width + label.id] += label.posterior;
  }
  for (size_t j = 0; j < scores_.size(); ++j) {
    ToColumnGradient(scores_.classes(), &gradient.values[j * scores_.row_width()]);
  }
}

absl::StatusOr<HiddenCrf> TrainHiddenCrf(const std::string& name, const CrfData& data,
                                         const TrainingRun& run) {
  const size_t classes = data.target_classes.size();
  const Sentences& source = data.training.source;
  const Sentences target = data.target_classes.ClassesOf(data.training.target);
  WEFT_ASSIGN_OR_RETURN(const ContextFeatures context,
                        ContextFeatures::Build(data.source, data.source_classes.ClassOfEachWord(),
                                               HiddenContextOptions(run.settings), run.comm));
  const std::vector<FeatureId> features = context.ExtractAll(source, run.comm.threads());
  std::vector<PairRule> rules;
  std::vector<float> rates;
  for (const ContextTemplate& question : context.templates()) {
    rules.push_back(HiddenPairRule(question, classes));
    rates.push_back(HiddenRate(question));
  }
  const auto width = static_cast<uint32_t>(RoleWidth(classes));
  WEFT_ASSIGN_OR_RETURN(TableLayout layout, LayOutSeenPairs(features, context.size(), rules,
                                                            LikelyColumns(data, target, run.comm),
                                                            kRoles * width, width, run.comm));
  HiddenCrf model{classes, context, Array<float>(HiddenPrior(target, classes)), {}, {}};

  struct Worker {
    AlignmentBand band;
    HiddenCrfLikelihood likelihood;
  };
  std::vector<Worker> workers(run.comm.threads(), {AlignmentBand(), HiddenCrfLikelihood(classes)});
  std::optional<BigramStage> bigrams;
  Objective objective;
  objective.name = name;
  objective.features = context.size();
  for (size_t i = 0; i < source.size(); ++i) {
    objective.lengths.push_back(data.SetBand(data.training, i, workers[0].band) ? source[i].size()
                                                                                : 0);
  }
  objective.gradient = [&](const Objective::Step& step, Dropout dropout,
                           SentenceGradient& gradient) {
    auto& [band, likelihood] = workers[step.worker];
    const WordSpan reference = target[step.sentence];
    data.SetBand(data.training, step.sentence, band);
    likelihood.Compute(model, &features[source.Offset(step.sentence) * rules.size()], band,
                       reference, dropout, gradient);
    likelihood.SubtractExpected(band, gradient);
    if (bigrams) {
      bigrams->AddSentence(step, {likelihood.scores(), band.order(), band, reference},
                           gradient.values.data());
    }
    likelihood.AddObserved(band, reference, gradient);
  };
  objective.held_out_sentences = data.held_out.source.size();
  objective.held_out = [&](size_t i, int worker) -> Objective::Likelihood {
    auto& [band, likelihood] = workers[worker];
    if (!data.SetBand(data.held_out, i, band)) return {};
    std::vector<ClassId> reference = data.target_classes.ClassesOf(data.held_out.target[i]);
    std::replace(reference.begin(), reference.end(), kUnknownClass,
                 data.target_classes.GuessClass(""));
    SentenceGradient unused;
    return {likelihood.Compute(model, context.Extract(data.held_out.source[i]).data(), band,
                               reference, Dropout(), unused),
            reference.size()};
  };
  const size_t words =
      std::accumulate(objective.lengths.begin(), objective.lengths.end(), size_t{0});
  if (run.settings.bigrams) objective.side = &bigrams.emplace(classes, words, run);
  WEFT_RETURN_IF_ERROR(TrainWeights(std::move(layout), rates, objective, run, model.weights));
  if (bigrams) model.bigrams = Array<float>(bigrams->trainer().Finish(run.settings));
  return model;
}

}  // namespace weft
