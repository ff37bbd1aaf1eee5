#include <mutex>

#include "engines/common/loaded_parts.h"
#include "model/pair_checker.h"
#include "model/translation_limits.h"
#include "server/batch_task.h"

namespace weft {
namespace {

class CheckTask final : public ItemwiseTask<v1::CheckRequest, v1::CheckResponse> {
  int Items() const override { return request_.pairs_size(); }

  absl::Status ReadOptions(const StopToken& stop) override {
    options_.stop = stop;
    options_.max_sentence_tokens = limits().sentence_tokens.value;
    options_.glossary = GlossaryFromWire(request_.glossary());
    return RequireChecker(model());
  }

  absl::Status Answer(int item, Usage& /*usage*/) override {
    const v1::SentencePair& pair = request_.pairs(item);
    WEFT_RETURN_IF_ERROR(CheckSize(pair.source()));
    WEFT_RETURN_IF_ERROR(CheckSize(pair.target()));
    // A large glossary is real work, which is for a worker to do.
    std::call_once(indexed_, [&] { index_ = IndexGlossary(model().loaded().text, options_); });
    WEFT_RETURN_IF_ERROR(index_.status());
    WEFT_ASSIGN_OR_RETURN(const Verdict verdict,
                          CheckPair(model(), pair.source(), pair.target(), **index_, options_));
    v1::CheckResult& wire = *response_.mutable_results(item);
    wire.set_probability(verdict.probability);
    ProblemsToWire(verdict.problems, wire.mutable_problems());
    return absl::OkStatus();
  }

  TranslateOptions options_;  // For their limits and glossary.
  std::once_flag indexed_;
  absl::StatusOr<std::shared_ptr<const TermIndex>> index_;
};

}  // namespace

std::unique_ptr<Task> NewCheckTask() { return std::make_unique<CheckTask>(); }

}  // namespace weft
