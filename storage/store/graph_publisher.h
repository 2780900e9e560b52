// Applies commits to the graph on a background thread, and publishes each new version to readers.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <thread>

#include "core/base/epochs.h"
#include "core/base/mutex.h"
#include "core/graph/graph_builder.h"
#include "storage/store/shop.h"

namespace rosenets {

// A change to a quiet store is published at once. Under load it gathers changes between versions,
// so that a best-seller's row is copied a few times a second, not once for each order.
//
// Thread-safe.
class GraphPublisher {
 public:
  using Clock = std::chrono::steady_clock;

  // A graph, and what was passed with the latest commit that it is the graph of.
  struct Version {
    std::shared_ptr<const Graph> graph;
    Stats stats;
  };

  // Publishes the builder's graph before it returns. `on_version` sees each version before any
  // caller who waits for it does.
  GraphPublisher(Epochs* epochs, std::unique_ptr<GraphBuilder> builder, const Stats& stats,
                 std::function<void(const Graph&)> on_version);
  ~GraphPublisher();

  const Graph& Get(const Epochs::Guard& guard) const { return published_.Get(guard); }

  // Waits while the backlog is long: a second's work, or several seconds' for a large graph.
  void Add(const GraphChange& change, std::shared_ptr<const Catalog> catalog, const Stats& stats);
  // For a commit that leaves the graph alone.
  void Add(const Stats& stats);

  // Waits for a version that holds everything added so far, and has it built at once.
  std::shared_ptr<const Graph> Flush();
  // Like Flush(), but for readers: however often they call it, building takes only a small share of
  // one core.
  Version Await();

  // How long the oldest change that readers cannot see has waited.
  Clock::duration lag() const;

 private:
  void Run();
  void Rest(MutexLock& lock, Clock::duration work);

  Epochs* epochs_;
  std::unique_ptr<GraphBuilder> builder_;
  std::function<void(const Graph&)> on_version_;

  mutable Mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable progress_;
  Published<Graph> published_;
  GraphChange backlog_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const Catalog> catalog_ ABSL_GUARDED_BY(mutex_);
  std::optional<Clock::time_point> backlog_since_ ABSL_GUARDED_BY(mutex_);
  std::optional<Clock::time_point> building_since_ ABSL_GUARDED_BY(mutex_);
  uint64_t added_ ABSL_GUARDED_BY(mutex_) = 0;  // These five count changes.
  uint64_t awaited_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t asked_for_ ABSL_GUARDED_BY(mutex_) = 0;  // By readers.
  uint64_t taken_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t done_ ABSL_GUARDED_BY(mutex_) = 0;
  Stats added_stats_ ABSL_GUARDED_BY(mutex_);
  Stats taken_stats_ ABSL_GUARDED_BY(mutex_);
  Stats done_stats_ ABSL_GUARDED_BY(mutex_);
  Clock::time_point hurried_at_
      ABSL_GUARDED_BY(mutex_);  // When a reader last had a version built at once.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace rosenets
