#include "server/batch_task.h"

namespace weft {
namespace {

void DescribeModel(const ServedModel& served, v1::ModelDescription& wire) {
  const ModelInfo& info = served.model->info();
  wire.set_name(served.name);
  wire.set_version(served.version);
  wire.set_source_language(WireText(info.text.source_language));
  wire.set_target_language(WireText(info.text.target_language));
  wire.set_tokenized(info.text.tokenized);
  for (const EngineInfo& engine : info.engines) {
    v1::EngineDescription* added = wire.add_engines();
    added->set_name(engine.name);
    FeaturesToWire(engine.weights, added->mutable_weights());
  }
  for (const LmInfo& lm : info.lms) {
    v1::LmDescription* added = wire.add_lms();
    added->set_name(WireText(lm.name));
    added->set_form(lm.form);
    added->set_order(lm.order);
    added->set_vocabulary_size(lm.vocabulary_size);
  }
  for (const FeatureInfo& feature : info.features) {
    v1::FeatureDescription* added = wire.add_features();
    added->set_name(WireText(feature.name));
    added->set_description(WireText(feature.description));
    added->set_by_default(feature.by_default);
  }
  for (const auto& [name, count] : info.counts) (*wire.mutable_counts())[WireText(name)] = count;
  wire.set_size_bytes(info.bytes);
  wire.set_format_version(info.format_version);
}

class ListModelsTask final : public Task {
  google::protobuf::Message& request() override { return request_; }
  const google::protobuf::Message& response() const override { return response_; }
  const ServedModel* served_model() const override { return nullptr; }

  absl::StatusOr<Plan> Prepare(const Registry& registry, const Limits& /*limits*/,
                               const StopToken& /*stop*/) override {
    if (request_.model().empty()) {
      models_ = registry.All();
    } else {
      WEFT_ASSIGN_OR_RETURN(ModelHandle model, registry.Find(request_.model()));
      models_.push_back(std::move(model));
    }
    return Plan{1, true};
  }

  absl::StatusOr<Usage> Run(size_t /*piece*/) override {
    for (const ModelHandle& model : models_) DescribeModel(*model, *response_.add_models());
    return Usage();
  }

  v1::ListModelsRequest request_;
  v1::ListModelsResponse response_;
  std::vector<ModelHandle> models_;
};

}  // namespace

std::unique_ptr<Task> NewListModelsTask() { return std::make_unique<ListModelsTask>(); }

}  // namespace weft
