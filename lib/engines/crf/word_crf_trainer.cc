#include "engines/crf/word_crf_trainer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/parallel/map_in_order.h"
#include "engines/crf/alignment_sum.h"
#include "engines/crf/table_layout.h"

namespace weft {
namespace {

ContextOptions WordContextOptions(const CrfOptions& settings) {
  ContextOptions options;
  options.window = std::min(settings.window, 1);
  options.ngram = std::min(settings.ngram, 2);
  options.ngram_window = std::min(settings.window, 1);
  options.bag_window = std::min(settings.window, 3);
  options.class_ngram = 0;
  options.affix_length = settings.affix_length;
  options.max_spelled_count = kMostSpelledCount;
  options.shape = 0;
  return options;
}

// A source word seen once must lift its translation above the frequent words of its class.
float WordRate(const ContextTemplate& question) {
  if (question.kind == ContextTemplate::kBag) return 6;
  const bool itself =
      question.kind == ContextTemplate::kWords && question.length == 1 && question.offset == 0;
  return itself ? 30 : 2;
}

// For each target word, the features of the source word where the hidden CRF begins it. Pairs that
// it cannot align have no features, and length 0.
struct AlignedFeatures {
  AlignedFeatures(const CrfData& data, const LinkedPairs& pairs, const HiddenCrf& hidden,
                  const ContextFeatures& context, const Communicator& comm)
      : width(context.templates().size()),
        rows(pairs.target.words().size() * width, kNoFeature),
        lengths(pairs.target.size()) {
    std::vector<AlignmentSum> alignments(comm.threads());
    const auto align = [&](size_t i, int worker) {
      std::vector<FeatureId> aligned;
      AlignmentBand band;
      if (!data.SetBand(pairs, i, band)) return aligned;
      Sentence source;
      source.ids.assign(pairs.source[i].begin(), pairs.source[i].end());
      const ClassScores scores = hidden.Scores(source);
      const std::vector<ClassId> target = data.target_classes.ClassesOf(pairs.target[i]);
      const AlignmentSum::Input input{scores, band.order(), band, target};
      alignments[worker].LogMax(input);
      const std::vector<FeatureId> features = context.Extract(source.ids);
      for (const int32_t position : alignments[worker].BestAlignment(input)) {
        const FeatureId* row = &features[position * width];
        aligned.insert(aligned.end(), row, row + width);
      }
      return aligned;
    };
    MapInOrder(comm, lengths.size(), align, [&](size_t i, absl::Span<const FeatureId> aligned) {
      std::copy(aligned.begin(), aligned.end(), rows.data() + pairs.target.Offset(i) * width);
      lengths[i] = static_cast<uint32_t>(aligned.size() / width);
    });
  }

