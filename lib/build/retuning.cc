#include "build/retuning.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/log.h"
#include "base/status.h"
#include "engines/common/loaded_parts.h"
#include "io/normalize.h"
#include "model/translator.h"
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

}  // namespace

absl::StatusOr<EngineTuning> RetuneModel(const Model& model, const RetuningSet& set,
                                         const TranslateOptions& translate,
                                         const EngineTuningOptions& options) {
  WEFT_ASSIGN_OR_RETURN(const EngineChoice choice, ChooseEngine(model, translate));
  WEFT_ASSIGN_OR_RETURN(const Weights start, choice.set->weights.With(translate.weights));
  WEFT_RETURN_IF_ERROR(set.references.CheckLineCount(set.source_name, set.sources.size()));
  std::vector<size_t> lines;
  std::vector<absl::string_view> sources;
  std::vector<DevReferences> references;
  for (size_t line = 0; line < set.sources.size(); ++line) {
    if (absl::StripAsciiWhitespace(set.sources[line]).empty()) continue;
    lines.push_back(line);
    sources.emplace_back(set.sources[line]);
    DevReferences& sentence = references.emplace_back();
    for (const std::string& text : set.references.sentences[line]) {
      sentence.push_back(set.words.Symbols(Normalize(text)));
    }
  }
  if (lines.empty()) return absl::InvalidArgumentError(set.source_name + " has no words");
  WarnIfForeign(model.loaded(), Side::kSource, sources, set.source_name);
  WarnIfForeign(model.loaded(), Side::kTarget, FirstOfEach(set.references.sentences),
                set.references.name);
  LogInfo(absl::StrCat("tuning the ", choice.name(), " engine on ", lines.size(),
                       " sentences; BLEU with ", set.words.Signature()));

  const auto decode = [&](size_t i,
                          const DevTrial& trial) -> absl::StatusOr<std::vector<DevHypothesis>> {
    TranslateOptions call = translate;
    call.use_memory = false;  // A stored translation does not depend on the weights.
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

}  // namespace weft
