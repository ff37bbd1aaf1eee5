#include "server/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <sys/resource.h>

#include <map>
#include <mutex>
#include <utility>

#include "base/machine.h"
#include "server/upstream_outcome.h"

namespace weft {

// The series of one method and model.
struct CallSeries {
  prometheus::Histogram& seconds;
  prometheus::Counter& items;
  prometheus::Counter& failed_items;
  prometheus::Counter& words;
  prometheus::Counter& oov_words;
  std::map<absl::StatusCode, prometheus::Counter*> calls;
};

namespace {

using CounterFamily = prometheus::Family<prometheus::Counter>;

double CpuSeconds() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

CounterFamily& AddCounters(prometheus::Registry& registry, const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}

prometheus::Family<prometheus::Gauge>& AddGauges(prometheus::Registry& registry, const char* name,
                                                 const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
}

// The label `model` is empty for the upstream of all models that have none of their own.
void AddUpstreamCounts(const Upstreams& upstreams, prometheus::Registry& registry) {
  for (const auto& [model, upstream] : upstreams.by_model) {
    const prometheus::Labels labels = {{"model", model}};
    const auto count = [&](const char* name, const char* help, uint64_t value) {
      AddCounters(registry, name, help).Add(labels).Increment(value);
    };
    const Upstream::Counts counts = upstream->counts();
    count("weft_upstream_calls_total", "Calls to the upstream, with retries.", counts.calls);
    count("weft_upstream_failed_calls_total", "Those that failed.", counts.failed_calls);
    count("weft_upstream_dropped_calls_total", "Those that nobody waited for any more.",
          counts.dropped_calls);
    count("weft_upstream_cached_sentences_total", "Sentences that the cache answered.",
          counts.cached_sentences);
    AddGauges(registry, "weft_upstream_waiting_sentences", "Sentences waiting for the upstream.")
        .Add(labels)
        .Set(counts.waiting_sentences);
  }
}

}  // namespace

struct Metrics::Families {
  CallSeries& Series(const std::string& method, const std::string& model) {
    const auto key = std::pair(method, model);
    if (const auto found = series.find(key); found != series.end()) return found->second;
    const prometheus::Labels labels = {{"method", method}, {"model", model}};
    const prometheus::Histogram::BucketBoundaries buckets = {
        0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
        0.1,    0.25,    0.5,    1,     2.5,    5,     10,   30,    60};
    CallSeries added{seconds.Add(labels, buckets), items.Add(labels),
                     failed_items.Add(labels),     words.Add(labels),
                     oov_words.Add(labels),        {}};
    return series.emplace(key, std::move(added)).first->second;
  }

  prometheus::Registry registry;
  CounterFamily& calls =
      AddCounters(registry, "weft_calls_total", "Requests answered; each of a stream counts.");
  prometheus::Family<prometheus::Histogram>& seconds =
      prometheus::BuildHistogram()
          .Name("weft_call_duration_seconds")
          .Help("From a request's arrival to its response, for those that succeeded.")
          .Register(registry);
  CounterFamily& items = AddCounters(registry, "weft_items_total", "Texts, lists and queries.");
  CounterFamily& failed_items =
      AddCounters(registry, "weft_failed_items_total", "Items that failed alone.");
  CounterFamily& words = AddCounters(registry, "weft_words_total", "Tokens translated or scored.");
  CounterFamily& oov_words =
      AddCounters(registry, "weft_oov_words_total", "Tokens outside the model's vocabulary.");
  CounterFamily& upstream_texts = AddCounters(registry, "weft_upstream_texts_total",
                                              "Texts, by what became of them at the upstream.");
  CounterFamily& reloads = AddCounters(registry, "weft_reloads_total", "Reloads, by result.");
  prometheus::Counter& good_reloads = reloads.Add({{"result", "ok"}});
  prometheus::Counter& failed_reloads = reloads.Add({{"result", "failed"}});

  std::mutex mutex;
  std::map<std::pair<std::string, std::string>, CallSeries> series;
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::CountCall(const std::string& method, const std::string& model, absl::StatusCode code,
                        double seconds, const Usage& usage) {
  const std::lock_guard lock(families_->mutex);
  CallSeries& series = families_->Series(method, model);
  prometheus::Counter*& calls = series.calls[code];
  if (calls == nullptr) {
    calls = &families_->calls.Add(
        {{"method", method}, {"model", model}, {"code", absl::StatusCodeToString(code)}});
  }
  calls->Increment();
  if (code != absl::StatusCode::kOk) return;
  series.seconds.Observe(seconds);
  series.items.Increment(usage.items);
  series.failed_items.Increment(usage.failed_items);
  series.words.Increment(usage.words);
  series.oov_words.Increment(usage.oov_words);
  for (const auto& [outcome, texts] : usage.upstream_outcomes) {
    families_->upstream_texts.Add({{"model", model}, {"outcome", OutcomeName(ToWire(outcome))}})
        .Increment(texts);
  }
}

void Metrics::CountReload(bool succeeded) {
  (succeeded ? families_->good_reloads : families_->failed_reloads).Increment();
}

std::string Metrics::Render(const Snapshot& now) const {
  prometheus::Registry current;
  const auto gauge = [&](const char* name, const char* help, double value) {
    AddGauges(current, name, help).Add({}).Set(value);
  };
  gauge("weft_queue_depth", "Calls waiting for a worker.", now.load.waiting);
  gauge("weft_queue_bytes", "Memory counted against max-queue-bytes.", now.queue_bytes);
  gauge("weft_busy_workers", "Workers at work.", now.load.busy);
  gauge("weft_workers", "Worker threads.", now.workers);
  gauge("weft_open_streams", "Open streams.", now.open_streams);
  gauge("process_resident_memory_bytes", "Resident memory, with mapped models.",
        ReadResidentBytes().all);
  AddCounters(current, "process_cpu_seconds_total", "User and system time.")
      .Add({})
      .Increment(CpuSeconds());
  auto& models = AddGauges(current, "weft_model_info", "1 for each model version being served.");
  for (const ModelHandle& model : now.models) {
    models.Add({{"model", model->name}, {"version", model->version}}).Set(1);
  }
  AddUpstreamCounts(*now.upstreams, current);
  auto& rates = AddGauges(current, "weft_oov_rate", "OOV words over words, since the start.");
  {
    const std::lock_guard lock(families_->mutex);
    for (const auto& [key, series] : families_->series) {
      if (series.words.Value() == 0) continue;
      rates.Add({{"method", key.first}, {"model", key.second}})
          .Set(series.oov_words.Value() / series.words.Value());
    }
  }
  const prometheus::TextSerializer serializer;
  return serializer.Serialize(families_->registry.Collect()) +
         serializer.Serialize(current.Collect());
}

}  // namespace weft
