#include "model/pair_aligner.h"
#include "server/batch_task.h"

namespace weft {
namespace {

void TokensToWire(AlignedText& text, Repeated<std::string>* tokens, Repeated<v1::TextSpan>* spans) {
  for (std::string& token : text.tokens) tokens->Add(WireText(std::move(token)));
  for (const auto& span : text.spans) {
    v1::TextSpan* added = spans->Add();
    added->set_begin(span.begin);
    added->set_end(span.end);
  }
}

class AlignTask final : public ItemwiseTask<v1::AlignRequest, v1::AlignResponse> {
  int Items() const override { return request_.pairs_size(); }

  absl::Status ReadOptions(const StopToken& stop) override {
    options_.stop = stop;
    options_.max_sentence_tokens = limits().sentence_tokens.value;
    return CheckCanAlign(model());
  }

  absl::Status Answer(int item, Usage& usage) override {
    const v1::SentencePair& pair = request_.pairs(item);
    WEFT_RETURN_IF_ERROR(CheckSize(pair.source()));
    WEFT_RETURN_IF_ERROR(CheckSize(pair.target()));
    WEFT_ASSIGN_OR_RETURN(AlignedPair aligned,
                          AlignPair(model(), pair.source(), pair.target(), options_));
    usage.words = aligned.source.tokens.size() + aligned.target.tokens.size();
    usage.oov_words = aligned.source.unknown_tokens + aligned.target.unknown_tokens;
    v1::AlignResult& wire = *response_.mutable_results(item);
    TokensToWire(aligned.source, wire.mutable_source_tokens(), wire.mutable_source_spans());
    TokensToWire(aligned.target, wire.mutable_target_tokens(), wire.mutable_target_spans());
    for (const Link link : aligned.links) {
      v1::Link* added = wire.add_links();
      added->set_source(link.source);
      added->set_target(link.target);
    }
    return absl::OkStatus();
  }

  CallOptions options_;
};

}  // namespace

std::unique_ptr<Task> NewAlignTask() { return std::make_unique<AlignTask>(); }

}  // namespace weft
