// The measurements behind docs/performance.md. Each starts its own servers, on the loopback.
#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <stdexcept>

#include "tests/bench/shops.h"
#include "tests/harness/process.h"

namespace rosenets {

inline double SecondsFor(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Runs a command of the tool against the server, and throws if it fails.
inline void MustRun(const Arguments& command, const std::string& address) {
  const Finished finished = Run(Arguments{kCli} + command + Arguments{"--server", address});
  if (finished.status != 0) throw std::runtime_error(finished.err);
}

inline constexpr int kReadRounds = 15;

inline double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// Seconds of the server's CPU for each read, over a second of them.
double MeasureRead(const Sequences& shop, int round, const Process& server,
                   const std::string& address);

struct RedisFigures {
  double purchases_per_second;
  double pairs;
  double bytes_per_pair;
  std::function<double(int round)> measure_read;  // As MeasureRead. It keeps Redis running.
};
RedisFigures MeasureRedis(const Sequences& shop);

struct ServerFigures {
  double imported_per_second;  // Purchases, until stats reflects them.
  double restart_seconds;
  double read_cpu;
  double empty_call_cpu;  // Of a bare server on one queue, in turns with read_cpu,
  double redis_read_cpu;  // and so are these:
  double json_cpu;        // over HTTP, with as many calls in flight,
  double batched_cpu;     // and for each list of the largest batch.
  double bytes;           // Resident, above an empty server's.
  double disk_bytes;
  double edges;
  double tuning_cpu;
  double tuning_bytes;  // At the peak, above what it held before.
};
// The last four costs of a read are measured only along with `redis`.
std::vector<ServerFigures> MeasureServers(const std::vector<Sequences>& shops,
                                          const RedisFigures* redis);

// In microseconds, at 2,000 reads a second.
struct LatencyFigures {
  double idle_p99;
  double buying_p99;  // With 10,000 purchases a second as well.
  double busy_p99;    // With those, 20,000 events and 100 changes of the catalog.
  double tuning_p99;
};
LatencyFigures MeasureLatency(const Sequences& shop);

// Purchases a second, each an order of its own, sent in batches as they might come in.
double MeasureStreaming(const Sequences& shop, const std::string& address);

struct RetailFigures {
  double read_cpu;
  double pooled_read_cpu;  // With the codes that differ in a last letter as variants.
  double empty_call_cpu;
  double bytes;
  double pooled_bytes;
  double tuning_cpu;
  double tuning_bytes;
};
RetailFigures MeasureRetail(const std::string& file);

struct KindCost {
  std::string what;
  double cpu;  // For each list.
  double default_cpu;
};
std::vector<KindCost> MeasureKinds(const std::string& file);

// All in seconds, on a catalog of 100,000 products.
struct LargeCatalogFigures {
  double similar_cpu;
  double title_and_next_write;
  double two_other_writes;
  double indexing_seconds;
};
LargeCatalogFigures MeasureLargeCatalog();

// With 10 million events of a million visitors, on 100,000 products.
struct EventFigures {
  double events_per_second;
  double bytes;  // Resident at the peak of a recount, above the same server's without events.
  double counting_cores;  // The server's CPU while a few events arrive each second.
  double views_cpu;       // Seconds for each list, with 20 views,
  double purchases_cpu;   // and with 20 purchases.
  double flooded_write;   // The median seconds for an order during a flood of events,
  double idle_write;      // and without one.
};
// The shop's products are among them.
EventFigures MeasureEvents(const Sequences& shop);

// On ten copies of an order file. Times are in seconds.
struct ReportFigures {
  struct Job {
    double seconds;
    double bytes;     // At the peak, above what the server held before.
    double read_p99;  // These two are of the calls made meanwhile.
    double write_p99;
  };

  Job idle;
  Job exporting;
  Job report;           // With an experiment.
  Job distinct_report;  // Where every line has a placement of its own.
  uint64_t distinct_placements;
};
ReportFigures MeasureReport(const std::string& file);

struct TuningCost {
  double cpu;
  double bytes;  // At the peak, above what the server held before.
};
// Imports the order file with these flags, restarts the server, and tunes.
TuningCost MeasureTuning(const std::string& file, const Arguments& flags = {});

struct Footprint {
  uint64_t products;
  uint64_t customers;  // Each guest's order counts as one.
  uint64_t orders;
  uint64_t lines;
  uint64_t edges;
  uint64_t basket_pairs;  // Ordered pairs of products that share an order.
  double bytes;           // Resident, after a restart.
  double tuning_bytes;    // At the peak, above those.
  double disk_bytes;
};
// Imports the order file, restarts the server, and tunes.
Footprint MeasureFootprint(const std::string& file);

struct BasketMemory {
  double pairs;
  double bytes;  // By the allocator's count, in this process.
};
BasketMemory MeasureBasketCounts(const Sequences& shop);

// Seconds for each list, in one process: by the formula, and by a scorer.
std::pair<double, double> MeasureLists(const Sequences& sequences);

struct GroupFigures {
  double replicated_per_second;  // Streamed into one node,
  double single_per_second;      // and, in turns, into a single server.
  double read_cpu;
  double single_read_cpu;
  double log_bytes;      // For each purchase.
  double fill_seconds;   // For a second node to start from the log.
  double write_seconds;  // These three are at 10,000 purchases a second.
  double lag_seconds;
  double lag_p99_seconds;
  std::vector<double> leader_failover_seconds;  // From the kill to the next acknowledgement.
  double node_failover_seconds;
};
GroupFigures MeasureGroup(const Sequences& shop);

// Runs the bare server until the process is killed.
void ServeEmptyCalls();

struct PaperFigures {
  double seconds;  // For each list.
  double scan_seconds;
};
// Throws if the two disagree.
PaperFigures MeasurePaperMode(const Sequences& sequences);

// Prints how close each algorithm comes to the best worst case on small graphs.
void PrintDistanceToOptimum();

}  // namespace rosenets
