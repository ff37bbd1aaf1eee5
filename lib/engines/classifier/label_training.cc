// LabelClassifier::Train().

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "base/progress.h"
#include "engines/classifier/label_classifier.h"
#include "engines/classifier/label_examples.h"
#include "learn/svm.h"

namespace weft {
namespace {

// With fewer examples after a label, a word keeps its static model there.
constexpr size_t kLeastTransitionExamples = 5;

// Below the default, weights change no decision, and would be most of the model.
float SmallestWeight(const ClassifierOptions& options) { return options.prune.value_or(0.03); }

// A feature seen once matters only to a word that has little else to go by.
uint32_t MinFeatureCount(size_t examples) {
  constexpr size_t kManyExamples = 100;
  return examples < kManyExamples ? 1 : 2;
}

// At full strength the products, being many and rare, fit noise.
std::vector<float> KernelEmphasis(const Problem& problem) {
  constexpr float kProductEmphasis = 0.2F;
  std::vector<float> emphasis;
  emphasis.reserve(problem.keys.size());
  for (const uint64_t key : problem.keys) {
    emphasis.push_back(LabelContext::IsProduct(key) ? kProductEmphasis : 1);
  }
  return emphasis;
}

}  // namespace

class LabelClassifier::Trainer {
 public:
  Trainer(LabelClassifier& classifier, const LabelExamples& examples, ClassifierOptions options,
          const Communicator& comm)
      : classifier_(classifier), examples_(examples), options_(std::move(options)), comm_(comm) {
    for (WordId word = kFirstWord; word < classifier.bilanguage().source_count(); ++word) {
      if (classifier.outcomes_.Count(word) > 1) words_.push_back(word);
    }
    // Largest first, so that the threads and ranks finish together.
    std::stable_sort(words_.begin(), words_.end(), [&](WordId a, WordId b) {
      return examples.Of(a).size() > examples.Of(b).size();
    });
  }

  void Run() {
    classifier_.weights_ = TrainEachWord("word classifiers", &Trainer::TrainWord);
    if (classifier_.shape_.kind == ClassifierKind::kMemm) {
      classifier_.transitions_ = TrainEachWord("label transitions", &Trainer::TrainTransitions);
    }
  }

 private:
  using Shards = std::vector<ClassifierWeights::Shard>;

  ClassifierWeights TrainEachWord(const char* task, Shards (Trainer::*train)(WordId) const) const {
    const auto work = [&](WordId word) {
      return examples_.Of(word).size() * classifier_.outcomes_.Count(word);
    };
    uint64_t total = 0;
    for (const WordId word : words_) total += work(word);
    Progress progress(task, total);
    std::vector<Shards> by_word(words_.size());
    comm_.ForOwn(words_.size(), [&](size_t i, int /*worker*/) {
      by_word[i] = (this->*train)(words_[i]);
      progress.Advance(work(words_[i]) * comm_.size());
    });
    return ClassifierWeights(std::move(by_word), comm_);
  }

  Shards TrainWord(WordId word) const {
    const bool svm = classifier_.IsSvm();
    ProblemBuilder builder(classifier_.outcomes_.Count(word));
    std::vector<uint64_t> keys;
    std::vector<float> priors(svm ? 0 : classifier_.outcomes_.Count(word));
    for (const LabelExamples::Example& example : examples_.Of(word)) {
      classifier_.StaticKeys(example.row, keys);
      classifier_.PriorScores(word, keys, absl::MakeSpan(priors));
      if (classifier_.shape_.kind == ClassifierKind::kMaxentDynamic) {
        classifier_.AppendDynamicKeys(example.previous, keys);
      }
      builder.Add(classifier_.outcomes_.Of(example.pair), keys, priors);
    }
    const Problem problem = std::move(builder).Build(MinFeatureCount(examples_.Of(word).size()));
    Shards shards(1, ClassifierWeights::Shard(word));
    shards[0].Add(problem,
                  svm ? TrainSvm(problem, KernelEmphasis(problem), SvmOptions())
                      : TrainLogistic(problem, options_.maxent),
                  SmallestWeight(options_));
    return shards;
  }

  Shards TrainTransitions(WordId word) const {
    std::map<uint64_t, std::vector<const LabelExamples::Example*>> by_model;
    for (const LabelExamples::Example& example : examples_.Of(word)) {
      by_model[classifier_.TransitionModel(word, example.previous)].push_back(&example);
    }
    // Stronger penalties keep each close to the static model, which has seen more.
    LogisticOptions options = options_.maxent;
    options.l1 *= 2;
    options.l2 *= 6;
    options.bias_l2 = 1;
    options.sweeps = (options.sweeps + 1) / 2;

    Shards shards;
    std::vector<uint64_t> keys;
    std::vector<float> scores(classifier_.outcomes_.Count(word));
    for (const auto& [model, examples] : by_model) {
      if (examples.size() < kLeastTransitionExamples) continue;
      ProblemBuilder builder(scores.size());
      for (const LabelExamples::Example* example : examples) {
        classifier_.StaticKeys(example->row, keys);
        classifier_.StaticScores(word, keys, absl::MakeSpan(scores));
        builder.Add(classifier_.outcomes_.Of(example->pair), keys, scores);
      }
      const Problem problem = std::move(builder).Build(2);
      shards.emplace_back(model).Add(problem, TrainLogistic(problem, options),
                                     SmallestWeight(options_));
    }
    return shards;
  }

  LabelClassifier& classifier_;
  const LabelExamples& examples_;
  ClassifierOptions options_;
  const Communicator& comm_;
  std::vector<WordId> words_;  // Those with a choice to make.
};

absl::StatusOr<LabelClassifier> LabelClassifier::Train(
    ClassifierKind kind, const ClassedCorpus& corpus, const Bilanguage& bilanguage,
    const Sentences& pairs, const ClassifierOptions& options, const Communicator& comm) {
  if (kind == ClassifierKind::kFrequent) return LabelClassifier({kind, 0, 1}, bilanguage);

  LabelClassifier classifier({kind, 0, options.labels}, bilanguage);
  classifier.shape_.multiclass = options.maxent.multiclass && !classifier.IsSvm();
  if (kind == ClassifierKind::kMaxentDynamic) {
    classifier.target_classes_ = Array<uint32_t>(
        std::vector<uint32_t>(corpus.target_classes.begin(), corpus.target_classes.end()));
  }
  WEFT_ASSIGN_OR_RETURN(
      const LabelContext context,
      LabelContext::Build(corpus.text.source, corpus.source_classes, options.context, comm));
  classifier.context_ = context;
  const LabelExamples examples(corpus.text.source, pairs, context, options.examples,
                               comm.threads());
  if (!classifier.IsSvm()) {
    classifier.traits_ = SharedClassifier::Train(corpus, classifier.outcomes_, context, examples,
                                                 SmallestWeight(options), comm);
  }
  Trainer(classifier, examples, options, comm).Run();
  return classifier;
}

}  // namespace weft
