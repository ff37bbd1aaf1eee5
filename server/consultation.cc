#include "server/consultation.h"

#include <algorithm>
#include <utility>

#include "base/status.h"
#include "base/work_scope.h"

namespace weft {
namespace {

// Of the time that a call has left, the wait for the upstream may take this much.
constexpr double kShareToWait = 0.7;
// Of its whole time, this much may have passed when the second translation ends.
constexpr double kShareToRevise = 0.9;

StopToken StopAfterShare(const CallContext& call, double share) {
  using Clock = StopToken::Clock;
  if (call.deadline == Clock::time_point::max()) return {call.cancelled, call.deadline};
  const Clock::time_point now = Clock::now();
  return {call.cancelled,
          now + std::chrono::duration_cast<Clock::duration>((call.deadline - now) * share)};
}

}  // namespace

std::unique_ptr<Consultation> Consultation::Create(const Model& model, Upstream& upstream,
                                                   TranslateOptions options, size_t items,
                                                   std::optional<double> skip_confidence,
                                                   const CallContext& call) {
  if (options.input_is_lattice || options.want_lattice) return nullptr;
  options.with_hints = true;
  options.stop = StopAfterShare(call, kShareToRevise);
  absl::StatusOr<Translator> translator = Translator::Create(model, options);
  if (!translator.ok()) return nullptr;
  std::unique_ptr<Consultation> made(
      new Consultation(model, upstream, std::move(options), *std::move(translator), call));
  made->skip_confidence_ = skip_confidence;
  made->questions_.resize(items);
  return made;
}

absl::StatusOr<std::optional<UpstreamOutcome>> Consultation::Consider(size_t item,
                                                                      const std::string& text,
                                                                      const TextUse& use,
                                                                      const Translation& alone) {
  if (alone.from_memory) return UpstreamOutcome::kNotNeeded;
  if (skip_confidence_ && alone.confidence >= *skip_confidence_) return UpstreamOutcome::kConfident;
  if (absl::IsDeadlineExceeded(options_.stop.Check())) return UpstreamOutcome::kTimedOut;
  const absl::StatusOr<PreparedText> prepared = translator_.Prepare(text, use);
  if (absl::IsDeadlineExceeded(prepared.status())) return UpstreamOutcome::kTimedOut;
  WEFT_RETURN_IF_ERROR(prepared.status());
  questions_[item] = TextQuestion(model_, *prepared, options_.use_memory);
  if (!WasAsked(item)) return UpstreamOutcome::kNotNeeded;
  return std::nullopt;
}

bool Consultation::Ask(std::function<void()> ready) {
  if (std::all_of(questions_.begin(), questions_.end(),
                  [](const TextQuestion& question) { return question.size() == 0; })) {
    return false;
  }
  AskAboutTexts(upstream_, model_, questions_, StopAfterShare(call_, kShareToWait),
                [this, ready = std::move(ready)](std::vector<std::vector<UpstreamAnswer>> answers) {
                  answers_ = std::move(answers);
                  ready();
                });
  return true;
}

std::optional<TranslateResult> Consultation::Revise(size_t item, const std::string& text,
                                                    const TextUse& use, std::vector<TextHint> hints,
                                                    UpstreamOutcome& outcome) const {
  const UpstreamHints given = questions_[item].Read(answers_[item]);
  outcome = given.outcome;
  if (given.hints.empty()) return std::nullopt;
  hints.insert(hints.end(), given.hints.begin(), given.hints.end());
  absl::StatusOr<TranslateResult> result = Interruptible([&]() -> absl::StatusOr<TranslateResult> {
    WEFT_RETURN_IF_ERROR(options_.stop.Check());
    return translator_.Translate(text, hints, use);
  });
  if (result.ok()) return *std::move(result);
  outcome = absl::IsResourceExhausted(result.status())  ? UpstreamOutcome::kTooLong
            : absl::IsDeadlineExceeded(result.status()) ? UpstreamOutcome::kTimedOut
                                                        : UpstreamOutcome::kBadAnswer;
  return std::nullopt;
}

}  // namespace weft
