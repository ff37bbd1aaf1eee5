#include "engines/common/check_components.h"

#include <algorithm>

#include "base/parallel/threads.h"
#include "check/confidence.h"
#include "check/text_checker.h"
#include "engines/common/compounds.h"
#include "engines/common/engine_entry.h"
#include "engines/common/loaded_parts.h"
#include "metrics/metric.h"
#include "tune/dev_set.h"

namespace weft {
namespace {

constexpr size_t kMostFittingWords = 20'000;
// With fewer pairs, the usual weights are better than fitted ones.
constexpr size_t kFewestFittingPairs = 100;

absl::Status TrainProfiles(const Training& training, const PartWriter& part) {
  const TextSettings& settings = training.loaded.text.settings();
  WEFT_ASSIGN_OR_RETURN(
      const LanguageProfiles profiles,
      LanguageProfiles::Learn(training.corpus, training.links, settings.source_language,
                              settings.target_language, training.comm.threads()));
  profiles.Save(part);
  Compounds::Learn(training.corpus.target, training.links).Save(part.Scope("compounds"));
  return absl::OkStatus();
}

absl::Status LoadProfiles(const PartReader& part, LoadedParts& loaded) {
  WEFT_ASSIGN_OR_RETURN(LanguageProfiles profiles,
                        LanguageProfiles::Load(part, loaded.source_words, loaded.target_words));
  loaded.Add(std::move(profiles));
  WEFT_ASSIGN_OR_RETURN(Compounds compounds,
                        Compounds::Load(part.Scope("compounds"), loaded.target_words));
  loaded.Add(std::move(compounds));
  return absl::OkStatus();
}

// Translates the pairs' sources with the default engine, and learns to predict the results' chrF.
absl::StatusOr<ConfidenceModel> FitConfidence(const Training& training, const Checker& checker,
                                              absl::Span<const SentencePair> pairs) {
  const LoadedParts& loaded = training.loaded;
  const auto& engines = loaded.All<EngineEntry>();
  if (engines.empty()) return ConfidenceModel();
  const EngineEntry& entry =
      **std::min_element(engines.begin(), engines.end(),
                         [](const auto& a, const auto& b) { return a->rank < b->rank; });
  WEFT_ASSIGN_OR_RETURN(const Weights weights, training.tuned_weights(entry));
  SearchOptions search;
  search.weights = &weights;
  const std::unique_ptr<Metric> chrf = MakeChrf(/*lowercase=*/false);
  std::vector<ConfidenceExample> examples(pairs.size());
  WEFT_RETURN_IF_ERROR(
      ParallelTry(pairs.size(), training.comm.threads(), [&](size_t i, int /*worker*/) {
        WEFT_ASSIGN_OR_RETURN(std::vector<Hypothesis> best,
                              entry.engine->Translate(pairs[i].source, search));
        const Sentence& target = best[0].target;
        ConfidenceInput& input = examples[i].input;
        if (target.size() > 0) {
          input.evidence = GatherEvidence(loaded.Get<LanguageProfiles>(), loaded.Get<WordAligner>(),
                                          pairs[i].source, target);
        }
        input.verdict = checker.Judge(input.evidence);
        input.target_tokens = target.size();
        input.features = std::move(best[0].features);
        const std::vector<MetricStats> stats =
            chrf->Compare({loaded.text.Detokenize(target.tokens)},
                          {loaded.text.Detokenize(pairs[i].target.tokens)});
        examples[i].chrf = chrf->SentenceScore(stats[0]) / 100;
        return absl::OkStatus();
      }));
  return ConfidenceModel::Fit(examples);
}

absl::Status TrainChecker(const Training& training, const PartWriter& part) {
  std::vector<SentencePair> pairs;
  for (const size_t i :
       DevPairs{training.dev_source, training.dev_target, kMostFittingWords}.Sample()) {
    pairs.push_back({training.dev_source[i], training.dev_target[i]});
  }
  Checker checker;
  ConfidenceModel confidence;
  if (training.dev_is_held_out && pairs.size() >= kFewestFittingPairs) {
    checker = Checker::Fit(MakeCheckerExamples(training.loaded.Get<LanguageProfiles>(),
                                               training.loaded.Get<WordAligner>(), pairs,
                                               training.seed, training.comm.threads()));
    WEFT_ASSIGN_OR_RETURN(confidence, FitConfidence(training, checker, pairs));
  }
  checker.Save(part);
  confidence.Save(part.Scope("confidence"));
  return absl::OkStatus();
}

absl::Status LoadChecker(const PartReader& part, LoadedParts& loaded) {
  const auto profiles = loaded.Find<LanguageProfiles>();
  const auto aligner = loaded.Find<WordAligner>();
  if (!profiles || !aligner) {
    return absl::FailedPreconditionError("the checker needs the aligner and the profiles");
  }
  WEFT_ASSIGN_OR_RETURN(Checker checker, Checker::Load(part));
  WEFT_ASSIGN_OR_RETURN(ConfidenceModel confidence,
                        ConfidenceModel::Load(part.Scope("confidence")));
  loaded.Add(TextChecker(*profiles, *aligner, std::move(checker),
                         loaded.text.settings().target_language, loaded.Find<TaughtWords>()));
  loaded.Add(std::move(confidence));
  return absl::OkStatus();
}

}  // namespace

std::vector<PartLoader> ProfilesComponent::Loaders() { return {{"profiles", LoadProfiles}}; }

std::vector<Stage> ProfilesComponent::Stages() const {
  return {{"profiles", "Negation, spelling and compounds", {"aligner"}, TrainProfiles}};
}

std::vector<PartLoader> CheckerComponent::Loaders() { return {{"checker", LoadChecker}}; }

std::vector<Stage> CheckerComponent::Stages() const {
  Stage stage = {
      "checker", "The checker and the confidence", {"aligner", "profiles"}, TrainChecker};
  stage.fits_engines = true;
  return {stage};
}

}  // namespace weft
