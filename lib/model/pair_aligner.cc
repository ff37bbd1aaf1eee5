#include "model/pair_aligner.h"

#include <algorithm>
#include <utility>

#include "align/word_aligner.h"
#include "base/status.h"
#include "base/utf8.h"
#include "engines/common/loaded_parts.h"
#include "model/sentence_limit.h"

namespace weft {
namespace {

// The model's tokens have lost their case, and have stand-ins for numbers and placeholders.
AlignedText AsWritten(absl::string_view text, SpannedTokens read, const std::vector<WordId>& ids) {
  std::vector<size_t> offsets = {0};  // Of each code point, and of the end.
  while (offsets.back() < text.size()) {
    offsets.push_back(offsets.back() +
                      std::max<size_t>(1, Utf8Length(text.substr(offsets.back()))));
  }
  for (size_t i = 0; i < read.tokens.size(); ++i) {
    const size_t begin = offsets.at(read.spans[i].begin);
    const size_t end = offsets.at(read.spans[i].end);
    if (end > begin) read.tokens[i] = std::string(text.substr(begin, end - begin));
  }
  return {std::move(read.tokens), std::move(read.spans),
          static_cast<size_t>(std::count(ids.begin(), ids.end(), kUnknownWord))};
}

}  // namespace

absl::Status CheckCanAlign(const Model& model) {
  if (model.loaded().Find<WordAligner>() != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError("this model has no aligner, and cannot align");
}

absl::StatusOr<AlignedPair> AlignPair(const Model& model, absl::string_view source,
                                      absl::string_view target, const CallOptions& options) {
  WEFT_RETURN_IF_ERROR(CheckCanAlign(model));
  const LoadedParts& loaded = model.loaded();
  SpannedTokens from = loaded.text.TokenizeWithSpans(Side::kSource, source);
  SpannedTokens to = loaded.text.TokenizeWithSpans(Side::kTarget, target);
  WEFT_RETURN_IF_ERROR(
      CheckSentenceLength(std::max(from.tokens.size(), to.tokens.size()), options));
  WEFT_RETURN_IF_ERROR(options.stop.Check());
  const std::vector<WordId> from_ids = loaded.source_words.FindAll(from.tokens);
  const std::vector<WordId> to_ids = loaded.target_words.FindAll(to.tokens);
  Links links = loaded.Get<WordAligner>().Align(from_ids, to_ids, from.tokens, to.tokens);
  return AlignedPair{AsWritten(source, std::move(from), from_ids),
                     AsWritten(target, std::move(to), to_ids), std::move(links)};
}

}  // namespace weft
