#include "text/text_processor.h"

#include "absl/strings/str_join.h"
#include "text/glossary.h"
#include "text/normalize.h"
#include "text/tokens.h"

namespace weft {

class TextProcessor::Impl {
 public:
  TextSettings settings = {"", "", true};
};

absl::StatusOr<std::vector<Term>> ReadGlossary(const std::string& path,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options) {
  WEFT_ASSIGN_OR_RETURN(const ParallelText text,
                        ReadParallelFiles({path}, source_language, target_language, options));
  std::vector<Term> terms;
  for (const TextPair& pair : text.pairs) terms.push_back({pair.source, pair.target});
  return terms;
}

TextProcessor::TextProcessor() : impl_(std::make_shared<Impl>()) {}

absl::StatusOr<TextProcessor> TextProcessor::Train(const TextSettings& settings,
                                                   absl::Span<const TextPair>,
                                                   absl::Span<const Term>, int) {
  TextProcessor processor;
  processor.impl_ = std::make_shared<Impl>(Impl{settings});
  return processor;
}

absl::StatusOr<TextProcessor> TextProcessor::Load(const PartReader& part) {
  TextSettings settings;
  WEFT_ASSIGN_OR_RETURN(settings.source_language, part.GetString("source_language"));
  WEFT_ASSIGN_OR_RETURN(settings.target_language, part.GetString("target_language"));
  WEFT_ASSIGN_OR_RETURN(settings.tokenized, part.GetValue<uint8_t>("tokenized"));
  return Train(settings, {}, {}, 1);
}

void TextProcessor::Save(const PartWriter& part) const {
  part.Put("source_language", settings().source_language);
  part.Put("target_language", settings().target_language);
  part.PutValue<uint8_t>("tokenized", settings().tokenized);
}

const TextSettings& TextProcessor::settings() const { return impl_->settings; }

std::vector<std::string> TextProcessor::Tokenize(Side, absl::string_view text) const {
  std::string storage;
  return SplitTokens(Normalize(text, storage));
}

std::vector<std::string> TextProcessor::TokenizeForScoring(Side side,
                                                           absl::string_view text) const {
  return Tokenize(side, text);
}

void TextProcessor::AppendForScoring(Side, absl::string_view text, TokenBatch& batch) const {
  if (!IsPlainlyNormalized(text)) text = batch.storage.emplace_front(Normalize(text));
  AppendTokens(text, batch.tokens);
}

PreparedText TextProcessor::Prepare(absl::string_view text, absl::Span<const Term>) const {
  PreparedText prepared;
  std::vector<std::string> tokens = Tokenize(Side::kSource, text);
  if (!tokens.empty()) prepared.sentences.push_back({std::move(tokens), {}});
  return prepared;
}

FinishedText TextProcessor::Finish(const PreparedText& source,
                                   absl::Span<const TranslatedSentence> translations) const {
  if (translations.empty()) return {};
  const TranslatedSentence& only = translations.front();
  return {Detokenize(only.tokens), source.sentences.front().tokens, only.tokens, only.links};
}

std::string TextProcessor::Detokenize(absl::Span<const std::string> tokens) const {
  return absl::StrJoin(tokens, " ");
}

}  // namespace weft
