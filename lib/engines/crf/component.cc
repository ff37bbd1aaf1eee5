#include "engines/crf/component.h"

#include <memory>
#include <optional>
#include <utility>

#include "absl/functional/bind_front.h"
#include "absl/strings/str_cat.h"
#include "align/word_aligner.h"
#include "base/log.h"
#include "base/random.h"
#include "engines/common/aligner_scorer.h"
#include "engines/common/loaded_parts.h"
#include "engines/crf/crf_engine.h"
#include "engines/crf/crf_model.h"
#include "engines/crf/crf_scorer.h"
#include "lm/class_lm.h"
#include "lm/word_lm.h"

namespace weft {
namespace {

struct LinkedSample {
  ParallelCorpus corpus;
  CorpusLinks links;
};

// Random pairs with about this many source words, or nothing if the corpus has no more.
std::optional<LinkedSample> SamplePairs(const Training& training, size_t words) {
  const ParallelCorpus& all = training.corpus;
  const size_t total = all.source.sentences.words().size();
  if (total <= words) return std::nullopt;
  ParallelCorpus some = {{all.source.words, {}}, {all.target.words, {}}};
  CorpusLinks::Builder links;
  Random random(training.seed);
  for (size_t i = 0; i < all.size(); ++i) {
    if (random.Below(total) >= words) continue;
    some.source.sentences.Add(all.source.sentences[i]);
    some.target.sentences.Add(all.target.sentences[i]);
    links.Add(training.links[i]);
  }
  LogInfo(absl::StrCat("the CRFs learn from a sample of ", some.size(), " of the ", all.size(),
                       " pairs; --crf-words sets its size"));
  return LinkedSample{std::move(some), std::move(links).Build()};
}

absl::Status TrainCrfPart(CrfOptions options, const Training& training, const PartWriter& part) {
  if (!options.prune && training.Prunes()) options.prune = 0.02;
  options.quantize = !training.keep_everything;
  const LoadedParts& loaded = training.loaded;
  Sentences source;
  Sentences target;
  std::vector<Links> links;
  for (size_t i = 0; i < training.dev_source.size(); ++i) {
    source.Add(training.dev_source[i].ids);
    target.Add(training.dev_target[i].ids);
    links.push_back(loaded.aligner->Align(source[i], target[i], training.dev_source[i].tokens,
                                          training.dev_target[i].tokens));
  }
  const std::optional<LinkedSample> sample = SamplePairs(training, options.max_words);
  const CrfCorpus corpus{sample ? sample->corpus : training.corpus,
                         sample ? sample->links : training.links,
                         *loaded.source_classes,
                         *loaded.target_classes,
                         source,
                         target,
                         links};

  WEFT_ASSIGN_OR_RETURN(const CrfModel model, CrfModel::Train(corpus, options, training.seed,
                                                              training.comm, training.checkpoints));
  model.Save(part);
  return absl::OkStatus();
}

// The start is about the mean of what tuning finds for several language pairs.
TuningPlan CrfTuning() {
  return {/*rounds=*/3,
          /*nbest=*/30,
          /*max_source_words=*/5'000,
          {{"Crf", {1.1}},
           {"CrfBigrams", {0.45}},
           {"CrfWords", {1.2}},
           {"StreamLm", {0.15}},
           {"WordLm", {0.17}},
           {"WordPenalty", {-2}}}};
}

absl::Status LoadCrfPart(const PartReader& part, LoadedParts& loaded) {
  if (loaded.source_classes == nullptr) return part.Damaged("classes");
  if (loaded.aligner == nullptr) return part.Damaged("aligner");
  WEFT_ASSIGN_OR_RETURN(CrfModel model,
                        CrfModel::Load(part, *loaded.source_classes, *loaded.target_classes));
  const auto word_lm = std::dynamic_pointer_cast<const WordLm>(loaded.FindLm("word"));
  const auto class_lm = std::dynamic_pointer_cast<const ClassLm>(loaded.FindLm("fullibm"));
  if (word_lm == nullptr || class_lm == nullptr) return part.Damaged("lm");
  const auto crf = std::make_shared<const CrfModel>(std::move(model));
  loaded.Share(crf);
  loaded.engines["crf"] = {
      MakeCrfEngine(crf, loaded.target_words,
                    loaded.class_ngrams ? *loaded.class_ngrams : class_lm->transitions(), *word_lm),
      CrfTuning(),
      /*rank=*/1};
  loaded.scorers.push_back(MakeCrfScorer(crf, AsPairAligner(*loaded.aligner)));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> CrfComponent::Loaders() { return {{"crf", LoadCrfPart}}; }

std::vector<Stage> CrfComponent::Stages() const {
  return {{"crf",
           "Conditional random fields",
           {"classes", "aligner"},
           absl::bind_front(TrainCrfPart, options),
           RunsOn::kAllRanks,
           /*is_engine=*/true}};
}

void CrfComponent::AddFlags(Command build) {
  const auto add = [&build](const std::string& name, auto* value, const std::string& help) {
    return build.Add(name, value, help).Group("CRFs");
  };
  add("--crf-window", &options.window, "Source words on either side that features read")
      .Range(0, 20);
  add("--crf-ngram", &options.ngram, "The longest source n-gram in a feature").Range(1, 5);
  add("--crf-affix", &options.affix_length, "The longest prefix and suffix, in characters")
      .Range(0, 10);
  add("--crf-bigrams,!--no-crf-bigrams", &options.bigrams, "Target bigram features");
  add("--crf-bigram-beam", &options.bigram_beam,
      "In training the bigrams, prune labels with a posterior under e^-X")
      .Range(1, 20);
  add("--crf-reordered,!--no-crf-reordered", &options.reordered,
      "Also train on the source in the order of its translation");
  add("--crf-reverse,!--no-crf-reverse", &options.reverse, "Also train from target to source");
  add("--crf-words", &options.max_words, "Source words to learn from; a larger corpus is sampled")
      .Range(10'000, INT32_MAX);
  add("--crf-passes", &options.max_passes,
      "The most passes over the corpus (default: from 20 for a small one to 1)")
      .Range(1, 1000);
  add("--crf-tolerance", &options.tolerance,
      "Stop once a pass lowers held-out perplexity by less than this share")
      .Range(0, 1);
  add("--crf-rate", &options.learning_rate, "AdaGrad's learning rate").Range(0.001, 1);
  add("--crf-l1", &options.l1, "The L1 penalty").Range(0, 1000);
  add("--crf-l2", &options.l2, "The L2 penalty").Range(0, 1000);
  add("--crf-prune", &options.prune,
      "Drop weights that add at most this to the corpus' log likelihood (default 0.02)")
      .Range(0, 1000);
  add("--crf-dropout", &options.dropout,
      "The share of features left out of a training step (default 0.15, or 0 in a single pass)")
      .Range(0, 0.9);
}

}  // namespace weft
