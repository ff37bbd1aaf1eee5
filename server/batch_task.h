#ifndef WEFT_SERVER_BATCH_TASK_H_
#define WEFT_SERVER_BATCH_TASK_H_

#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "base/utf8.h"
#include "base/work_scope.h"
#include "model/model.h"
#include "server/task.h"
#include "weft/v1/weft.pb.h"

// What the tasks have in common.

namespace weft {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

// One string that is not UTF-8 would make the whole response unreadable.
inline std::string WireText(std::string text) {
  return IsValidUtf8(text) ? std::move(text) : EscapeControls(text);
}

inline std::vector<NamedValues> FeaturesFromWire(const Repeated<v1::Feature>& features) {
  std::vector<NamedValues> result;
  result.reserve(features.size());
  for (const v1::Feature& feature : features) {
    result.push_back({feature.name(), {feature.values().begin(), feature.values().end()}});
  }
  return result;
}

inline void FeaturesToWire(const std::vector<NamedValues>& features, Repeated<v1::Feature>* wire) {
  for (const NamedValues& feature : features) {
    v1::Feature* added = wire->Add();
    added->set_name(WireText(feature.name));
    added->mutable_values()->Add(feature.values.begin(), feature.values.end());
  }
}

inline std::vector<Term> GlossaryFromWire(const Repeated<v1::GlossaryTerm>& wire) {
  std::vector<Term> terms;
  terms.reserve(wire.size());
  for (const v1::GlossaryTerm& term : wire)
    terms.push_back({term.source(), term.target(), term.verbatim()});
  return terms;
}

inline void ProblemsToWire(const std::vector<TranslationProblem>& problems,
                           Repeated<v1::Problem>* wire) {
  const auto set = [](ProblemSpan span, v1::TextSpan* to) {
    to->set_begin(span.begin);
    to->set_end(span.end);
  };
  for (const TranslationProblem& problem : problems) {
    v1::Problem* added = wire->Add();
    added->set_kind(static_cast<v1::Problem::Kind>(problem.kind));
    if (!problem.source.empty()) set(problem.source, added->mutable_source_span());
    if (!problem.target.empty()) set(problem.target, added->mutable_target_span());
  }
}

inline void ErrorToWire(const absl::Status& status, v1::ItemError& wire) {
  wire.set_code(static_cast<int>(status.code()));
  wire.set_message(EscapeControls(status.message()));
}

// Whether an item's failure is that of its whole call.
inline bool EndsCall(const absl::Status& status) {
  return absl::IsCancelled(status) || absl::IsDeadlineExceeded(status);
}

// A task whose response has a result for each item of its request.
template <typename Request, typename Response>
class BatchTask : public Task {
 public:
  google::protobuf::Message& request() final { return request_; }
  const google::protobuf::Message& response() const final { return response_; }
  const ServedModel* served_model() const final { return served_.get(); }

  absl::StatusOr<Plan> Prepare(const Registry& registry, const Limits& limits,
                               const StopToken& stop) final {
    limits_ = &limits;
    WEFT_ASSIGN_OR_RETURN(served_, registry.Find(request_.model()));
    if (!request_.model_version().empty() && request_.model_version() != served_->version) {
      return absl::FailedPreconditionError(absl::StrCat("the model ", served_->name,
                                                        " has version ", served_->version, ", not ",
                                                        Quote(request_.model_version())));
    }
    WEFT_RETURN_IF_ERROR(limits.batch.Check("the number of items", Items()));
    WEFT_RETURN_IF_ERROR(ReadOptions(stop));
    response_.set_model(served_->name);
    response_.set_model_version(served_->version);
    if (!Packed()) {
      response_.mutable_results()->Reserve(Items());
      for (int i = Items(); i > 0; --i) response_.add_results();
    }
    return Divide();
  }

 protected:
  virtual int Items() const = 0;
  virtual absl::Status ReadOptions(const StopToken& stop) = 0;
  virtual bool Packed() const { return false; }  // The answer is not in `results`.
  virtual Plan Divide() { return {static_cast<size_t>(Items()), false}; }

  const Model& model() const { return *served_->model; }
  const Limits& limits() const { return *limits_; }

  absl::Status CheckSize(absl::string_view text) const {
    return limits_->text_bytes.Check("the size of a text", text.size());
  }

  // RESOURCE_EXHAUSTED past `limit`, and INVALID_ARGUMENT below zero.
  static absl::Status CheckCount(absl::string_view field, int count, const Limit& limit) {
    if (count >= 0) return limit.Check(field, count);
    return absl::InvalidArgumentError(absl::StrCat(field, " is negative: ", count));
  }

  // Records how an item ended. Gives a failure only if that should end the whole call.
  absl::Status Conclude(int item, const absl::Status& status, Usage& usage) {
    if (EndsCall(status)) return status;
    auto* result = response_.mutable_results(item);
    if (!status.ok()) {
      result->Clear();
      ErrorToWire(status, *result->mutable_error());
      ++usage.failed_items;
    }
    ++usage.items;
    usage.response_bytes += result->ByteSizeLong();
    return absl::OkStatus();
  }

  google::protobuf::Arena arena_;
  Request& request_ = *google::protobuf::Arena::CreateMessage<Request>(&arena_);
  Response& response_ = *google::protobuf::Arena::CreateMessage<Response>(&arena_);

 private:
  ModelHandle served_;
  const Limits* limits_ = nullptr;
};

// A batch task in which each item is a piece.
template <typename Request, typename Response>
class ItemwiseTask : public BatchTask<Request, Response> {
 public:
  absl::StatusOr<Usage> Run(size_t piece) final {
    Usage usage;
    const int item = static_cast<int>(piece);
    const absl::Status status = Interruptible([&] { return Answer(item, usage); });
    WEFT_RETURN_IF_ERROR(this->Conclude(item, status, usage));
    return usage;
  }

 protected:
  // Fills the item's result and counts its words, or fails and counts none.
  virtual absl::Status Answer(int item, Usage& usage) = 0;
};

}  // namespace weft

#endif  // WEFT_SERVER_BATCH_TASK_H_
