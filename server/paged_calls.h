// Serving calls whose answer is a stream of pages read from the disk.
#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "grpcpp/support/server_callback.h"

#include "server/call.h"
#include "server/limits.h"

namespace rosenets {

// A page is read only once the one before is sent, so a slow reader holds no thread and little
// memory. It does hold a snapshot, so one that stops reading is cut off. Thread-safe.
class PagedCalls {
 public:
  // Fills a page and returns true, or returns false at the end. Runs on a worker.
  template <typename Page>
  using NextPage = std::function<absl::StatusOr<bool>(Page&)>;

  // The reactor deletes itself.
  template <typename Page>
  grpc::ServerWriteReactor<Page>* Open(const Call& call, NextPage<Page> next) {
    return new Reactor<Page>(this, call, std::move(next));
  }

  void CancelStalled() {
    const std::lock_guard lock(mutex_);
    for (const auto& [context, since] : waiting_since_) {
      if (Clock::now() - since > kLongestPageWait) context->TryCancel();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  template <typename Page>
  class Reactor final : public grpc::ServerWriteReactor<Page> {
   public:
    Reactor(PagedCalls* owner, const Call& call, NextPage<Page> next)
        : owner_(owner), call_(call), next_(std::move(next)) {
      absl::Status status = call.Admit();
      if (status.ok() && !owner->NoteProgress(call)) status = Busy("exports and similar calls");
      ContinueIf(status);
    }

   private:
    void ContinueIf(absl::Status status) {
      if (status.ok() && !call_.node().operator_calls.TryRun([this] { SendPage(); }))
        status = Busy("operators' calls");
      if (!status.ok()) this->Finish(call_.Conclude(status));
    }

    void SendPage() {
      page_.Clear();
      const absl::StatusOr<bool> filled = next_(page_);
      if (!filled.value_or(false)) return this->Finish(call_.Conclude(filled.status()));
      owner_->NoteProgress(call_);
      this->StartWrite(&page_);
    }

    void OnWriteDone(bool ok) override {
      ContinueIf(ok ? absl::OkStatus() : absl::CancelledError());
    }

    void OnDone() override {
      owner_->Forget(call_);
      delete this;
    }

    PagedCalls* owner_;
    Call call_;
    NextPage<Page> next_;
    Page page_;
  };

  // False for a new call that would be one too many.
  bool NoteProgress(const Call& call) {
    const std::lock_guard lock(mutex_);
    if (waiting_since_.size() >= kMaxPagedCalls && !waiting_since_.contains(&call.context()))
      return false;
    waiting_since_[&call.context()] = Clock::now();
    return true;
  }

  void Forget(const Call& call) {
    const std::lock_guard lock(mutex_);
    waiting_since_.erase(&call.context());
  }

  std::mutex mutex_;
  absl::flat_hash_map<grpc::CallbackServerContext*, Clock::time_point> waiting_since_;
};

}  // namespace rosenets
