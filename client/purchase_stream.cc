#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "client/client.h"
#include "client/connection.h"
#include "rosenets/v1/recommender.grpc.pb.h"

namespace rosenets {

// A thread of its own keeps a gRPC stream open and writes to it, and a second one reads, so that
// neither direction can block the other.
class PurchaseStream::Impl {
 public:
  Impl(Connection* connection, OnAcknowledged on_acknowledged, absl::Duration patience)
      : connection_(connection),
        on_acknowledged_(std::move(on_acknowledged)),
        patience_(patience),
        thread_([this] { Run(); }) {}

  ~Impl() {
    Change([&] {
      closing_ = true;
      if (context_ != nullptr && !waiting_.empty()) context_->TryCancel();
    });
    thread_.join();
  }

  absl::Status Send(v1::StreamPurchasesRequest request) {
    const size_t bytes = request.ByteSizeLong();
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] {
      return !failure_.ok() || (waiting_.size() < kMaxBatches && waiting_bytes_ < kMaxBytes);
    });
    if (!failure_.ok()) return failure_;
    waiting_.push_back(std::make_shared<Batch>(Batch{std::move(request), bytes}));
    waiting_bytes_ += bytes;
    changed_.notify_all();
    return absl::OkStatus();
  }

  absl::Status Flush() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !failure_.ok() || waiting_.empty(); });
    return failure_;
  }

 private:
  static constexpr size_t kMaxBatches = 256;
  static constexpr size_t kMaxBytes = size_t{2} << 20;

  struct Batch {
    v1::StreamPurchasesRequest request;
    size_t bytes;
  };
  using Stream = grpc::ClientReaderWriter<v1::StreamPurchasesRequest, v1::StreamPurchasesResponse>;

  void Change(absl::FunctionRef<void()> change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  void Run() {
    std::unique_lock lock(mutex_);
    while (failure_.ok()) {
      changed_.wait(lock, [&] { return closing_ || !waiting_.empty(); });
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
    Change([&] {
      context_ = &context;
      sent_ = 0;
      ended_ = false;
    });
    const std::unique_ptr<Stream> stream =
        v1::RecommenderService::Stub(channel).StreamPurchases(&context);
    bool acknowledged = false;
    std::thread reader([&] { acknowledged = ReadAll(*stream); });
    WriteAll(*stream);
    reader.join();
    const grpc::Status status = stream->Finish();

    const std::lock_guard lock(mutex_);
    context_ = nullptr;
    if (closing_ || (acknowledged && IsTransient(status))) return grpc::Status::OK;
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "The server ended the stream early.")
                       : status;
  }

  void WriteAll(Stream& stream) {
    while (true) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return closing_ || ended_ || sent_ < waiting_.size(); });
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
      std::unique_lock lock(mutex_);
      if (sent_ == 0) continue;  // Not a RoseNets server's doing.
      const std::shared_ptr<const Batch> batch = waiting_.front();
      lock.unlock();
      on_acknowledged_(batch->request, response);
      Change([&] {
        waiting_.pop_front();
        waiting_bytes_ -= batch->bytes;
        --sent_;
      });
    }
    Change([&] { ended_ = true; });
    return acknowledged;
  }

  Connection* connection_;
  OnAcknowledged on_acknowledged_;
  absl::Duration patience_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::shared_ptr<const Batch>> waiting_;  // Not yet acknowledged.
  size_t waiting_bytes_ = 0;
  size_t sent_ = 0;  // How many of those the open stream has taken.
  grpc::ClientContext* context_ = nullptr;
  bool ended_ = false;
  bool closing_ = false;
  absl::Status failure_;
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
