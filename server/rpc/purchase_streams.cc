#include "server/rpc/purchase_streams.h"

#include <deque>
#include <optional>
#include <vector>

#include "core/base/mutex.h"
#include "core/base/status_macros.h"
#include "server/node/limits.h"
#include "server/node/messages.h"
#include "server/node/requests.h"
#include "server/rpc/bytes.h"

namespace rosenets {
namespace {

using Batch = std::pair<Command, TruncatedOrders>;

absl::StatusOr<Batch> Parse(const grpc::ByteBuffer& bytes, absl::Time now) {
  v1::StreamPurchasesRequest request;
  absl::StatusOr<TruncatedOrders> truncated = ParseRequest(RequestBytes(bytes).view(), request);
  if (truncated.status() == Unparsable()) {
    return absl::InvalidArgumentError(
        "A batch cannot be parsed, so it and those after it were not stored. Check that every id "
        "is UTF-8.");
  }
  RETURN_IF_ERROR(truncated.status());
  ASSIGN_OR_RETURN(Command command, ToCommand(request.purchases(), now, request.imported()));
  return Batch{std::move(command), *std::move(truncated)};
}

grpc::ByteBuffer ResponseTo(const Receipt& receipt) {
  v1::StreamPurchasesResponse response;
  Fill(receipt, response);
  return ToBuffer(response);
}

}  // namespace

class PurchaseStreams::Stream final : public Reactor, public std::enable_shared_from_this<Stream> {
 public:
  Stream(PurchaseStreams* owner, const Call& call, bool admitted)
      : owner_(owner), call_(call), admitted_(admitted) {}

  // Reads no more, and ends with `status` once all that was read is answered.
  void End(const absl::Status& status) {
    Update([&]() ROSENETS_HOLDS(mutex_) {
      if (!ending_) ending_ = status;
    });
  }

  void Begin() {
    Update([] {});
  }

 private:
  struct Unsent {
    grpc::ByteBuffer response;
    size_t bytes;
  };

  void OnReadDone(bool ok) override {
    if (!ok) return End(absl::OkStatus());
    if (owner_->queued_bytes_ >= kMaxStreamedBytes) return End(Busy("queued writes"));
    absl::StatusOr<Batch> batch = Parse(request_, call_.node().Now());
    request_.Clear();
    if (!batch.ok()) return End(batch.status());
    const size_t bytes = SizeOf(batch->first);
    Update([&]() ROSENETS_HOLDS(mutex_) {
      reading_ = false;
      if (ending_) return;
      unanswered_bytes_ += bytes;
      owner_->queued_bytes_ += bytes;
      ++submitted_;
      const std::shared_ptr<Stream> self = shared_from_this();
      call_.node().pipeline->Submit(
          {std::move(batch->first),
           [self, bytes, truncated = std::move(batch->second)](absl::StatusOr<Receipt> receipt) {
             if (receipt.ok()) truncated.CorrectLineCounts(*receipt);
             self->OnApplied(receipt, bytes);
           },
           [self] { return self->broken_.load(); }});
    });
  }

  void OnApplied(const absl::StatusOr<Receipt>& receipt, size_t bytes) {
    if (receipt.ok()) call_.node().metrics.purchases.Count(*receipt);
    owner_->queued_bytes_ -= bytes;
    Update([&]() ROSENETS_HOLDS(mutex_) {
      --submitted_;
      if (broken_) return;  // A response would be taken for that of the request that failed.
      if (receipt.ok()) {
        owner_->unsent_bytes_ +=
            unsent_.emplace_back(Unsent{ResponseTo(*receipt), bytes}).response.Length();
        return;
      }
      broken_ = true;
      ending_ = receipt.status();
    });
  }

  void OnWriteDone(bool ok) override {
    Update([&]() ROSENETS_HOLDS(mutex_) {
      writing_ = false;
      DropFirstUnsent();
      if (ok) return;
      while (!unsent_.empty()) DropFirstUnsent();
      Abandon();
    });
  }

