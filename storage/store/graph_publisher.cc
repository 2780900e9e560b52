#include "storage/store/graph_publisher.h"

#include <algorithm>
#include <span>
#include <utility>

#include "core/base/background.h"

namespace rosenets {
namespace {

using namespace std::chrono_literals;

// In edge updates. A version may copy every row, so a large graph must take more of them at once.
uint64_t MaxBacklog(const Graph& graph) {
  return std::max<uint64_t>(30'000'000, 4 * graph.cells());
}

// Each version is followed by a rest, so that building takes a small share of one core.
constexpr int kRestPerWork = 10;
constexpr GraphPublisher::Clock::duration kShortestRest = 25ms;
constexpr GraphPublisher::Clock::duration kLongestRest = 400ms;
constexpr GraphPublisher::Clock::duration kHurryEvery = 1s;

// The scheduler lets a busy thread finish its turn, a few milliseconds, before a reader that has
// woken gets the core. So long work offers the core often, until being on time matters more.
class PeriodicYield {
 public:
  void operator()() {
    const GraphPublisher::Clock::time_point now = GraphPublisher::Clock::now();
    if (now - turn_ < 100us || now - start_ > 150ms) return;
    std::this_thread::yield();
    turn_ = GraphPublisher::Clock::now();
  }

 private:
  GraphPublisher::Clock::time_point start_ = GraphPublisher::Clock::now();
  GraphPublisher::Clock::time_point turn_ = start_;
};

// About how much memory `old` does not share with `next`, which replaced these rows.
size_t UnsharedBytes(const Graph& old, const Graph& next,
                     std::span<const std::shared_ptr<const Row>> outdated) {
  constexpr size_t kPerCell = 16;
  constexpr size_t kPerProduct = 16;
  constexpr size_t kPerPage = 1024;  // Products.
  const bool ungrouped = !old.families().empty() && next.families().empty();
  size_t cells = ungrouped ? old.by_family().cells() + old.by_family().baskets().cells() : 0;
  for (const std::shared_ptr<const Row>& row : outdated) cells += row == nullptr ? 0 : row->size();
  const size_t ranked = old.best_sellers().size();
  return kPerCell * cells +
         kPerProduct * (ranked + std::min(old.size(), kPerPage * (outdated.size() + 1)));
}

}  // namespace

GraphPublisher::GraphPublisher(Epochs* epochs, std::unique_ptr<GraphBuilder> builder,
                               const Stats& stats, std::function<void(const Graph&)> on_version)
    : epochs_(epochs),
      builder_(std::move(builder)),
      on_version_(std::move(on_version)),
      published_(epochs, builder_->Publish()),
      backlog_(published_.Share()->model()),
      done_stats_(stats),
      thread_([this] { Run(); }) {
  on_version_(*published_.Share());
}

GraphPublisher::~GraphPublisher() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void GraphPublisher::Add(const GraphChange& change, std::shared_ptr<const Catalog> catalog,
                         const Stats& stats) {
  MutexLock lock(mutex_);
  const auto has_room = [&]() ROSENETS_HOLDS(mutex_) {
    return backlog_.work() < MaxBacklog(*published_.Share());
  };
  progress_.wait(lock, has_room);
  backlog_.Append(change);
  catalog_ = std::move(catalog);
  ++added_;
  added_stats_ = stats;
  if (!has_room()) awaited_ = added_;
  if (!backlog_since_ || awaited_ == added_) wake_.notify_one();
  if (!backlog_since_) backlog_since_ = Clock::now();
}

void GraphPublisher::Add(const Stats& stats) {
  const MutexLock lock(mutex_);
  (done_ == added_ ? done_stats_ : taken_ == added_ ? taken_stats_ : added_stats_) = stats;
}

GraphPublisher::Version GraphPublisher::Await() {
  MutexLock lock(mutex_);
  const uint64_t wanted = asked_for_ = added_;
  if (taken_ < wanted) {
    if (const Clock::time_point now = Clock::now(); now - hurried_at_ >= kHurryEvery) {
      hurried_at_ = now;
      awaited_ = wanted;
    }
    wake_.notify_one();
  }
  progress_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return done_ >= wanted; });
  return {published_.Share(), done_stats_};
}

std::shared_ptr<const Graph> GraphPublisher::Flush() {
  MutexLock lock(mutex_);
  const uint64_t wanted = awaited_ = added_;
  wake_.notify_one();
  progress_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return done_ >= wanted; });
  return published_.Share();
}

GraphPublisher::Clock::duration GraphPublisher::lag() const {
  const MutexLock lock(mutex_);
  const Clock::time_point now = Clock::now();
  return now - building_since_.value_or(backlog_since_.value_or(now));
}

void GraphPublisher::Rest(MutexLock& lock, Clock::duration work) {
  const Clock::time_point start = Clock::now();
  const auto urgent = [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || awaited_ > done_; };
  wake_.wait_until(lock, start + std::min(kRestPerWork * work, kLongestRest), urgent);
  wake_.wait_until(lock, start + kShortestRest,
                   [&]() ROSENETS_HOLDS(mutex_) { return urgent() || asked_for_ > done_; });
}

void GraphPublisher::Run() {
  BecomeBackgroundThread("graph");
  MutexLock lock(mutex_);
  while (true) {
    wake_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || done_ < added_; });
    if (stopping_) return;
    const GraphChange change = std::exchange(backlog_, GraphChange(published_.Share()->model()));
    building_since_ = std::exchange(backlog_since_, std::nullopt);
    taken_ = added_;
    taken_stats_ = added_stats_;
    const std::shared_ptr<const Catalog> catalog = catalog_;
    progress_.notify_all();

    lock.unlock();
    const Clock::time_point start = Clock::now();
    std::vector<std::shared_ptr<const Row>>
        outdated;  // Kept so that they can be freed a few at a time.
    PeriodicYield while_building;
    const auto after_each_row = [&](std::shared_ptr<const Row> row) {
      outdated.push_back(std::move(row));
      while_building();
    };
    builder_->SetFamilies(catalog->families(), after_each_row);
    builder_->SetCatalog(catalog);
    builder_->Apply(change, after_each_row);
    std::shared_ptr<const Graph> graph = builder_->Publish();
    on_version_(*graph);
    const Clock::duration work = Clock::now() - start;
    lock.lock();

    const size_t retired = UnsharedBytes(*published_.Share(), *graph, outdated);
    published_.Set(std::move(graph));
    epochs_->CountRetired(retired);
    done_ = taken_;
    done_stats_ = taken_stats_;
    building_since_.reset();
    progress_.notify_all();
    Rest(lock, work);

    lock.unlock();
    epochs_->Reclaim();
    for (PeriodicYield while_freeing; !outdated.empty(); outdated.pop_back()) while_freeing();
    lock.lock();
  }
}

}  // namespace rosenets
