#include "server/http/prometheus_text.h"

#include <limits>
#include <vector>

#include "prometheus/metric_family.h"
#include "prometheus/text_serializer.h"

namespace rosenets {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricType;

class MetricList {
 public:
  // Adds a sample to the family of this name, which must be new or the last one.
  ClientMetric& Sample(MetricType type, const std::string& name, const char* help,
                       std::vector<ClientMetric::Label> labels) {
    if (all_.empty() || all_.back().name != "rosenets_" + name)
      all_.push_back({"rosenets_" + name, help, type, {}});
    ClientMetric& sample = all_.back().metric.emplace_back();
    sample.label = std::move(labels);
    return sample;
  }

  void Counter(const std::string& name, const char* help, uint64_t value,
               std::vector<ClientMetric::Label> labels = {}) {
    Sample(MetricType::Counter, name, help, std::move(labels)).counter.value =
        static_cast<double>(value);
  }

  template <typename Number>
  void Gauge(const std::string& name, const char* help, Number value) {
    Sample(MetricType::Gauge, name, help, {}).gauge.value = static_cast<double>(value);
  }

  std::string Text() const { return prometheus::TextSerializer().Serialize(all_); }

 private:
  std::vector<prometheus::MetricFamily> all_;
};

ClientMetric::Histogram HistogramOf(const Metrics::Latencies& latencies) {
  ClientMetric::Histogram histogram;
  for (size_t i = 0; i < latencies.buckets.size(); ++i) {
    histogram.sample_count += latencies.buckets[i];
    const double bound = i < Metrics::kLatencyBounds.size()
                             ? Metrics::kLatencyBounds[i]
                             : std::numeric_limits<double>::infinity();
    histogram.bucket.push_back({histogram.sample_count, bound});
  }
  histogram.sample_sum = static_cast<double>(latencies.nanoseconds) * 1e-9;
  return histogram;
}

void AddCalls(const Metrics& metrics, MetricList& families) {
  std::vector<std::pair<std::vector<ClientMetric::Label>, ClientMetric::Histogram>> series;
  for (size_t rpc = 0; rpc < kRpcs.size(); ++rpc) {
    for (size_t code = 0; code < Metrics::kStatusCodes; ++code) {
      const ClientMetric::Histogram histogram = HistogramOf(metrics.calls[rpc][code]);
      if (histogram.sample_count == 0 && (code != 0 || rpc != Rpc("Recommend").index())) continue;
      series.push_back({{{"method", std::string(kRpcs[rpc].first)},
                         {"status", absl::StatusCodeToString(static_cast<absl::StatusCode>(code))}},
                        histogram});
    }
  }
  for (const auto& [labels, histogram] : series)
    families.Counter("calls_total", "Finished calls.", histogram.sample_count, labels);
  for (const auto& [labels, histogram] : series) {
    families
        .Sample(MetricType::Histogram, "call_duration_seconds",
                "From a handler's start to its finish.", labels)
        .histogram = histogram;
  }
}

void AddOutcomes(const Metrics& metrics, MetricList& families) {
  constexpr std::array kRejections = {"invalid", "too_large", "future_time", "conflict", "expired"};
  const auto outcomes = [&](const char* name, const char* help, const Metrics::Outcomes& counts) {
    families.Counter(name, help, counts.accepted, {{"outcome", "accepted"}});
    families.Counter(name, help, counts.duplicates, {{"outcome", "duplicate"}});
    for (size_t code = 0; code < kRejections.size(); ++code)
      families.Counter(name, help, counts.rejected[code], {{"outcome", kRejections[code]}});
  };
  outcomes("purchases_total", "Purchases received.", metrics.purchases);
  outcomes("events_total", "Events received.", metrics.events);
  constexpr auto kAnswerers =
      std::to_array<std::pair<const char*, const char*>>({{"graph", "mode"},
                                                          {"scorer", "tuned"},
                                                          {"formula", "untuned"},
                                                          {"formula", "page"},
                                                          {"formula", "few_sales"},
                                                          {"kind", "kind"}});  // By AnsweredBy.
  for (size_t i = 0; i < kAnswerers.size(); ++i) {
    families.Counter("lists_total", "Lists made, by what scored them and why.", metrics.lists[i],
                     {{"by", kAnswerers[i].first}, {"reason", kAnswerers[i].second}});
  }
  for (size_t i = 0; i < metrics.experiment_lists.size(); ++i) {
    families.Counter("experiment_lists_total", "Lists made for any experiment, by group.",
                     metrics.experiment_lists[i], {{"group", i == 0 ? "treatment" : "control"}});
  }
  families.Counter("default_answers_total",
                   "Recommend calls answered with the default kind of list.",
                   metrics.default_answers);
  families.Counter("best_seller_answers_total",
                   "Default answers in which no item has a reason from the history.",
                   metrics.best_seller_answers);
}

void AddDeliveries(const Metrics& metrics, MetricList& families) {
  for (const auto& [platform, counts] : metrics.deliveries) {
    for (size_t outcome = 0; outcome < counts.size(); ++outcome) {
      families.Counter("webhook_deliveries_total", "Webhooks received.", counts[outcome],
                       {{"platform", platform}, {"outcome", Metrics::kDeliveryNames[outcome]}});
    }
  }
}

void AddContacts(const Contacts& contacts, MetricList& families) {
  const auto seconds = [](std::optional<absl::Time> time) {
    return absl::ToUnixSeconds(time.value_or(absl::UnixEpoch()));
  };
  families.Gauge("last_sync_timestamp_seconds", "When a sync was last completed, or 0.",
                 seconds(contacts.last_sync()));
  families.Gauge("sync_overdue", "1 if a sync with --every has missed three runs and an hour.",
                 contacts.SyncIsOverdue(absl::Now()));
  families.Gauge("last_webhook_timestamp_seconds", "When a webhook was last taken, or 0.",
                 seconds(contacts.last_webhook));
}

void AddStore(const Store& store, MetricList& families) {
  families.Gauge("orders", "Stored orders that are not cancelled.", store.totals().orders);
  families.Gauge("customers", "Named customers with an order that is not cancelled.",
                 store.totals().named);
  families.Gauge("stored_events", "Stored events.", store.latest().events);
  families.Gauge("graph_products", "Products with a buyer.",
                 Store::View(store).graph().best_sellers().size());
  families.Gauge("graph_edges", "Pairs of products bought in that order.",
                 Store::View(store).graph().edges());
  families.Gauge("graph_lag_seconds",
                 "The age of the oldest acknowledged change that the graph lacks.",
                 std::chrono::duration<double>(store.graph_lag()).count());
  for (const auto& [name, value] : store.database().Figures())
    families.Gauge("rocksdb_" + name, "As RocksDB reports it.", value);
}

void AddTuning(const Node& node, MetricList& families) {
  const Store::View view(*node.store);
  const Scorer* scorer = view.shop().scorer;
  const bool paused = scorer != nullptr && !scorer->HasEnoughSales(view.graph().sales());
  families.Gauge("tuned", "1 while a scorer answers.", scorer != nullptr && !paused);
  families.Gauge("scorer_paused",
                 "1 while the formula answers because recent sales are too few for the scorer.",
                 paused);
  families.Gauge("tuning_blocked", "1 while a tuning is due and cannot run.",
                 !node.tuner->blocked_reason().empty());
  const Stats stats = node.store->latest();
  if (stats.tuning == nullptr) return;
  families.Gauge("tuning_timestamp_seconds", "When the store was last tuned.",
                 absl::ToUnixSeconds(stats.state.tuned_at));
  const Hits total = stats.tuning->total();
  if (total.lists == 0) return;
  for (const auto& [by, hits] : {std::pair("scorer", total.scorer),
                                 {"formula", total.formula},
                                 {"best_sellers", total.best_sellers}}) {
    families
        .Sample(MetricType::Gauge, "tuning_hits",
                "Purchases in a list of ten, as the last tuning measured them.", {{"by", by}})
        .gauge.value = static_cast<double>(hits) / total.lists;
  }
}

void AddGroup(const Node& node, MetricList& families) {
  families.Gauge("log_position", "How far the group's log is applied.", node.store->log_position());
  families.Gauge("log_lag_seconds",
                 "For how long this node has been behind the log, or cut off from it.",
                 std::chrono::duration<double>(node.replica->follower().status().lag).count());
}

}  // namespace

std::string PrometheusText(const Node& node) {
  MetricList families;
  const bool serving = node.read_status().ok();
  families.Gauge("serving_reads", "1 while reads are served.", serving);
  families.Gauge("serving_writes", "1 while writes are taken.", node.write_status().ok());
  AddCalls(node.metrics, families);
  AddOutcomes(node.metrics, families);
  AddDeliveries(node.metrics, families);
  if (serving) AddStore(*node.store, families);
  if (serving) AddContacts(node.contacts(), families);
  if (serving) AddTuning(node, families);
  if (serving && node.replica != nullptr) AddGroup(node, families);
  return families.Text();
}

}  // namespace rosenets
