#include "model/pair_checker.h"

#include <algorithm>
#include <utility>

#include "check/confidence.h"
#include "check/text_checker.h"
#include "engines/combined/features.h"
#include "engines/common/loaded_parts.h"
#include "model/sentence_limit.h"

namespace weft {

absl::Status RequireChecker(const Model& model) {
  if (model.loaded().Find<TextChecker>() != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError(
      model.loaded().Find<WordAligner>() == nullptr
          ? "this model holds only LMs, and cannot check translations"
          : "this model was saved without a checker; `weft-train add-checker --model DIR` adds one "
            "in seconds");
}

absl::StatusOr<Verdict> CheckPair(const Model& model, absl::string_view source,
                                  absl::string_view target, const TermIndex& glossary,
                                  const CallOptions& options) {
  WEFT_RETURN_IF_ERROR(RequireChecker(model));
  const TextProcessor& text = model.loaded().text;
  const CheckedText from(text, text.PrepareWithIndex(source, glossary), source);
  const CheckedText to(text, Side::kTarget, target);
  WEFT_RETURN_IF_ERROR(
      CheckSentenceLength(std::max(from.longest_sentence(), to.longest_sentence()), options));
  WEFT_RETURN_IF_ERROR(options.stop.Check());
  return model.loaded().Get<TextChecker>().Check(from, to);
}

void AssessTranslation(const LoadedParts& loaded, const CheckedText& source, bool usual_search,
                       Translation& translation) {
  // The memory's translations are the user's own.
  if (translation.from_memory || source.tokens.empty()) {
    translation.confidence = 1;
    return;
  }
  const CheckedText target(loaded.text, Side::kTarget, translation.text);
  TextVerdict verdict = loaded.Get<TextChecker>().Check(source, target);
  ConfidenceInput input = {verdict.evidence, verdict, target.tokens.size(), {}};
  if (usual_search) input.features = FoldLessonFeatures(translation.features);
  translation.confidence = LowerForProblems(loaded.Get<ConfidenceModel>().Predict(input), verdict);
  translation.problems = std::move(verdict.problems);
}

}  // namespace weft
