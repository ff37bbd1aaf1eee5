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
#include "engines/common/classes_component.h"
#include "engines/common/engine_entry.h"
#include "engines/common/lm_component.h"
#include "engines/common/lm_loading.h"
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
    links.push_back(loaded.Get<WordAligner>().Align(
        source[i], target[i], training.dev_source[i].tokens, training.dev_target[i].tokens));
  }
  const std::optional<LinkedSample> sample = SamplePairs(training, options.max_words);
  const CrfCorpus corpus{sample ? sample->corpus : training.corpus,
                         sample ? sample->links : training.links,
                         loaded.Get<WordClasses>().source,
                         loaded.Get<WordClasses>().target,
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
  const auto classes = loaded.Find<WordClasses>();
  const auto aligner = loaded.Find<WordAligner>();
  const auto word_lm = FindLm<WordLm>(loaded, "word");
  const auto class_lm = FindLm<ClassLm>(loaded, "fullibm");
  if (classes == nullptr) return part.Damaged("classes");
  if (aligner == nullptr) return part.Damaged("aligner");
  if (word_lm == nullptr || class_lm == nullptr) return part.Damaged("lm");
  WEFT_ASSIGN_OR_RETURN(CrfModel model, CrfModel::Load(part, classes->source, classes->target));
  const auto crf = std::make_shared<const CrfModel>(std::move(model));
  const auto class_ngrams = loaded.Find<ClassNgrams>();
  const NgramModel& stream_lm = class_ngrams ? class_ngrams->ngrams : class_lm->transitions();
  loaded.Add(crf);
  loaded.Add(EngineEntry("crf", MakeCrfEngine(crf, loaded.target_words, stream_lm, *word_lm),
                         /*rank=*/1, CrfTuning()));
  loaded.Add<Scorer>(MakeCrfScorer(crf, AsPairAligner(*aligner)));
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

}  // namespace weft
