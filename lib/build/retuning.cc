#include "build/retuning.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "build/model_edit.h"
#include "engines/common/loaded_parts.h"
#include "io/normalize.h"
#include "model/translator.h"
#include "text/memory/recaller.h"
#include "text/tokenize/characters.h"
#include "text/unknown_words.h"

namespace weft {
namespace {

void WarnIfForeign(const LoadedParts& loaded, Side side, absl::Span<const absl::string_view> texts,
                   const std::string& file) {
  const Vocabulary& known = side == Side::kSource ? loaded.source_words : loaded.target_words;
  UnknownWords counts;
  for (const absl::string_view text : texts) {
    const std::vector<WordId> ids = known.FindAll(loaded.text.Tokenize(side, text));
    counts.words += ids.size();
    counts.unknown += std::count(ids.begin(), ids.end(), kUnknownWord);
  }
  if (!counts.NearlyAll()) return;
  LogWarning(absl::StrCat("the model does not know ", counts.Share(), " of ", file,
                          "; are --source and --reference swapped, or tokenised in another way?"));
}

// Whether the model's corpus or its corrections have this source, as far as its memory can tell.
bool IsInCorpus(const LoadedParts& loaded, absl::string_view text) {
  const auto memory = loaded.Find<TranslationMemory>();
  if (memory == nullptr) return false;
  const std::string source = Normalize(text);
  const Analyzer& analyzer = loaded.text.analyzer(Side::kSource);
  AnalyzedText analyzed;
  analyzer.Analyze(source, analyzed);
  const auto holds = [&](const std::optional<PairStore>& store) {
    if (!store) return false;
    const std::vector<StoredPair> pairs =
        store->Find(MemoryKey(analyzed, analyzer.numbers), source);
    return std::any_of(pairs.begin(), pairs.end(), [&](const StoredPair& pair) {
      return TrimSpace(pair.source) == TrimSpace(source);
    });
  };
  return holds(memory->pairs) || holds(memory->corrections);
}

}  // namespace

absl::StatusOr<std::vector<size_t>> LinesToTuneOn(const Model& model, const RetuningSet& set) {
  WEFT_RETURN_IF_ERROR(set.references.CheckLineCount(set.source_name, set.sources.size()));
  std::vector<size_t> lines;
  size_t seen = 0;
  for (size_t line = 0; line < set.sources.size(); ++line) {
    if (absl::StripAsciiWhitespace(set.sources[line]).empty()) continue;
    if (IsInCorpus(model.loaded(), set.sources[line])) {
      ++seen;
      continue;
    }
    lines.push_back(line);
  }
  if (lines.empty()) {
    return absl::InvalidArgumentError(
        set.source_name +
        (seen == 0 ? " has no words" : " has only sentences that the model was trained on"));
  }
  if (seen > 0) {
    LogWarning(absl::StrCat(seen, " sentences of ", set.source_name,
                            " are left out of tuning, as they are also in the training text"));
  }
  return lines;
}

absl::StatusOr<EngineTuning> RetuneModel(const Model& model, const RetuningSet& set,
                                         const TranslateOptions& translate,
                                         const EngineTuningOptions& options) {
  WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(model, translate));
  WEFT_ASSIGN_OR_RETURN(const Weights start, choice.set->weights.With(translate.weights));
  WEFT_ASSIGN_OR_RETURN(const std::vector<size_t> lines, LinesToTuneOn(model, set));
  std::vector<absl::string_view> sources;
  std::vector<DevReferences> references;
  for (const size_t line : lines) {
    sources.emplace_back(set.sources[line]);
    DevReferences& sentence = references.emplace_back();
    for (const std::string& text : set.references.sentences[line]) {
      sentence.push_back(set.words.Symbols(Normalize(text)));
    }
  }
  WarnIfForeign(model.loaded(), Side::kSource, sources, set.source_name);
  WarnIfForeign(model.loaded(), Side::kTarget, FirstOfEach(set.references.sentences),
                set.references.name);
  LogInfo(absl::StrCat("tuning the ", choice.name(), " engine on ", lines.size(),
                       " sentences; BLEU with ", set.words.Signature()));

  const auto decode = [&](size_t i,
                          const DevTrial& trial) -> absl::StatusOr<std::vector<DevHypothesis>> {
    TranslateOptions call = translate;
    call.use_memory = false;  // A stored translation does not depend on the weights.
    call.assess = false;
    call.search.nbest = trial.search.nbest;
    call.weights = trial.weights.entries();
    call.engine = choice.name();
    WEFT_ASSIGN_OR_RETURN(const Translator translator, Translator::Create(model, call));
    absl::StatusOr<TranslateResult> result = translator.Translate(
        sources[i], set.hints.empty() ? absl::Span<const TextHint>() : set.hints[lines[i]]);
    if (!result.ok())
      return Annotate(result.status(), absl::StrCat(set.source_name, ":", lines[i] + 1));
    std::vector<DevHypothesis> hypotheses;
    hypotheses.reserve(result->nbest.size());
    for (Translation& translation : result->nbest) {
      hypotheses.push_back({set.words.Symbols(translation.text), std::move(translation.features)});
    }
    return hypotheses;
  };
  WEFT_ASSIGN_OR_RETURN(DevSet dev,
                        DevSet::Create(start, decode, references, DevMetric::kBleu, options.comm));
  EngineTuningOptions own = options;
  own.trust_start = translate.weights.empty() && !choice.set->tuning.start.empty();
  return TuneByDecoding(dev, start, own);
}

absl::Status SaveTuning(const std::filesystem::path& model, const TranslateOptions& translate,
                        const EngineTuning& tuning) {
  return ModelEdit::Apply(model, [&](ModelEdit& edit) {
    // The model may have been built again meanwhile, with other features.
    WEFT_ASSIGN_OR_RETURN(const std::shared_ptr<const Model> now, Model::Load(edit.folder()));
    WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(*now, translate));
    WEFT_RETURN_IF_ERROR(choice.set->weights.With(tuning.weights.entries()).status());
    edit.manifest().tunings[choice.name()] = {tuning.weights.entries(), tuning.bleu};
    LogInfo(absl::StrCat("saving the weights of ", choice.name(), " in ", model.string()));
    return absl::OkStatus();
  });
}

}  // namespace weft
