#include "storage/store/maintenance.h"

#include <algorithm>
#include <utility>

#include "core/base/background.h"

namespace rosenets {
namespace {

using namespace std::chrono_literals;

constexpr auto kTick = 500ms;

// A checkpoint costs about as much as the graph is large, and saves a start the journal's work.
// So one is due when the two are alike: in the next lull, or after a while if none comes.
constexpr uint64_t kMinWork = 200'000;
constexpr uint64_t kWorkPerCommit = 100;
constexpr auto kLull = 2s;
constexpr auto kLongestWait = 60s;

constexpr size_t kMaxSeparatePurges = 8;  // Beyond this, one pass over everything is cheaper.

}  // namespace

Maintenance::Maintenance(Tasks tasks, uint64_t work, bool purge_everyone)
    : tasks_(std::move(tasks)), work_(work), purge_{.everyone = purge_everyone} {}

void Maintenance::Start() {
  thread_ = std::thread([this] { Run(); });
}

void Maintenance::Stop() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  thread_.join();
}

void Maintenance::NoteCommit(uint64_t work, const std::set<CustomerKey>& purge) {
  const MutexLock lock(mutex_);
  work_ += work + kWorkPerCommit;
  last_commit_ = Clock::now();
  AddToPurge(purge);
}

void Maintenance::NoteCheckpoint() {
  const MutexLock lock(mutex_);
  work_ = 0;
  last_checkpoint_ = Clock::now();
}

bool Maintenance::purge_waiting() const {
  const MutexLock lock(mutex_);
  return !purge_.empty();
}

void Maintenance::RunRound() {
  MutexLock lock(mutex_);
  const uint64_t round = awaited_ = begun_ + 1;
  wake_.notify_all();
  wake_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || ended_ >= round; });
}

void Maintenance::AddToPurge(const std::set<CustomerKey>& customers) {
  purge_.everyone |= purge_.customers.size() + customers.size() > kMaxSeparatePurges;
  if (!purge_.everyone) purge_.customers.insert(customers.begin(), customers.end());
}

bool Maintenance::CheckpointDue() const {
  const Clock::time_point now = Clock::now();
  return work_ >= std::max(kMinWork, tasks_.graph_cells() / 4) &&
         (now - last_commit_ >= kLull || now - last_checkpoint_ >= kLongestWait);
}

void Maintenance::Run() {
  BecomeBackgroundThread("maintenance");
  tasks_.at_start(stopping_);
  MutexLock lock(mutex_);
  while (true) {
    wake_.wait_for(lock, kTick,
                   [&]() ROSENETS_HOLDS(mutex_) { return stopping_ || awaited_ > begun_; });
    if (stopping_) return;
    ++begun_;
    const PurgeRequest purge = std::exchange(purge_, {});
    const bool checkpoint = CheckpointDue();
    lock.unlock();
    if (checkpoint) tasks_.checkpoint();
    const bool purged = purge.empty() || tasks_.purge(purge);
    if (!purged) {
      const MutexLock again(mutex_);
      purge_.everyone |= purge.everyone;
      AddToPurge(purge.customers);
    }
    tasks_.every_tick();
    lock.lock();
    ended_ = begun_;
    wake_.notify_all();
  }
}

}  // namespace rosenets