  size_t width;
  std::vector<FeatureId> rows;
  std::vector<uint32_t> lengths;
};

void NumberColumns(const Sentences& target, WordCrf& model) {
  const std::vector<uint64_t> counts = target.Counts(model.classes.vocabulary_size());
  std::vector<uint32_t> starts = {0};
  std::vector<uint32_t> places(counts.size());
  std::vector<float> prior;
  // Rare words are discounted: their own features will more than make up for it.
  const auto mass = [&](WordId word) {
    return std::max(static_cast<double>(counts[word]) - 0.5, 0.1);
  };
  for (ClassId id = 0; id < model.classes.size(); ++id) {
    double total = 0;
    for (const WordId word : model.classes.WordsIn(id)) total += mass(word);
    for (const WordId word : model.classes.WordsIn(id)) {
      places[word] = static_cast<uint32_t>(prior.size()) - starts.back();
      prior.push_back(static_cast<float>(std::log(mass(word) / total)));
    }
    starts.push_back(static_cast<uint32_t>(prior.size()));
  }
  model.class_starts = Array<uint32_t>(std::move(starts));
  model.places = Array<uint32_t>(std::move(places));
  model.prior = Array<float>(std::move(prior));
}

absl::StatusOr<TableLayout> LayOutWords(const WordCrf& model, const Sentences& target,
                                        const AlignedFeatures& features, const Communicator& comm) {
  Sentences labels;
  for (const WordId word : target.words()) {
    const ClassId id = model.classes.ClassOf(word);
    const uint32_t column = model.class_starts[id] + model.places[word];
    labels.Add({&column, model.ClassSize(id) > 1 ? 1U : 0U});
  }
  // A word that occurs everywhere gets no weight for a target word that it met by chance.
  std::vector<PairRule> rules(features.width);
  for (PairRule& rule : rules) rule.min_lift = 3;
  return LayOutSeenPairs(features.rows, model.context.size(), rules, labels,
                         model.class_starts.back(), 0, comm);
}

// Adds a row for each pair of classes, with the pairs of their words that occur repeatedly.
void LayOutWordPairs(const Sentences& target, WordCrf& model, TableLayout& layout) {
  constexpr size_t kMinCount = 3;
  std::vector<std::array<uint32_t, 4>> seen;  // The classes, the second place, the first place.
  for (size_t s = 0; s < target.size(); ++s) {
    const WordSpan words = target[s];
    for (size_t i = 1; i < words.size(); ++i) {
      seen.push_back({model.classes.ClassOf(words[i - 1]), model.classes.ClassOf(words[i]),
                      model.places[words[i]], model.places[words[i - 1]]});
    }
  }
  std::sort(seen.begin(), seen.end());
  std::vector<uint64_t> keys;
  std::vector<WordCrf::WordPair> pairs;
  for (size_t begin = 0, end = 0; begin < seen.size(); begin = end) {
    while (end < seen.size() && seen[end] == seen[begin]) ++end;
    if (end - begin < kMinCount) continue;
    const uint64_t key = WordCrf::ClassPairKey(seen[begin][0], seen[begin][1]);
    if (keys.empty() || keys.back() != key) {
      keys.push_back(key);
      layout.rows.push_back(layout.rows.back());
    }
    layout.entries.push_back({static_cast<uint32_t>(pairs.size()), 0});
    ++layout.rows.back().first_entry;
    pairs.push_back({seen[begin][3], seen[begin][2]});
  }
  model.class_pairs = KeyIndex(keys);
  model.pairs = Array<WordCrf::WordPair>(std::move(pairs));
}

}  // namespace

double WordCrfLikelihood::Compute(const WordCrf& model, const FeatureId* features, WordSpan target,
                                  Dropout dropout, SentenceGradient& gradient) {
  const size_t width = model.context.templates().size();
  const std::vector<ClassId> classes = model.classes.ClassesOf(target);
  links_.clear();
  places_.clear();
  // Each word has two events: its context features, then its bigrams.
  size_t values = 0;
  for (size_t i = 0; i < target.size(); ++i) {
    const size_t first = gradient.slices.size();
    model.Locate({features + i * width, width}, classes[i], gradient.slices);
    dropout.Apply(gradient.slices, first);
    gradient.events.push_back(
        {static_cast<uint32_t>(gradient.slices.size()), model.class_starts[classes[i]], values});
    values += PadForKernels(model.ClassSize(classes[i]));
    const auto bigrams = i == 0 ? CrfWeights::Slice() : model.Bigrams(classes[i - 1], classes[i]);
    const auto pairs = model.weights.entries().Slice(bigrams.begin, bigrams.end);
    if (!pairs.empty()) gradient.slices.push_back(bigrams);
    gradient.events.push_back({static_cast<uint32_t>(gradient.slices.size()),
                               pairs.empty() ? 0 : pairs[0].column, values});
    if (!pairs.empty()) values += PadForKernels(pairs.back().column - pairs[0].column + 1);
    links_.push_back({nullptr, model.ClassSize(classes[i]), bigrams});
    places_.push_back(model.places[target[i]]);
  }
  if (distributions_.size() < values) distributions_.resize(values);
  if (gradient.values.size() < values) gradient.values.resize(values);
  word_values_.clear();
  bigram_values_.clear();
  for (size_t i = 0, first = 0; i < target.size();
       first = gradient.events[2 * i++ + 1].slices_end) {
    const SentenceGradient::Event& event = gradient.events[2 * i];
    float* distribution = distributions_.data() + event.first_value;
    model.Distribution({gradient.slices.data() + first, event.slices_end - first}, dropout.scale(),
                       classes[i], distribution);
    links_[i].distribution = distribution;
    word_values_.push_back(gradient.values.data() + event.first_value);
    bigram_values_.push_back(gradient.values.data() + gradient.events[2 * i + 1].first_value);
  }
  const double log_prob = chain_.LogProb(model, links_, places_);
  chain_.Gradient(model, links_, places_, word_values_, bigram_values_);
  return log_prob;
}

absl::StatusOr<WordCrf> TrainWordCrf(const std::string& name, const CrfData& data,
                                     const HiddenCrf& hidden, const TrainingRun& run) {
  WEFT_ASSIGN_OR_RETURN(ContextFeatures context,
                        ContextFeatures::Build(data.source, data.source_classes.ClassOfEachWord(),
                                               WordContextOptions(run.settings), run.comm));
  WordCrf model{data.target_classes, std::move(context), {}, {}, {}, {}, {}, {}};
  const Sentences& target = data.training.target;
  NumberColumns(target, model);
  const AlignedFeatures training(data, data.training, hidden, model.context, run.comm);
  const AlignedFeatures held_out(data, data.held_out, hidden, model.context, run.comm);
  WEFT_ASSIGN_OR_RETURN(TableLayout layout, LayOutWords(model, target, training, run.comm));
  if (run.settings.bigrams) LayOutWordPairs(target, model, layout);
  std::vector<float> rates;
  for (const ContextTemplate& question : model.context.templates())
    rates.push_back(WordRate(question));
  rates.push_back(2);  // For the bigrams.

  std::vector<WordCrfLikelihood> workers(run.comm.threads());
  Objective objective;
  objective.name = name;
  objective.features = model.context.size();
  objective.lengths = training.lengths;
  objective.gradient = [&](const Objective::Step& step, Dropout dropout,
                           SentenceGradient& gradient) {
    workers[step.worker].Compute(model,
                                 &training.rows[target.Offset(step.sentence) * training.width],
                                 target[step.sentence], dropout, gradient);
  };
  objective.held_out_sentences = held_out.lengths.size();
  objective.held_out = [&](size_t i, int worker) -> Objective::Likelihood {
    if (held_out.lengths[i] == 0) return {};
    SentenceGradient unused;
    return {workers[worker].Compute(model,
                                    &held_out.rows[data.held_out.target.Offset(i) * held_out.width],
                                    data.held_out.target[i], Dropout(), unused),
            held_out.lengths[i]};
  };
  WEFT_RETURN_IF_ERROR(TrainWeights(std::move(layout), rates, objective, run, model.weights));
  return model;
}

}  // namespace weft
