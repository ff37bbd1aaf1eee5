#include "engines/classifier/shared_classifier.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "base/hash.h"
#include "base/progress.h"
#include "base/storage/bounds.h"
#include "learn/softmax.h"
#include "text/spelling.h"

namespace weft {
namespace {

// Frequent words would drown out the rare ones, which are those in need.
constexpr size_t kTraitExamplesPerWord = 400;

constexpr size_t kMostExamplesToCover = 1000;

constexpr int kTraitEndingLength = 2;
constexpr uint32_t kLeastTraitFeatureCount = 3;

constexpr LogisticOptions kTraitTraining = {/*multiclass=*/true, /*l1=*/0.5, /*l2=*/4,
                                            /*bias_l2=*/1, /*sweeps=*/3};

using TraitKeys = std::array<uint64_t, SharedClassifier::kKinds>;

TraitKeys DescribeLabel(WordSpan label, const ClassedCorpus& corpus,
                        absl::Span<const uint64_t> target_counts) {
  if (label.empty()) return {};
  const WordId head = *std::min_element(label.begin(), label.end(), [&](WordId a, WordId b) {
    return target_counts[a] < target_counts[b];
  });
  uint64_t frame = 1;
  for (const WordId word : label) frame = HashCombine(frame, word == head ? kUnknownWord : word);
  return {frame, HashBytes(WordSuffix(corpus.text.target.words.Word(head), kTraitEndingLength)),
          corpus.target_classes.empty() ? 1 : corpus.target_classes[head]};
}

}  // namespace

// Fits the kinds of trait one after another, each to what the earlier ones leave unexplained.
class SharedClassifier::GroupTrainer {
 public:
  GroupTrainer(const Outcomes& outcomes, const LabelContext& context, const LabelExamples& examples,
               absl::Span<const WordId> words, std::vector<Traits>& traits)
      : outcomes_(outcomes), context_(context), words_(words), traits_(traits) {
    for (const WordId word : words) {
      const absl::Span<const LabelExamples::Example> all = examples.Of(word);
      const absl::Span<const float> priors = outcomes.LogPriors(word);
      for (size_t i = 0; i < all.size(); ++i) {
        if (!InEvenSample(i, all.size(), kTraitExamplesPerWord)) continue;
        samples_.push_back({&all[i], outcomes.bilanguage().PairsOf(word).begin,
                            std::vector<float>(priors.begin(), priors.end())});
      }
    }
  }

  void Train(absl::Span<const TraitKeys> label_keys, float smallest,
             ClassifierWeights::Shard& shard) {
    for (size_t kind = 0; kind < kKinds; ++kind) {
      const size_t values = NumberValues(kind, label_keys);
      std::vector<Sample*> used;
      const Problem problem = MakeProblem(kind, values, used);
      if (used.empty()) continue;
      const LinearModel model = TrainLogistic(problem, kTraitTraining);
      shard.Add(problem, model, smallest, kind * kValues);
      for (size_t i = 0; i < used.size(); ++i) Rescore(kind, model, problem.Features(i), *used[i]);
    }
  }

 private:
  struct Sample {
    const LabelExamples::Example* example;
    PairId first;
    std::vector<float> scores;  // Of the word's outcomes, so far.
  };

  // Numbers the group's commonest values from 1, leaves 0 for the others, and returns how many.
  size_t NumberValues(size_t kind, absl::Span<const TraitKeys> label_keys) {
    const Bilanguage& bilanguage = outcomes_.bilanguage();
    std::map<uint64_t, std::vector<PairId>> holders;
    for (const WordId word : words_) {
      const PairRange pairs = bilanguage.PairsOf(word);
      for (PairId pair = pairs.begin; pair < pairs.end && !outcomes_.IsPooled(pair); ++pair) {
        holders[label_keys[bilanguage.LabelOf(pair)][kind]].push_back(pair);
      }
    }
    std::vector<std::pair<double, uint64_t>> ranked;
    for (const auto& [key, pairs] : holders) {
      double weight = 0;
      for (const PairId pair : pairs) weight += std::sqrt(bilanguage.CountOf(pair));
      if (pairs.size() > 1) ranked.emplace_back(-weight, key);
    }
    std::sort(ranked.begin(), ranked.end());
    ranked.resize(std::min(ranked.size(), kValues - 1));
    for (size_t i = 0; i < ranked.size(); ++i) {
      for (const PairId pair : holders[ranked[i].second]) traits_[pair][kind] = i + 1;
    }
    return ranked.size() + 1;
  }

  Problem MakeProblem(size_t kind, size_t values, std::vector<Sample*>& used) {
    ProblemBuilder builder(values);
    std::vector<uint64_t> keys;
    std::vector<float> offsets;
    for (Sample& sample : samples_) {
      LogSoftmax(absl::MakeSpan(sample.scores));
      offsets.assign(values, 0);
      for (size_t k = 0; k < sample.scores.size(); ++k) {
        offsets[traits_[sample.first + k][kind]] += std::exp(sample.scores[k]);
      }
      if (std::count_if(offsets.begin(), offsets.end(), [](float p) { return p > 0; }) < 2) {
        continue;
      }
      for (float& offset : offsets) offset = offset > 0 ? std::log(offset) : -INFINITY;
      context_.Keys(sample.example->row, keys);
      builder.Add(traits_[sample.first + outcomes_.Of(sample.example->pair)][kind], keys, offsets);
      used.push_back(&sample);
    }
    return std::move(builder).Build(kLeastTraitFeatureCount);
  }

