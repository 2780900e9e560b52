// The measurements behind docs/performance.md. Each starts its own servers, on the loopback.
#pragma once

#include <chrono>
#include <functional>

#include "tests/bench/shops.h"

namespace rosenets {

inline double SecondsFor(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct RedisFigures {
  double purchases_per_second;
  double read_cpu;  // Seconds of the server's CPU for each.
  double pairs;
  double bytes_per_pair;
};
RedisFigures MeasureRedis(const Sequences& shop);

struct ServerFigures {
  double imported_per_second;  // Purchases, until stats reflects them.
  double restart_seconds;
  double read_cpu;
  double empty_call_cpu;  // Of a bare callback server, in turns with read_cpu.
  double bytes;           // Resident, above an empty server's.
  double disk_bytes;
  double edges;
  double idle_p99;  // Microseconds, at 2,000 reads a second,
  double busy_p99;  // and with 10,000 purchases a second as well.
};
// The empty call and the p99s are measured only `with_latency`.
std::vector<ServerFigures> MeasureServers(const std::vector<Sequences>& shops, bool with_latency);

// Purchases a second, each an order of its own, sent in batches as they might come in.
double MeasureStreaming(const Sequences& shop);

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
