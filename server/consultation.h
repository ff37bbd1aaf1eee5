#ifndef WEFT_SERVER_CONSULTATION_H_
#define WEFT_SERVER_CONSULTATION_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/translator.h"
#include "server/task.h"
#include "upstream/text_question.h"

namespace weft {

// What one Translate request asks of its upstream. Weft first translates each text alone, so it has
// an answer to give whatever the upstream does. The texts that the upstream then answers are
// translated again, with those answers as hints. Different items may be handled at the same time.
class Consultation {
 public:
  // Null if these options take no hints. The model and the upstream must outlive it.
  static std::unique_ptr<Consultation> Create(const Model& model, Upstream& upstream,
                                              TranslateOptions options, size_t items,
                                              std::optional<double> skip_confidence,
                                              const CallContext& call);

  // The engine and the set of weights of the second translation.
  const EngineChoice& choice() const { return translator_.choice(); }

  // Given Weft's own translation, notes what to ask about a text, or gives the reason not to ask.
  absl::StatusOr<std::optional<UpstreamOutcome>> Consider(size_t item, const std::string& text,
                                                          const TextUse& use,
                                                          const Translation& alone);

  // Asks about all the texts, and calls `ready` when the wait is over. Gives false, and does
  // nothing, if there is nothing to ask.
  bool Ask(std::function<void()> ready);

  bool WasAsked(size_t item) const { return questions_[item].size() > 0; }

  // The text's translation with the upstream's answers after the caller's own `hints`, or nothing
  // if Weft's first translation stands.
  std::optional<TranslateResult> Revise(size_t item, const std::string& text, const TextUse& use,
                                        std::vector<TextHint> hints,
                                        UpstreamOutcome& outcome) const;

 private:
  Consultation(const Model& model, Upstream& upstream, TranslateOptions options,
               Translator translator, const CallContext& call)
      : model_(model),
        upstream_(upstream),
        options_(std::move(options)),
        translator_(std::move(translator)),
        call_(call) {}

  const Model& model_;
  Upstream& upstream_;
  const TranslateOptions options_;
  const Translator translator_;
  const CallContext call_;
  std::optional<double> skip_confidence_;
  std::vector<TextQuestion> questions_;
  std::vector<std::vector<UpstreamAnswer>> answers_;
};

}  // namespace weft

#endif  // WEFT_SERVER_CONSULTATION_H_