  void Rescore(size_t kind, const LinearModel& model, absl::Span<const uint32_t> features,
               Sample& sample) const {
    std::array<float, kValues> sums{};
    for (size_t value = 0; value < model.biases.size(); ++value) sums[value] = model.biases[value];
    for (const uint32_t feature : features) {
      for (size_t value = 0; value < model.biases.size(); ++value) {
        sums[value] += model.Weight(feature, value);
      }
    }
    for (size_t k = 0; k < sample.scores.size(); ++k) {
      sample.scores[k] += sums[traits_[sample.first + k][kind]];
    }
  }

  const Outcomes& outcomes_;
  const LabelContext& context_;
  absl::Span<const WordId> words_;
  std::vector<Traits>& traits_;  // Shared by all groups; each writes those of its own words.
  std::vector<Sample> samples_;
};

SharedClassifier SharedClassifier::Train(const ClassedCorpus& corpus, const Outcomes& outcomes,
                                         const LabelContext& context, const LabelExamples& examples,
                                         float smallest, const Communicator& comm) {
  const Bilanguage& bilanguage = outcomes.bilanguage();
  const std::vector<uint64_t> target_counts =
      corpus.text.target.sentences.Counts(corpus.text.target.words.size());
  std::vector<TraitKeys> label_keys(bilanguage.label_count());
  for (LabelId label = 0; label < label_keys.size(); ++label) {
    label_keys[label] = DescribeLabel(bilanguage.Words(label), corpus, target_counts);
  }

  std::vector<uint32_t> groups(bilanguage.source_count(), kNoGroup);
  std::vector<std::vector<WordId>> members;
  for (WordId word = kFirstWord; word < groups.size(); ++word) {
    if (outcomes.Count(word) < 2 || examples.Of(word).size() > kMostExamplesToCover) continue;
    groups[word] = corpus.source_classes.empty() ? 0 : corpus.source_classes[word];
    members.resize(std::max<size_t>(members.size(), groups[word] + 1));
    members[groups[word]].push_back(word);
  }

  std::vector<Traits> traits(bilanguage.pair_count());
  std::vector<std::vector<ClassifierWeights::Shard>> shards(members.size());
  std::vector<std::vector<Traits>> traits_by_group(members.size());
  const auto for_each_pair = [&](size_t group, const auto& visit) {
    for (const WordId word : members[group]) {
      const PairRange pairs = bilanguage.PairsOf(word);
      for (PairId pair = pairs.begin; pair < pairs.end; ++pair) visit(traits[pair]);
    }
  };
  Progress progress("label traits", members.size());
  comm.ForOwn(members.size(), [&](size_t group, int /*worker*/) {
    GroupTrainer(outcomes, context, examples, members[group], traits)
        .Train(label_keys, smallest, shards[group].emplace_back(group));
    for_each_pair(group, [&](Traits own) { traits_by_group[group].push_back(own); });
    progress.Advance(comm.size());
  });
  comm.AllGather(traits_by_group);
  for (size_t group = 0; group < members.size(); ++group) {
    auto next = traits_by_group[group].begin();
    for_each_pair(group, [&](Traits& shared) { shared = *next++; });
  }

  SharedClassifier model;
  model.groups_ = Array<uint32_t>(std::move(groups));
  model.traits_ = Array<Traits>(std::move(traits));
  model.weights_ = ClassifierWeights(std::move(shards), comm);
  return model;
}

absl::StatusOr<SharedClassifier> SharedClassifier::Load(const PartReader& part, size_t pair_count) {
  SharedClassifier model;
  WEFT_ASSIGN_OR_RETURN(model.groups_, part.Get<uint32_t>("groups"));
  WEFT_ASSIGN_OR_RETURN(model.traits_, part.Get<Traits>("traits"));
  WEFT_ASSIGN_OR_RETURN(model.weights_, ClassifierWeights::Load(part.Scope("weights")));
  const auto largest = [](const Traits& traits) {
    return *std::max_element(traits.begin(), traits.end());
  };
  if (!model.groups_.empty() &&
      (model.traits_.size() != pair_count || !AllBelow(model.traits_, kValues, largest))) {
    return part.Damaged("traits");
  }
  return model;
}

void SharedClassifier::Save(const PartWriter& part) const {
  part.Put("groups", groups_);
  part.Put("traits", traits_);
  weights_.Save(part.Scope("weights"));
}

void SharedClassifier::Add(WordId word, PairId first, absl::Span<const uint64_t> features,
                           absl::Span<float> scores) const {
  std::array<float, kKinds * kValues> sums{};
  weights_.AddScores(groups_[word], features, absl::MakeSpan(sums));
  for (size_t k = 0; k < scores.size(); ++k) {
    for (size_t kind = 0; kind < kKinds; ++kind) {
      scores[k] += sums[kind * kValues + traits_[first + k][kind]];
    }
  }
}

}  // namespace weft
