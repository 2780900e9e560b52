// Measures the server beside its peers in one run, and prints the tables of docs/performance.md.
// Arguments choose among the parts.
#include <set>

#include "absl/synchronization/mutex.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "tests/bench/growth.h"
#include "tests/bench/measure.h"
#include "tests/harness/scratch.h"

namespace rosenets {
namespace {

bool all_met = true;

// A floor is the worst ratio that passes. It lies a little beyond those that have been measured.
void PrintRow(std::string_view what, std::string_view ours, std::string_view peer, double ratio,
              double floor, bool at_least) {
  const bool met = at_least ? ratio >= floor : ratio <= floor;
  all_met &= met;
  fmt::print("| {} | {} | {} | {:.{}f} | {} {}{} |\n", what, ours, peer, ratio,
             ratio < 10    ? 2
             : ratio < 100 ? 1
                           : 0,
             at_least ? "≥" : "≤", floor, met ? "" : ", **failed**");
  fflush(stdout);
}

std::string Micros(double seconds) { return fmt::format("{:.1f} µs", seconds * 1e6); }
std::string Duration(double seconds) {
  return seconds < 1e-3 ? Micros(seconds) : fmt::format("{:.1f} ms", seconds * 1e3);
}
std::string Rate(double per_second) {
  return fmt::format("{}/s", fmt::group_digits(static_cast<uint64_t>(per_second)));
}

// These have no floor.
void PrintFigure(std::string_view what, std::string_view ours, std::string_view peer,
                 double ratio) {
  fmt::print("| {} | {} | {} | {:.2f} | |\n", what, ours, peer, ratio);
}

void PrintTuning(std::string_view what, double cpu, double bytes) {
  fmt::print("| {} | {:.1f} s of CPU, {:.0f} MB more | | | |\n", what, cpu, bytes / 1e6);
}

void PrintTuningMemory(std::string_view what, TuningCost cost, double most_megabytes) {
  PrintRow(what, fmt::format("{:.1f} s of CPU, {:.0f} MB more", cost.cpu, cost.bytes / 1e6), "",
           cost.bytes / 1e6, most_megabytes, false);
}

// Each row has its floor at the same place.
void PrintGrowth(const std::vector<Growth>& rows, const std::vector<double>& floors) {
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto& [what, hard, easy_case, easy] = rows[i];
    PrintRow(what, Duration(hard), easy_case + ": " + Duration(easy), hard / easy, floors.at(i),
             false);
  }
}

void CompareCatalogs() {
  PrintGrowth(MeasureCatalogWrites(), {1.7, 1.5, 1.5, 1.7, 1.15});
  PrintGrowth(MeasureFamilies(), {1.15, 1, 1.5, 1.15});
}

void CompareCustomers() { PrintGrowth(MeasureCustomers(), {1.15, 1.15, 1.3}); }

void CompareOnRetail() {
  const std::string file = DataSet("online-retail.csv.gz");
  if (!std::filesystem::exists(file))
    return fmt::print("| Online Retail | not in $ROSENETS_DATA | | | |\n");
  const RetailFigures retail = MeasureRetail(file);
  PrintFigure("Online Retail: a read", Micros(retail.read_cpu),
              "empty call " + Micros(retail.empty_call_cpu),
              retail.empty_call_cpu / retail.read_cpu);
  PrintFigure("with parents: a read", Micros(retail.pooled_read_cpu),
              "without " + Micros(retail.read_cpu), retail.pooled_read_cpu / retail.read_cpu);
  PrintFigure("with parents: memory", fmt::format("{:.0f} MB", retail.pooled_bytes / 1e6),
              fmt::format("without {:.0f} MB", retail.bytes / 1e6),
              retail.pooled_bytes / retail.bytes);
  PrintTuning("Online Retail: tuning", retail.tuning_cpu, retail.tuning_bytes);
}

void CompareEvents(const Sequences& shop) {
  const Scratch scratch;
  const double streamed = MeasureStreaming(shop, ServerProcess(scratch / "store").address());
  const EventFigures events = MeasureEvents(shop);
  PrintRow("durable events, in batches of 1,000", Rate(events.events_per_second),
           "streamed purchases " + Rate(streamed), events.events_per_second / streamed, 1.5, true);
  PrintFigure("an order during that flood", Micros(events.flooded_write),
              "idle " + Micros(events.idle_write), events.flooded_write / events.idle_write);
  PrintRow("a list with 20 views", Micros(events.views_cpu),
           "20 purchases " + Micros(events.purchases_cpu), events.views_cpu / events.purchases_cpu,
           2.1, false);
  PrintRow("10 million events: megabytes", "", "", events.bytes / 1e6, 550, false);
  PrintRow("10 million events: cores that keep the counts fresh", "", "", events.counting_cores,
           0.27, false);
}

void CompareKinds() {
  const LargeCatalogFigures large = MeasureLargeCatalog();
  fmt::print("| 100,000 products: similar | {}; indexed in {:.2f} s | | | |\n",
             Micros(large.similar_cpu), large.indexing_seconds);
  PrintFigure("100,000 products: a new title and the next write",
              Micros(large.title_and_next_write),
              "two stock changes " + Micros(large.two_other_writes),
              large.title_and_next_write / large.two_other_writes);
  const std::string file = DataSet("online-retail.csv.gz");
  if (!std::filesystem::exists(file))
    return fmt::print("| Online Retail | not in $ROSENETS_DATA | | | |\n");
  for (const auto& [what, cpu, default_cpu] : MeasureKinds(file))
    PrintRow(what, Micros(cpu), "default " + Micros(default_cpu), cpu / default_cpu, 1.2, false);
}

void CompareReport() {
  const std::string file = DataSet("online-retail.csv.gz");
  if (!std::filesystem::exists(file))
    return fmt::print("| Online Retail | not in $ROSENETS_DATA | | | |\n");
  const ReportFigures figures = MeasureReport(file);
  const auto print_cost = [&](std::string_view what, const ReportFigures::Job& job) {
    PrintFigure(what, fmt::format("{:.2f} s, {:.0f} MB more", job.seconds, job.bytes / 1e6),
                fmt::format("export {:.2f} s", figures.exporting.seconds),
                job.seconds / figures.exporting.seconds);
  };
  print_cost("10× Online Retail: a report", figures.report);
  print_cost(fmt::format("with {} placements", fmt::group_digits(figures.distinct_placements)),
             figures.distinct_report);
  for (const auto& [what, p99] :
       {std::pair("read p99 during a report", &ReportFigures::Job::read_p99),
        {"write p99 during a report", &ReportFigures::Job::write_p99}}) {
    PrintFigure(what, Micros(figures.report.*p99),
                fmt::format("during an export {}; idle {}", Micros(figures.exporting.*p99),
                            Micros(figures.idle.*p99)),
                figures.report.*p99 / figures.exporting.*p99);
  }
}

void CompareWithPeers(const Sequences& shop) {
  const RedisFigures redis = MeasureRedis(shop);
  const ServerFigures ours = MeasureServers({shop}, &redis)[0];
  const Scratch scratch;
  const double streamed = MeasureStreaming(shop, ServerProcess(scratch / "store").address());
  PrintRow("Recommend, server CPU", Micros(ours.read_cpu), "Redis " + Micros(ours.redis_read_cpu),
           ours.redis_read_cpu / ours.read_cpu, 11, true);
  PrintRow("Recommend, server CPU", Micros(ours.read_cpu),
           "empty call " + Micros(ours.empty_call_cpu), ours.empty_call_cpu / ours.read_cpu, 0.22,
           true);
  PrintRow("each list of a batch", Micros(ours.batched_cpu), "Redis " + Micros(ours.redis_read_cpu),
           ours.redis_read_cpu / ours.batched_cpu, 25, true);
  PrintRow("a read as JSON over HTTP", Micros(ours.json_cpu), "gRPC " + Micros(ours.read_cpu),
           ours.json_cpu / ours.read_cpu, 1.9, false);
  const std::string redis_rate = "Redis " + Rate(redis.purchases_per_second);
  PrintRow("durable import, purchases", Rate(ours.imported_per_second), redis_rate,
           ours.imported_per_second / redis.purchases_per_second, 15, true);
  PrintRow("durable streaming, purchases", Rate(streamed), redis_rate,
           streamed / redis.purchases_per_second, 5.5, true);
  PrintTuning("tuning", ours.tuning_cpu, ours.tuning_bytes);
  const BasketMemory baskets = MeasureBasketCounts(shop);
  const double bytes = ours.bytes - baskets.bytes;
  PrintRow(fmt::format("bytes for each of {:.0f} pairs, without basket counts", redis.pairs),
           fmt::format("{:.0f} MB; all on disk {:.0f} MB", bytes / 1e6, ours.disk_bytes / 1e6),
           fmt::format("Redis {:.0f} a pair", redis.bytes_per_pair), bytes / redis.pairs, 22,
           false);
  PrintFigure(fmt::format("basket counts: bytes for each of {:.0f} pairs", baskets.pairs),
              fmt::format("{:.0f} MB", baskets.bytes / 1e6), "", baskets.bytes / baskets.pairs);
}

void CompareLatencies(const Sequences& shop) {
  const LatencyFigures ours = MeasureLatency(shop);
  PrintRow("read p99 during purchases", Micros(ours.buying_p99 / 1e6),
           "idle " + Micros(ours.idle_p99 / 1e6), ours.buying_p99 / ours.idle_p99, 7, false);
  PrintRow("read p99 during purchases, events and catalog changes", Micros(ours.busy_p99 / 1e6),
           "idle " + Micros(ours.idle_p99 / 1e6), ours.busy_p99 / ours.idle_p99, 17, false);
  PrintRow("read p99 while tuning", Micros(ours.tuning_p99 / 1e6),
           "idle " + Micros(ours.idle_p99 / 1e6), ours.tuning_p99 / ours.idle_p99, 11, false);
}

void CompareInProcess(const Sequences& shop) {
  const auto [untuned, tuned] = MeasureLists(shop);
  PrintRow("a tuned list, in process", Micros(tuned), "untuned " + Micros(untuned), tuned / untuned,
           1.3, false);
  const PaperFigures paper = MeasurePaperMode(shop);
  PrintRow("paper mode", Micros(paper.seconds), "scan " + Micros(paper.scan_seconds),
           paper.scan_seconds / paper.seconds, 1'800, true);
}

void CompareSizes() {
  const std::vector<ServerFigures> both =
      MeasureServers({SyntheticShop(1), SyntheticShop(10)}, /*redis=*/nullptr);
  const ServerFigures& small = both[0];
  const ServerFigures& large = both[1];
  PrintRow("10× shop: a read", Micros(large.read_cpu), "1× " + Micros(small.read_cpu),
           large.read_cpu / small.read_cpu, 1.5, false);
  PrintRow("10× shop: import", Rate(large.imported_per_second),
           "1× " + Rate(small.imported_per_second),
           small.imported_per_second / large.imported_per_second, 1.7, false);
  const auto restart = [](const ServerFigures& shop) {
    return fmt::format("{:.2f} s for {:.1f} M edges", shop.restart_seconds, shop.edges / 1e6);
  };
  PrintRow("10× shop: restart, per edge", restart(large), "1× " + restart(small),
           large.restart_seconds / large.edges / (small.restart_seconds / small.edges), 1.3, false);
  PrintRow("10× shop: memory, per edge", fmt::format("{:.0f} MB", large.bytes / 1e6),
           fmt::format("1× {:.0f} MB", small.bytes / 1e6),
           large.bytes / large.edges / (small.bytes / small.edges), 1, false);
  PrintTuningMemory("10× shop: tuning, MB", {large.tuning_cpu, large.tuning_bytes}, 724);
}

void CompareTunings() {
  const Scratch scratch;
  WriteGrocer(scratch / "orders.csv");
  PrintTuningMemory("a grocer: tuning, MB", MeasureTuning(scratch / "orders.csv"), 250);
  WriteShopWithSharedId(scratch / "orders.csv");
  const double shared = MeasureTuning(scratch / "orders.csv").cpu;
  const double guests = MeasureTuning(scratch / "orders.csv", {"--guest-id", "unknown"}).cpu;
  PrintFigure("tuning with a third of the orders under one id", fmt::format("{:.1f} s", shared),
              fmt::format("as guests {:.1f} s", guests), shared / guests);
}

void PrintFootprints() {
  fmt::print(
      "\n| shop | products | customers | orders | lines | edges | basket pairs | memory, MB | more "
      "while tuning | disk |\n|---|---|---|---|---|---|---|---|---|---|\n");
  const auto print = [](std::string_view name, const std::string& file) {
    if (!std::filesystem::exists(file)) return fmt::print("| {} | not in $ROSENETS_DATA |\n", name);
    const Footprint shop = MeasureFootprint(file);
    fmt::print("| {} | {} | {} | {} | {} | {} | {} | {:.0f} | {:.0f} | {:.0f} |\n", name,
               shop.products, shop.customers, shop.orders, shop.lines, shop.edges,
               shop.basket_pairs, shop.bytes / 1e6, shop.tuning_bytes / 1e6, shop.disk_bytes / 1e6);
    fflush(stdout);
  };
  print("restaurant", DataSet("restaurant.csv.gz"));
  print("Beauty, with times", DataSet("amazon-beauty-timed.csv.gz"));
  print("Online Retail", DataSet("online-retail.csv.gz"));
  print("Games", DataSet("amazon-games-2018.txt"));
  const Scratch scratch;
  WriteGrocer(scratch / "orders.csv");
  print("a grocer", scratch / "orders.csv");
  fmt::print("\n");
}

void CompareWithSingleServer(const Sequences& shop) {
  const GroupFigures group = MeasureGroup(shop);
  PrintRow("group: streaming, purchases", Rate(group.replicated_per_second),
           "single " + Rate(group.single_per_second),
           group.replicated_per_second / group.single_per_second, 0.6, true);
  PrintRow("group: a read", Micros(group.read_cpu), "single " + Micros(group.single_read_cpu),
           group.read_cpu / group.single_read_cpu, 1.15, false);
  fmt::print(
      "\nIn a group, at 10,000 purchases a second, a write takes {:.1f} ms, and another node "
      "answers "
      "with it {:.1f} ms later (p99 {:.1f} ms).\nA write goes through {:.0f} ms after its node is "
      "killed, and {:.1f} s after the NATS leader is.\nThe log takes {:.0f} bytes a purchase, and "
      "a "
      "new node starts from it in {:.1f} s.\n",
      group.write_seconds * 1e3, group.lag_seconds * 1e3, group.lag_p99_seconds * 1e3,
      group.node_failover_seconds * 1e3, fmt::join(group.leader_failover_seconds, ", "),
      group.log_bytes, group.fill_seconds);
}

Sequences GamesOrLookAlike() {
  Sequences shop = ReadSequences(DataSet("amazon-games-2018.txt"));
  if (!shop.empty()) return shop;
  fmt::print("| A synthetic shop | amazon-games-2018.txt is not in $ROSENETS_DATA | | | |\n");
  return SyntheticShop(1);
}

void Compare(const std::set<std::string>& wanted) {
  using Part = std::pair<std::string, void (*)()>;
  const std::vector<Part> parts = {{"peers", [] { CompareWithPeers(GamesOrLookAlike()); }},
                                   {"latency", [] { CompareLatencies(GamesOrLookAlike()); }},
                                   {"paper", [] { CompareInProcess(GamesOrLookAlike()); }},
                                   {"retail", CompareOnRetail},
                                   {"kinds", CompareKinds},
                                   {"events", [] { CompareEvents(GamesOrLookAlike()); }},
                                   {"catalog", CompareCatalogs},
                                   {"customers", CompareCustomers},
                                   {"scale", CompareSizes},
                                   {"tuning", CompareTunings},
                                   {"report", CompareReport},
                                   {"group", [] { CompareWithSingleServer(GamesOrLookAlike()); }},
                                   {"sizing", PrintFootprints},
                                   {"optimum", PrintDistanceToOptimum}};
  for (const std::string& name : wanted) {
    if (std::ranges::count(parts, name, &Part::first) == 0)
      throw std::runtime_error("No such part: " + name);
  }
  fmt::print("| what | RoseNets | against | ratio | floor |\n|---|---|---|---|---|\n");
  for (const auto& [name, run] : parts) {
    if (wanted.empty() || wanted.contains(name)) run();
  }
}

}  // namespace
}  // namespace rosenets

int main(int argc, char** argv) {
  try {
    const std::set<std::string> parts(argv + 1, argv + argc);
    // It would slow the load and the bare server down.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    if (parts.contains("empty-server")) rosenets::ServeEmptyCalls();
    rosenets::Compare(parts);
    return rosenets::all_met ? 0 : 1;
  } catch (const std::exception& error) {
    fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
