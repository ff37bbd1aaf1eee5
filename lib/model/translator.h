#ifndef WEFT_MODEL_TRANSLATOR_H_
#define WEFT_MODEL_TRANSLATOR_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "model/engine_choice.h"
#include "model/model.h"

namespace weft {

// Translates any number of texts with one set of options, which it checks and resolves once.
// Thread-safe and cheap to copy. The model must outlive it.
class Translator {
 public:
  // Fails with what would fail every text: NOT_FOUND for an unknown engine, INVALID_ARGUMENT for a
  // bad setting or weight, and FAILED_PRECONDITION if the model has no engine.
  static absl::StatusOr<Translator> Create(const Model& model, TranslateOptions options);

  // The engine and the set of weights that answer.
  const EngineChoice& choice() const;

  // The sentences that the engine would be given. Those of a plural message are in the branches of
  // the target language.
  absl::StatusOr<PreparedText> Prepare(absl::string_view text, const TextUse& use) const;

  // `hints` need TranslateOptions::with_hints.
  absl::StatusOr<TranslateResult> Translate(absl::string_view text,
                                            absl::Span<const TextHint> hints = {},
                                            const TextUse& use = {}) const;

 private:
  class Impl;

  Translator() = default;

  std::shared_ptr<const Impl> impl_;
};

}  // namespace weft

#endif  // WEFT_MODEL_TRANSLATOR_H_
