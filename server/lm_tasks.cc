// QueryLm and PredictNext.

#include <numeric>

#include "io/normalize.h"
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

// The first test is much the faster, and nearly all text passes it.
bool IsUtf8Text(absl::string_view text) { return IsPlainlyNormalized(text) || IsValidUtf8(text); }

void AppendLine(const std::string& text, std::string& lines) {
  if (!text.empty()) IsUtf8Text(text) ? lines += text : lines += WireText(text);
  lines += '\n';
}

void PackLmResults(std::vector<absl::StatusOr<LmResult>>& results, v1::LmResultRun& wire) {
  // A list that outgrows its room leaves the old room unused in the arena.
  size_t tokens = 0;
  for (const auto& result : results) tokens += result.ok() ? result->tokens.size() : 0;
  const auto reserve = [](size_t size, auto*... lists) { (lists->Reserve(size), ...); };
  reserve(results.size(), wire.mutable_log10(), wire.mutable_token_count(),
          wire.mutable_oov_count(), wire.mutable_oov_log10(), wire.mutable_perplexity());
  reserve(tokens, wire.mutable_token_log10(), wire.mutable_token_ngram_length(),
          wire.mutable_token_oov());
  std::string& words = *wire.mutable_token_words();
  std::string& classes = *wire.mutable_token_word_classes();
  for (absl::StatusOr<LmResult>& result : results) {
    if (!result.ok()) {
      ErrorToWire(result.status(), (*wire.mutable_errors())[wire.log10_size()]);
      result = LmResult();
    }
    wire.add_log10(result->log10);
    wire.add_token_count(result->token_count);
    wire.add_oov_count(result->oov_count);
    wire.add_oov_log10(result->oov_log10);
    wire.add_perplexity(result->perplexity);
    for (const LmToken& token : result->tokens) {
      AppendLine(token.word, words);
      wire.add_token_log10(token.log10);
      wire.add_token_ngram_length(token.ngram_length);
      wire.add_token_oov(token.oov);
      AppendLine(token.word_class, classes);
    }
  }
}

class QueryLmTask final : public BatchTask<v1::QueryLmRequest, v1::QueryLmResponse> {
  // A piece is long enough for the LM to overlap its memory reads, and takes about a millisecond.
  static constexpr size_t kPieceBytes = 128 << 10;
  static constexpr size_t kPieceBytesWithTokens = 32 << 10;
  static constexpr size_t kQuickBytes = 1 << 10;
  static constexpr size_t kBytesPerQuery = 16;

  struct Place {
    int item = 0;
    size_t byte = 0;  // Where a packed query starts.
  };

  bool Packed() const override { return request_.has_packed_queries(); }

  int Items() const override {
    return Packed() ? request_.packed_queries().text_sizes_size() : request_.queries_size();
  }

  absl::Status ReadOptions(const StopToken& stop) override {
    if (Packed()) WEFT_RETURN_IF_ERROR(CheckPacking());
    options_ = LmOptionsFromWire(request_, limits(), stop);
    options_.end_sentence = !request_.has_end_sentence() || request_.end_sentence();
    options_.want_tokens = !request_.totals_only();
    return model().Check(options_);
  }

  absl::Status CheckPacking() const {
    const v1::PackedLmQueries& packed = request_.packed_queries();
    if (request_.queries_size() > 0) {
      return absl::InvalidArgumentError("give queries or packed_queries, not both");
    }
    if (packed.context_sizes_size() != 0 && packed.context_sizes_size() != Items()) {
      return absl::InvalidArgumentError("context_sizes must be empty, or have one for each text");
    }
    const auto sum = [](const auto& sizes) {
      return std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
    };
    const uint64_t bytes = sum(packed.text_sizes()) + sum(packed.context_sizes());
    if (bytes == packed.data().size()) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat("the sizes of packed_queries add up to ", bytes,
                                                   ", but its data has ", packed.data().size()));
  }

  // Gives the query at `place`, and moves that on.
  LmQuery Take(Place& place) const {
    const int item = place.item++;
    if (!Packed()) return {request_.queries(item).text(), request_.queries(item).context()};
    const v1::PackedLmQueries& packed = request_.packed_queries();
    const auto take = [&](size_t size) {
      return absl::string_view(packed.data())
          .substr(std::exchange(place.byte, place.byte + size), size);
    };
    const absl::string_view context =
        take(packed.context_sizes().empty() ? 0 : packed.context_sizes(item));
    return {take(packed.text_sizes(item)), context};
  }

  Plan Divide() override {
    const size_t piece_bytes = options_.want_tokens ? kPieceBytesWithTokens : kPieceBytes;
    size_t bytes = 0;
    Place place;
    while (place.item < Items()) {
      if (place.item == 0 || bytes >= piece_bytes) {
        starts_.push_back(place);
        if (Packed()) response_.mutable_packed_results()->add_runs();
        bytes = 0;
      }
      const LmQuery query = Take(place);
      bytes += kBytesPerQuery + query.text.size() + query.context.size();
    }
    const size_t pieces = starts_.size();
    starts_.push_back(place);
    return {pieces, pieces == 1 && bytes <= kQuickBytes};
  }

  absl::Status CheckText(absl::string_view text) const {
    if (text.empty()) return absl::OkStatus();
    WEFT_RETURN_IF_ERROR(CheckSize(text));
    if (!Packed() || IsUtf8Text(text)) return absl::OkStatus();
    return absl::InvalidArgumentError("the query is not valid UTF-8");
  }

  std::vector<absl::StatusOr<LmResult>> Score(size_t piece) const {
    std::vector<LmQuery> queries;
    std::vector<std::pair<size_t, absl::Status>> refused;
    for (Place place = starts_[piece]; place.item < starts_[piece + 1].item;) {
      LmQuery& query = queries.emplace_back(Take(place));
      absl::Status status = CheckText(query.text);
      status.Update(CheckText(query.context));
      if (status.ok()) continue;
      query = {};
      refused.emplace_back(queries.size() - 1, std::move(status));
    }
    std::vector<absl::StatusOr<LmResult>> results = model().QueryLm(queries, options_);
    for (auto& [index, status] : refused) results[index] = std::move(status);
    return results;
  }

  absl::StatusOr<Usage> Run(size_t piece) override {
    Usage usage;
    std::vector<absl::StatusOr<LmResult>> results = Score(piece);
    for (const absl::StatusOr<LmResult>& result : results) {
      if (EndsCall(result.status())) return result.status();
      if (!result.ok()) continue;
      usage.words += result->token_count - (options_.end_sentence ? 1 : 0);
      usage.oov_words += result->oov_count;
    }
    if (Packed()) {
      v1::LmResultRun& wire =
          *response_.mutable_packed_results()->mutable_runs(static_cast<int>(piece));
      PackLmResults(results, wire);
      usage.items = results.size();
      usage.failed_items = wire.errors().size();
      usage.response_bytes = wire.ByteSizeLong();
      return usage;
    }
    int item = starts_[piece].item;
    for (absl::StatusOr<LmResult>& result : results) {
      if (result.ok()) LmResultToWire(*result, *response_.mutable_results(item));
      WEFT_RETURN_IF_ERROR(Conclude(item++, result.status(), usage));
    }
    return usage;
  }

  LmOptions options_;
  std::vector<Place> starts_;  // Of each piece, then the end.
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
