#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <thread>
#include <utility>

#include "client/client.h"
#include "client/connection.h"
#include "core/base/mutex.h"
#include "rosenets/v1/recommender.grpc.pb.h"

namespace rosenets {

// A thread of its own keeps a gRPC stream open and writes to it, and a second one reads, so that
// neither direction can block the other. A third ends a stream on which the server is silent.
class PurchaseStream::Impl {
 public:
  Impl(Connection* connection, OnAcknowledged on_acknowledged, absl::Duration patience)
      : connection_(connection),
        on_acknowledged_(std::move(on_acknowledged)),
        patience_(patience),
        thread_([this] { Run(); }) {}

  ~Impl() {
    Change([&]() ROSENETS_HOLDS(mutex_) {
      closing_ = true;
      if (context_ != nullptr && !waiting_.empty()) context_->TryCancel();
    });
    thread_.join();
  }

  absl::Status Send(v1::StreamPurchasesRequest request) {
    const size_t bytes = request.ByteSizeLong();
    MutexLock lock(mutex_);
    changed_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) {
      return !failure_.ok() || (waiting_.size() < kMaxBatches && waiting_bytes_ < kMaxBytes);
    });
    if (!failure_.ok()) return failure_;
    if (waiting_.empty()) silent_since_ = SteadyNow();
    waiting_.push_back(std::make_shared<Batch>(Batch{std::move(request), bytes}));
    waiting_bytes_ += bytes;
    changed_.notify_all();
    return absl::OkStatus();
  }

  absl::Status Flush() {
    MutexLock lock(mutex_);
    changed_.wait(lock,
                  [&]() ROSENETS_HOLDS(mutex_) { return !failure_.ok() || waiting_.empty(); });
    return failure_;
  }

 private:
  static constexpr size_t kMaxBatches = 256;
  static constexpr size_t kMaxBytes = size_t{2} << 20;
  static constexpr absl::Duration kLeastWait = absl::Seconds(1);

  static absl::Duration SteadyNow() {
    return absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
  }

  struct Batch {
    v1::StreamPurchasesRequest request;
    size_t bytes;
  };
  using Stream = grpc::ClientReaderWriter<v1::StreamPurchasesRequest, v1::StreamPurchasesResponse>;

  void Change(absl::FunctionRef<void()> change) {
    const MutexLock lock(mutex_);
    change();
    changed_.notify_all();
  }

  void Run() {
    MutexLock lock(mutex_);
    while (failure_.ok()) {
      changed_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) { return closing_ || !waiting_.empty(); });
      if (closing_) return;
      lock.unlock();
      const absl::Status status = connection_->Retry(
          patience_, [&](const Connection::Channel& channel) { return Attempt(channel); });
      lock.lock();
      failure_ = status;
    }
    changed_.notify_all();
  }

  // OK if it got somewhere before it broke, so that the next Retry() has its whole patience.
  grpc::Status Attempt(const Connection::Channel& channel) {
    grpc::ClientContext context;
    connection_->Prepare(context, absl::InfiniteDuration());
    Change([&]() ROSENETS_HOLDS(mutex_) {
      context_ = &context;
      sent_ = 0;
      ended_ = false;
    });
    bool stalled = false;
    std::thread watcher([&] { stalled = CancelIfStalled(context); });
    const std::unique_ptr<Stream> stream =
        v1::RecommenderService::Stub(channel).StreamPurchases(&context);
    bool acknowledged = false;
    std::thread reader([&] { acknowledged = ReadAll(*stream); });
    WriteAll(*stream);
    reader.join();
    const grpc::Status status = stream->Finish();
    Change([&]() ROSENETS_HOLDS(mutex_) { context_ = nullptr; });
    over_.notify_one();
    watcher.join();

    const MutexLock lock(mutex_);
    if (stalled && !closing_) return {grpc::DEADLINE_EXCEEDED, ""};
    if (closing_ || (acknowledged && IsTransient(status))) return grpc::Status::OK;
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "The server ended the stream early.")
                       : status;
  }

  // A server whose disk hangs still answers pings, so nothing else would end the attempt. Returns
  // when the attempt is over, and whether this ended it.
  bool CancelIfStalled(grpc::ClientContext& context) {
    const absl::Duration start = SteadyNow();
    MutexLock lock(mutex_);
    while (context_ != nullptr) {
      const absl::Duration left =
          waiting_.empty() || acknowledging_ ? kLeastWait : EndOfWait(start) - SteadyNow();
      if (left <= absl::ZeroDuration()) {
        context.TryCancel();
        return true;
      }
      over_.wait_for(lock, absl::ToChronoNanoseconds(std::min(left, kLeastWait)));
    }
    return false;
  }

  // For an attempt that began at `start`.
  absl::Duration EndOfWait(absl::Duration start) const ROSENETS_HOLDS(mutex_) {
    const ClientOptions& options = connection_->options();
    // No patience means no second try, and not that the first has no time.
    const absl::Duration wait = patience_ > absl::ZeroDuration() ? patience_ : options.timeout;
    // A silent server leaves half of the time to the others.
    const bool shared = options.servers.size() > 1 && start < silent_since_ + wait / 2;
    return std::max(silent_since_ + (shared ? wait / 2 : wait), start + kLeastWait);
  }

  void WriteAll(Stream& stream) {
    while (true) {
      MutexLock lock(mutex_);
      changed_.wait(lock, [&]() ROSENETS_HOLDS(mutex_) {
        return closing_ || ended_ || sent_ < waiting_.size();
      });
      if (closing_ || ended_) break;
      const std::shared_ptr<const Batch> batch = waiting_[sent_++];
      lock.unlock();
      if (!stream.Write(batch->request)) return;
    }
    stream.WritesDone();
  }

  // Returns whether anything was acknowledged.
  bool ReadAll(Stream& stream) {
    bool acknowledged = false;
    for (v1::StreamPurchasesResponse response; stream.Read(&response); acknowledged = true) {
      MutexLock lock(mutex_);
      if (sent_ == 0) continue;  // Not a RoseNets server's doing.
      const std::shared_ptr<const Batch> batch = waiting_.front();
      acknowledging_ = true;
      lock.unlock();
      on_acknowledged_(batch->request, response);
      Change([&]() ROSENETS_HOLDS(mutex_) {
        waiting_.pop_front();
        waiting_bytes_ -= batch->bytes;
        --sent_;
        acknowledging_ = false;
        silent_since_ = SteadyNow();
      });
    }
    Change([&]() ROSENETS_HOLDS(mutex_) { ended_ = true; });
    return acknowledged;
  }

  Connection* connection_;
  OnAcknowledged on_acknowledged_;
  absl::Duration patience_;

  Mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable over_;  // The attempt. The watcher need not wake for every batch.
  std::deque<std::shared_ptr<const Batch>> waiting_
      ABSL_GUARDED_BY(mutex_);  // Not yet acknowledged.
  size_t waiting_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  size_t sent_ ABSL_GUARDED_BY(mutex_) = 0;  // How many of those the open stream has taken.
  grpc::ClientContext* context_ ABSL_GUARDED_BY(mutex_) = nullptr;
  absl::Duration silent_since_ ABSL_GUARDED_BY(mutex_);  // While a batch is waiting.
  bool acknowledging_ ABSL_GUARDED_BY(mutex_) =
      false;  // The time that the caller takes is not the server's.
  bool ended_ ABSL_GUARDED_BY(mutex_) = false;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

PurchaseStream::PurchaseStream(Client* client, OnAcknowledged on_acknowledged,
                               absl::Duration patience)
    : impl_(std::make_unique<Impl>(&client->connection(), std::move(on_acknowledged), patience)) {}

PurchaseStream::~PurchaseStream() = default;

absl::Status PurchaseStream::Send(v1::StreamPurchasesRequest batch) {
  return impl_->Send(std::move(batch));
}

absl::Status PurchaseStream::Flush() { return impl_->Flush(); }

}  // namespace rosenets
