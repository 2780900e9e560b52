// What events cost: to store, to count, and in a list.
#include <atomic>
#include <cmath>
#include <set>
#include <thread>

#include "fmt/format.h"

#include "client/client.h"
#include "tests/bench/measure.h"
#include "tests/harness/batches.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

constexpr int kVisitors = 1'000'000;
constexpr int kViewsOfVisitor = 10;
constexpr int kViewedProducts = 100'000;

// Each batch has one view of each of its visitors. A visit stays near its first product, and
// popular ones are seen most.
v1::RecordEventsRequest ViewsOfRound(const std::vector<std::string>& products, int first_visitor,
                                     int count, int round) {
  v1::RecordEventsRequest batch;
  for (int visitor = first_visitor; visitor < first_visitor + count; ++visitor) {
    const double fraction = static_cast<double>(Mix(visitor, 1) >> 11) * 0x1p-53;
    const auto centre = static_cast<size_t>(fraction * fraction * kViewedProducts);
    v1::Event& event = *batch.add_events();
    event.set_visitor_id(fmt::format("{:032x}", Mix(visitor, 2)));
    event.set_product_id(products[(centre + Mix(visitor, round + 3) % 200) % products.size()]);
  }
  return batch;
}

// Two senders take turns, as two of a shop's workers would.
void SendAllViews(const std::vector<std::string>& products, const std::string& address) {
  constexpr int kBatch = 1'000;
  std::atomic<int> next = 0;
  const auto send = [&] {
    Client client({.servers = {address}});
    for (int index = next++; index < kVisitors * kViewsOfVisitor / kBatch; index = next++)
      Must(client.RecordEvents(ViewsOfRound(products, index / kViewsOfVisitor * kBatch, kBatch,
                                            index % kViewsOfVisitor)));
  };
  const std::jthread other(send);
  send();
}

double MedianWrite(Client& client, const std::string& name) {
  std::vector<double> seconds;
  for (int i = 0; i < 200; ++i) {
    const auto order =
        BatchOf({{name + std::to_string(i), "writer" + std::to_string(i), {}, {{"extra-1"}}}});
    seconds.push_back(SecondsFor([&] { Must(client.RecordPurchases(order)); }));
    absl::SleepFor(absl::Milliseconds(5));
  }
  return Median(seconds);
}

// The same products are one customer's purchases and one visitor's views.
void MeasureViewLists(const Sequences& shop, ServerProcess& server, EventFigures& figures) {
  Client client({.servers = {server.address()}});
  std::array<v1::BatchRecommendRequest, 2> batches;
  for (const auto& sequence : shop) {
    if (sequence.size() < 20 || batches[0].requests_size() == 1'000) continue;
    const std::string id = "bench-" + std::to_string(batches[0].requests_size());
    Order order{"1", id};
    std::vector<Event> events;
    for (size_t i = 0; i < 20; ++i) {
      order.lines.push_back({sequence[i]});
      events.push_back({id, sequence[i]});
    }
    Must(client.RecordPurchases(BatchOf({order})));
    Must(client.RecordEvents(BatchOfEvents(events)));
    batches[0].add_requests()->set_visitor_id(id);
    batches[1].add_requests()->set_customer_id(id);
  }
  for (double cpu = 1; cpu > 0.1;) {  // Waits for the counting to end.
    const double before = server.CpuSeconds();
    absl::SleepFor(absl::Seconds(15));
    cpu = server.CpuSeconds() - before;
  }
  std::array<std::vector<double>, 2> seconds;
  for (int round = 0; round < 14; ++round) {
    const double before = server.CpuSeconds();
    double lists = 0;
    for (int i = 0; i < 8; ++i)
      lists += Must(client.BatchRecommend(batches[round % 2])).responses_size();
    seconds[round % 2].push_back((server.CpuSeconds() - before) / lists);
  }
  figures.views_cpu = Median(seconds[0]);
  figures.purchases_cpu = Median(seconds[1]);
}

}  // namespace

EventFigures MeasureEvents(const Sequences& shop) {
  const Scratch scratch;
  ServerProcess server(scratch / "store");
  std::set<std::string> sold;
  for (const auto& sequence : shop) sold.insert(sequence.begin(), sequence.end());
  std::vector<std::string> products(sold.begin(), sold.end());
  while (products.size() < kViewedProducts)
    products.push_back("extra-" + std::to_string(products.size()));
  WriteSequences(shop, scratch / "shop.txt");
  MustRun({"import", scratch / "shop.txt"}, server.address());
  MustRun({"catalog", scratch.Write("catalog.csv",
                                    fmt::format("sku,stock\n{},1\n", fmt::join(products, ",1\n")))},
          server.address());
  Client client({.servers = {server.address()}});
  Must(client.Tune());
  EventFigures figures{.idle_write = MedianWrite(client, "idle")};
  const double before = server.Memory("VmRSS");

  std::jthread writer([&] { figures.flooded_write = MedianWrite(client, "flooded"); });
  figures.events_per_second =
      kVisitors * kViewsOfVisitor / SecondsFor([&] { SendAllViews(products, server.address()); });
  writer.join();

  constexpr int kSeconds = 45;
  absl::SleepFor(absl::Seconds(10));  // For compactions.
  const double cpu = server.CpuSeconds();
  for (int tenth = 0; tenth < 10 * kSeconds; ++tenth) {
    Must(client.RecordEvents(ViewsOfRound(products, tenth, 1, kViewsOfVisitor)));
    figures.bytes = std::max(figures.bytes, server.Memory("VmRSS") - before);
    absl::SleepFor(absl::Milliseconds(100));
  }
  figures.counting_cores = (server.CpuSeconds() - cpu) / kSeconds;
  MeasureViewLists(shop, server, figures);
  return figures;
}

}  // namespace rosenets
