// The counters behind /metrics and the console.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <map>
#include <string>

#include "absl/status/status.h"

#include "server/node/experiment_watch.h"
#include "server/node/rpcs.h"
#include "storage/store/command.h"

namespace rosenets {

// Plain atomics, since prometheus-cpp's histograms would put a lock on the path of every read.
struct Metrics {
  using Counter = std::atomic<uint64_t>;

  static constexpr size_t kStatusCodes = 17;
  static constexpr auto kLatencyBounds =
      std::to_array<double>({10e-6, 25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 5e-3, 10e-3,
                             25e-3, 100e-3, 0.5, 2.5, 10});

  struct Latencies {
    std::array<Counter, kLatencyBounds.size() + 1> buckets;  // Not cumulative.
    Counter nanoseconds;
  };

  // The outcome of one webhook delivery.
  enum Delivery : uint8_t { kStored, kIgnored, kUnsigned, kBadSignature, kInvalid, kUnavailable };
  static constexpr std::array kDeliveryNames = {"stored",        "ignored", "unsigned",
                                                "bad_signature", "invalid", "unavailable"};
  using Deliveries = std::array<Counter, kDeliveryNames.size()>;

  void CountCall(Rpc rpc, absl::StatusCode code, std::chrono::nanoseconds took) {
    Latencies& latencies = calls[rpc.index()][static_cast<size_t>(code) % kStatusCodes];
    const double seconds = std::chrono::duration<double>(took).count();
    size_t bucket = 0;
    while (bucket < kLatencyBounds.size() && seconds > kLatencyBounds[bucket]) ++bucket;
    ++latencies.buckets[bucket];
    latencies.nanoseconds += took.count();
  }

  // Of purchases, or of events.
  struct Outcomes {
    void Count(const Receipt& receipt) {
      accepted += receipt.accepted;
      duplicates += receipt.duplicates;
      for (const auto& [index, rejection] : receipt.rejections)
        ++rejected[static_cast<size_t>(rejection.code)];
    }

    Counter accepted;
    Counter duplicates;
    std::array<Counter, 5> rejected;  // By Rejection::Code.
  };

  std::array<std::array<Latencies, kStatusCodes>, kRpcs.size()> calls;
  Outcomes purchases;
  Outcomes events;
  std::array<Counter, 6> lists;             // By AnsweredBy.
  Counter default_answers;                  // Recommend calls for the default kind of list.
  Counter best_seller_answers;              // Those of them in which no item has a reason.
  std::array<Counter, 2> experiment_lists;  // For the treatment group, and for the control group.
  ExperimentWatch experiments;
  // Webhook deliveries by platform. The keys are set before the HTTP port opens.
  std::map<std::string, Deliveries> deliveries;
  std::atomic<int64_t> last_webhook = 0;  // In seconds since 1970. Zero if none was taken yet.
};

}  // namespace rosenets
