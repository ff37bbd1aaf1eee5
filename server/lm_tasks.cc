// QueryLm and PredictNext.

#include "server/batch_task.h"

namespace weft {
namespace {

template <typename Request>
LmOptions LmOptionsFromWire(const Request& request, const Limits& limits, const StopToken& stop) {
  LmOptions options;
  options.stop = stop;
  options.max_sentence_tokens = limits.lm_tokens.value;
  options.limit_name = limits.lm_tokens.name;
  options.lm = request.lm();
  options.begin_sentence = !request.has_begin_sentence() || request.begin_sentence();
  return options;
}

void LmResultToWire(LmResult& result, v1::QueryLmResult& wire) {
  wire.set_log10(result.log10);
  wire.set_oov_log10(result.oov_log10);
  wire.set_perplexity(result.perplexity);
  wire.set_token_count(result.token_count);
  wire.set_oov_count(result.oov_count);
  for (LmToken& token : result.tokens) {
    v1::LmToken* added = wire.add_tokens();
    added->set_word(WireText(std::move(token.word)));
    added->set_log10(token.log10);
    added->set_ngram_length(token.ngram_length);
    added->set_oov(token.oov);
    if (!token.word_class.empty()) added->set_word_class(WireText(std::move(token.word_class)));
  }
}

class QueryLmTask final : public BatchTask<v1::QueryLmRequest, v1::QueryLmResponse> {
  // A piece is long enough for the LM to overlap its memory reads, and takes about a millisecond.
  static constexpr size_t kPieceBytes = 32 << 10;
  static constexpr size_t kQuickBytes = 1 << 10;
  static constexpr size_t kBytesPerQuery = 16;

  int Items() const override { return request_.queries_size(); }

  absl::Status ReadOptions(const StopToken& stop) override {
    options_ = LmOptionsFromWire(request_, limits(), stop);
    options_.end_sentence = !request_.has_end_sentence() || request_.end_sentence();
    options_.want_tokens = !request_.totals_only();
    return model().Check(options_);
  }

  Plan Divide() override {
    size_t bytes = 0;
    for (int item = 0; item < Items(); ++item) {
      if (item == 0 || bytes >= kPieceBytes) {
        starts_.push_back(item);
        bytes = 0;
      }
      const v1::LmQuery& query = request_.queries(item);
      bytes += kBytesPerQuery + query.text().size() + query.context().size();
    }
    const size_t pieces = starts_.size();
    starts_.push_back(Items());
    return {pieces, pieces == 1 && bytes <= kQuickBytes};
  }

  absl::StatusOr<Usage> Run(size_t piece) override {
    Usage usage;
    std::vector<LmQuery> queries;
    std::vector<int> items;
    for (int item = starts_[piece]; item < starts_[piece + 1]; ++item) {
      const v1::LmQuery& query = request_.queries(item);
      absl::Status size = CheckSize(query.text());
      size.Update(CheckSize(query.context()));
      if (size.ok()) {
        queries.push_back({query.text(), query.context()});
        items.push_back(item);
      } else {
        WEFT_RETURN_IF_ERROR(Conclude(item, size, usage));
      }
    }
    std::vector<absl::StatusOr<LmResult>> results = model().QueryLm(queries, options_);
    for (size_t i = 0; i < results.size(); ++i) {
      if (results[i].ok()) {
        usage.words += results[i]->token_count - (options_.end_sentence ? 1 : 0);
        usage.oov_words += results[i]->oov_count;
        LmResultToWire(*results[i], *response_.mutable_results(items[i]));
      }
      WEFT_RETURN_IF_ERROR(Conclude(items[i], results[i].status(), usage));
    }
    return usage;
  }

  LmOptions options_;
  std::vector<int> starts_;  // Each piece's first item, then the end.
};

class PredictNextTask final : public ItemwiseTask<v1::PredictNextRequest, v1::PredictNextResponse> {
  static constexpr int kDefaultCount = 10;

  int Items() const override { return request_.contexts_size(); }

  absl::Status ReadOptions(const StopToken& stop) override {
    WEFT_RETURN_IF_ERROR(CheckCount("count", request_.count(), limits().nbest));
    options_ = LmOptionsFromWire(request_, limits(), stop);
    return model().Check(options_);
  }

  absl::Status Answer(int item, Usage& /*usage*/) override {
    const std::string& context = request_.contexts(item);
    WEFT_RETURN_IF_ERROR(CheckSize(context));
    const int count = request_.count() == 0 ? kDefaultCount : request_.count();
    WEFT_ASSIGN_OR_RETURN(auto predictions, model().PredictNext(context, count, options_));
    for (Prediction& prediction : predictions) {
      v1::Prediction* added = response_.mutable_results(item)->add_predictions();
      added->set_word(WireText(std::move(prediction.word)));
      added->set_log10(prediction.log10);
      added->set_end_of_sentence(prediction.end_of_sentence);
    }
    return absl::OkStatus();
  }

  LmOptions options_;
};

}  // namespace

std::unique_ptr<Task> NewQueryLmTask() { return std::make_unique<QueryLmTask>(); }
std::unique_ptr<Task> NewPredictNextTask() { return std::make_unique<PredictNextTask>(); }

}  // namespace weft
