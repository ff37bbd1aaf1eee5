#include "model/engine_choice.h"

#include <climits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "engines/combined/features.h"
#include "model/manifest.h"

namespace weft {
namespace {

absl::StatusOr<EngineChoice> FindByName(const Model& model, const std::string& name) {
  const std::vector<EngineChoice> all = EveryWeightSet(model.engines());
  if (all.empty()) {
    return absl::FailedPreconditionError("this model holds only LMs, and cannot translate");
  }
  for (const EngineChoice& choice : all) {
    if (name.empty() || choice.name() == name) return choice;
  }
  const auto spell = [](std::string* out, const EngineChoice& choice) { *out += choice.name(); };
  return absl::NotFoundError(absl::StrCat("this model has no engine ", Quote(name),
                                          "; it has: ", absl::StrJoin(all, ", ", spell)));
}

const WeightSet& SetThatSuits(const EngineEntry& entry, const TranslateOptions& options) {
  const auto fits = [&](const WeightSet& set) {
    return (!options.with_hints || set.takes_hints) && set.weights.With(options.weights).ok();
  };
  const bool default_fits = fits(entry.sets.front());
  const int beam = options.engine.empty() && options.weights.empty()
                       ? options.search.beam.value_or(INT_MAX)
                       : INT_MAX;
  for (const WeightSet& set : entry.sets) {
    if ((!default_fits || beam < set.below_beam) && fits(set)) return set;
  }
  return entry.sets.front();
}

absl::Status RefuseHints(const Model& model) {
  for (const EngineChoice& choice : EveryWeightSet(model.engines())) {
    if (!choice.set->takes_hints) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "hints need the ", choice.entry->name, " engine, and weights that fit ", choice.name()));
  }
  return absl::InvalidArgumentError("this model has no engine that takes hints");
}

absl::Status CheckSupport(const Model& model, const EngineChoice& choice,
                          const TranslateOptions& options) {
  const Engine& engine = *choice.entry->engine;
  if (options.input_is_lattice && (options.want_lattice || !options.glossary.empty())) {
    return absl::InvalidArgumentError("a source lattice takes no glossary, and gives no lattice");
  }
  if (options.with_hints && !choice.set->takes_hints) {
    WEFT_RETURN_IF_ERROR(Weights::CheckFinite(options.weights));
    return RefuseHints(model);
  }
  if (options.want_lattice && !engine.Can(Capability::kGivesLattice)) {
    return absl::InvalidArgumentError("this engine gives no lattice");
  }
  if (options.input_is_lattice && !engine.Can(Capability::kTakesLattice)) {
    const EngineEntry* other = FindEngineThatCan(model, Capability::kTakesLattice);
    return absl::InvalidArgumentError(
        other == nullptr
            ? "this engine takes no lattice, and the model has none that does"
            : absl::StrCat("this engine takes no lattice; use the ", other->name, " engine"));
  }
  if (options.search.reordering == Reordering::kPhrase &&
      FindEngineThatCan(model, Capability::kFindsPhraseOrder) == nullptr) {
    return absl::InvalidArgumentError("phrase reordering needs a model with a phrase-based engine");
  }
  return engine.Check(options.search);
}

}  // namespace

std::vector<EngineChoice> EveryWeightSet(const std::vector<EngineEntry>& engines) {
  std::vector<EngineChoice> all;
  all.reserve(engines.size());
  for (const EngineEntry& entry : engines) all.push_back({&entry, &entry.sets.front()});
  for (const EngineEntry& entry : engines) {
    for (size_t i = 1; i < entry.sets.size(); ++i) all.push_back({&entry, &entry.sets[i]});
  }
  return all;
}

const EngineEntry* FindEngineThatCan(const Model& model, Capability what) {
  for (const EngineEntry& entry : model.engines()) {
    if (entry.engine->Can(what)) return &entry;
  }
  return nullptr;
}

absl::StatusOr<Weights> WithSavedWeights(const Weights& defaults,
                                         absl::Span<const NamedValues> saved) {
  std::vector<NamedValues> of_use;
  for (const NamedValues& feature : saved) {
    if (!IsLessonFeature(feature.name) || defaults.Find(feature.name) != nullptr)
      of_use.push_back(feature);
  }
  return defaults.With(of_use);
}

absl::StatusOr<Weights> TunedWeights(const EngineEntry& entry, const Manifest& manifest) {
  const Weights& defaults = entry.sets.front().weights;
  const auto tuning = manifest.tunings.find(entry.name);
  if (tuning == manifest.tunings.end()) return defaults;
  return WithSavedWeights(defaults, tuning->second.weights);
}

absl::StatusOr<EngineChoice> ChooseEngine(const Model& model, const TranslateOptions& options) {
  WEFT_ASSIGN_OR_RETURN(EngineChoice choice, FindByName(model, options.engine));
  if (choice.set == &choice.entry->sets.front()) choice.set = &SetThatSuits(*choice.entry, options);
  WEFT_RETURN_IF_ERROR(CheckSupport(model, choice, options));
  return choice;
}

}  // namespace weft
