#include "server/rpc/paged_calls.h"

#include "core/base/status_macros.h"
#include "server/node/limits.h"
#include "server/node/pages.h"
#include "server/rpc/bytes.h"

namespace rosenets {

class PagedCalls::Writer final : public Reactor {
 public:
  Writer(PagedCalls* owner, const Call& call, Context* context, const grpc::ByteBuffer& request)
      : owner_(owner), call_(call), context_(context) {
    ContinueIf(Begin(request));
  }

 private:
  absl::Status Begin(const grpc::ByteBuffer& request) {
    RETURN_IF_ERROR(call_.Admit(AuthorizationOf(*context_)));
    if (!owner_->NoteProgress(context_)) return Busy("exports and similar calls");
    ASSIGN_OR_RETURN(pages_, Pages::For(call_, RequestBytes(request).view()));
    return absl::OkStatus();
  }

  void ContinueIf(absl::Status status) {
    if (status.ok() && !call_.node().pages.TryRun([this] { SendPage(); }))
      status = Busy("exports and similar calls");
    if (!status.ok()) End(status);
  }

  void SendPage() {
    const absl::StatusOr<const google::protobuf::Message*> page = pages_->Next();
    if (page.value_or(nullptr) == nullptr) return End(page.status());
    owner_->NoteProgress(context_);
    page_ = ToBuffer(**page);
    StartWrite(&page_);
  }

  void End(const absl::Status& status) {
    pages_.reset();
    owner_->Forget(context_);  // Before the caller hears, who may at once make another.
    call_.Conclude(status);
    Finish(ToGrpc(status));
  }

  void OnWriteDone(bool ok) override { ContinueIf(ok ? absl::OkStatus() : absl::CancelledError()); }

  void OnDone() override { delete this; }

  PagedCalls* owner_;
  Call call_;
  Context* context_;
  std::unique_ptr<Pages> pages_;
  grpc::ByteBuffer page_;
};

PagedCalls::Reactor* PagedCalls::Open(const Call& call, Context* context,
                                      const grpc::ByteBuffer& request) {
  return new Writer(this, call, context, request);
}

void PagedCalls::CancelStalled() {
  const MutexLock lock(mutex_);
  for (const auto& [context, since] : waiting_since_) {
    if (Clock::now() - since > kLongestPageWait) context->TryCancel();
  }
}

bool PagedCalls::NoteProgress(Context* context) {
  const MutexLock lock(mutex_);
  if (waiting_since_.size() >= kMaxPagedCalls && !waiting_since_.contains(context)) return false;
  waiting_since_[context] = Clock::now();
  return true;
}

void PagedCalls::Forget(Context* context) {
  const MutexLock lock(mutex_);
  waiting_since_.erase(context);
}

}  // namespace rosenets