  void DropFirstUnsent() ROSENETS_HOLDS(mutex_) {
    unanswered_bytes_ -= unsent_.front().bytes;
    owner_->unsent_bytes_ -= unsent_.front().response.Length();
    unsent_.pop_front();
  }

  void OnCancel() override {
    Update([&]() ROSENETS_HOLDS(mutex_) { Abandon(); });
  }

  void Abandon() ROSENETS_HOLDS(mutex_) {
    broken_ = true;
    ending_ = absl::CancelledError();
  }

  void OnDone() override {
    const std::shared_ptr<Stream> self = shared_from_this();
    const MutexLock lock(owner_->mutex_);
    owner_->admitted_ -= admitted_ ? 1 : 0;
    owner_->open_.erase(self);
  }

  // Changes the state, then starts whatever has become possible. gRPC is called without the lock,
  // since it may react on this thread, and by one thread at a time, so that nothing follows Finish.
  void Update(absl::FunctionRef<void()> change) {
    const std::shared_ptr<Stream> self = shared_from_this();
    MutexLock lock(mutex_);
    change();
    if (std::exchange(advancing_, true)) return;
    while (const std::function<void()> step = NextStep()) {
      lock.unlock();
      step();
      lock.lock();
    }
    advancing_ = false;
  }

  std::function<void()> NextStep() ROSENETS_HOLDS(mutex_) {
    if (finished_) return nullptr;
    if (!writing_ && !unsent_.empty()) {
      writing_ = true;
      return [this, response = &unsent_.front().response] { StartWrite(response); };
    }
    if (ending_) {
      if (submitted_ > 0 || writing_) return nullptr;
      finished_ = true;
      return [this, status = *ending_] {
        call_.Conclude(status);
        Finish(ToGrpc(status));
      };
    }
    // A stream that waits for nothing may always read, since nothing else would wake it.
    if (reading_ || unanswered_bytes_ >= kMaxUnansweredBytes ||
        (submitted_ > 0 && call_.node().pipeline->full()) ||
        (writing_ && owner_->unsent_bytes_ >= kMaxUnsentReceiptBytes)) {
      return nullptr;
    }
    reading_ = true;
    return [this] { StartRead(&request_); };
  }

  PurchaseStreams* owner_;
  Call call_;
  bool admitted_;
  grpc::ByteBuffer request_;
  std::atomic<bool> broken_ = false;

  Mutex mutex_;
  std::deque<Unsent> unsent_ ABSL_GUARDED_BY(mutex_);
  std::optional<absl::Status> ending_ ABSL_GUARDED_BY(mutex_);
  size_t unanswered_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  int submitted_ ABSL_GUARDED_BY(mutex_) = 0;
  bool reading_ ABSL_GUARDED_BY(mutex_) = false;
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool advancing_ ABSL_GUARDED_BY(mutex_) = false;
  bool finished_ ABSL_GUARDED_BY(mutex_) = false;
};

PurchaseStreams::Reactor* PurchaseStreams::Open(const Call& call, std::string_view authorization) {
  MutexLock lock(mutex_);
  absl::Status status = call.Admit(authorization);
  if (status.ok() && admitted_ >= kMaxPurchaseStreams) status = Busy("open streams");
  admitted_ += status.ok() ? 1 : 0;
  const auto stream = std::make_shared<Stream>(this, call, status.ok());
  open_.insert(stream);
  lock.unlock();

  if (status.ok()) {
    stream->Begin();
  } else {
    stream->End(status);
  }
  return stream.get();
}

void PurchaseStreams::Drain() {
  MutexLock lock(mutex_);
  const std::vector<std::shared_ptr<Stream>> streams(open_.begin(), open_.end());
  lock.unlock();
  for (const std::shared_ptr<Stream>& stream : streams) {
    stream->End(
        absl::UnavailableError("The server is stopping. Send what was not acknowledged again."));
  }
}

}  // namespace rosenets
