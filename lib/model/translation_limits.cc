#include "model/translation_limits.h"

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/work_scope.h"
#include "model/sentence_limit.h"

namespace weft {

absl::Status CheckTextLimits(const PreparedText& text, const TranslateOptions& options) {
  size_t tokens = 0;
  for (const PreparedSentence& sentence : text.sentences) {
    WEFT_RETURN_IF_ERROR(CheckSentenceLength(sentence.tokens.size(), options));
    size_t length = sentence.tokens.size();
    for (const ForcedSpan& span : sentence.forced)
      length = length + span.target.size() - (span.end - span.begin);
    WEFT_RETURN_IF_ERROR(
        Annotate(CheckSentenceLength(length, options), "with the glossary's translations"));
    tokens += sentence.tokens.size();
  }
  const size_t nbest = options.search.nbest;
  if (nbest == 1 || tokens * nbest <= options.max_nbest_tokens) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat(nbest, " translations of a text of ", tokens, " tokens have ", tokens * nbest,
                   "; the limit max-nbest-tokens is ", options.max_nbest_tokens));
}

absl::StatusOr<std::shared_ptr<const TermIndex>> IndexGlossary(const TextProcessor& processor,
                                                               const TranslateOptions& options) {
  return Interruptible([&]() -> absl::StatusOr<std::shared_ptr<const TermIndex>> {
    for (size_t i = 0; i < options.glossary.size(); ++i) {
      const std::string& source = options.glossary[i].source;
      if (source.size() <= options.max_sentence_tokens) continue;  // A token has at least a byte.
      WEFT_RETURN_IF_ERROR(
          Annotate(CheckSentenceLength(processor.Tokenize(Side::kSource, source).size(), options),
                   absl::StrCat("the glossary's term ", i + 1)));
    }
    return processor.IndexGlossary(options.glossary);
  });
}

}  // namespace weft
