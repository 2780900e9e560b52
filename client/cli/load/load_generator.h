// Generates read and write load on a server, and measures its latency.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

#include "client/client.h"

namespace rosenets::cli {

struct ReadLoad {
  std::string method = "/rosenets.v1.RecommenderService/Recommend";
  std::vector<std::string> requests;  // Serialised; sent in turn, over and over.
  // Calls per second. They are sent on a fixed schedule whatever the server does, and each latency
  // is measured from when the call was due. Zero keeps `concurrency` calls in flight instead.
  double rate = 0;
  int concurrency = 32;
  absl::Duration duration = absl::Seconds(5);
};

struct LoadResult {
  // Returns a percentile of the successful calls' latencies, in microseconds.
  double Percentile(double share) const;
  double per_second() const { return static_cast<double>(latencies.size()) / seconds; }

  std::vector<float> latencies;  // Ascending.
  uint64_t errors = 0;
  std::string first_error;
  double seconds = 0;
};

LoadResult RunReads(Client& client, const ReadLoad& load);

// Streams `next()` at `rate` purchases a second, in a hundred batches a second, until `stop` is
// set. Returns how many were accepted.
absl::StatusOr<uint64_t> RunWrites(Client& client, double rate,
                                   const std::function<v1::Purchase()>& next,
                                   const std::atomic<bool>& stop);

}  // namespace rosenets::cli
