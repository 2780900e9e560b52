#include "client/cli/load/load_generator.h"

#include <sys/prctl.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <thread>

#include "grpcpp/generic/generic_stub.h"

#include "client/connection.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr absl::Duration kCallTimeout = absl::Seconds(10);
constexpr int kMaxInFlight = 20'000;  // An open loop's calls past this count as errors.

class Reads {
 public:
  Reads(Connection& connection, const ReadLoad& load)
      : connection_(connection), load_(load), stub_(connection.channel()) {}

  LoadResult Run() && {
    const Clock::time_point start = Clock::now();
    end_ = start + absl::ToChronoNanoseconds(load_.duration);
    for (int i = 0; load_.rate == 0 && i < load_.concurrency; ++i) Start(start);
    std::thread collector([this] { Collect(); });
    // gRPC's own timeouts are in whole milliseconds, so a second thread keeps the schedule.
    prctl(PR_SET_TIMERSLACK, 1);
    uint64_t dropped = 0;
    for (uint64_t call = 0; load_.rate > 0; ++call) {
      const auto due = start + std::chrono::duration_cast<Clock::duration>(
                                   Seconds(static_cast<double>(call) / load_.rate));
      if (due >= end_) break;
      std::this_thread::sleep_until(due);
      if (in_flight_ < kMaxInFlight) {
        Start(due);
      } else {
        ++dropped;
      }
    }
    std::this_thread::sleep_until(end_);
    while (in_flight_ > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    result_.seconds = Seconds(Clock::now() - start).count();
    queue_.Shutdown();
    collector.join();
    result_.errors += dropped;
    if (dropped > 0 && result_.first_error.empty())
      result_.first_error = "The server fell too far behind the rate.";
    std::ranges::sort(result_.latencies);
    return std::move(result_);
  }

 private:
  struct Call {
    Clock::time_point due;
    grpc::ClientContext context;
    grpc::ByteBuffer response;
    grpc::Status status;
    std::unique_ptr<grpc::GenericClientAsyncResponseReader> reader;
  };

  void Start(Clock::time_point due) {
    ++in_flight_;
    auto* call = new Call{due};
    connection_.Prepare(call->context, kCallTimeout);
    const std::string& request = load_.requests[next_++ % load_.requests.size()];
    const grpc::Slice slice(request.data(), request.size(), grpc::Slice::STATIC_SLICE);
    call->reader =
        stub_.PrepareUnaryCall(&call->context, load_.method, grpc::ByteBuffer(&slice, 1), &queue_);
    call->reader->StartCall();
    call->reader->Finish(&call->response, &call->status, call);
  }

  void Collect() {
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok); --in_flight_) {
      const std::unique_ptr<Call> call(static_cast<Call*>(tag));
      const Clock::time_point now = Clock::now();
      if (call->status.ok()) {
        result_.latencies.push_back(
            std::chrono::duration<float, std::micro>(now - call->due).count());
      } else if (result_.errors++ == 0) {
        result_.first_error = call->status.error_message();
      }
      if (load_.rate == 0 && now < end_) Start(now);
    }
  }

  Connection& connection_;
  const ReadLoad& load_;
  grpc::GenericStub stub_;
  grpc::CompletionQueue queue_;
  Clock::time_point end_;
  size_t next_ = 0;
  std::atomic<int> in_flight_ = 0;
  LoadResult result_;
};

}  // namespace

double LoadResult::Percentile(double share) const {
  if (latencies.empty()) return 0;
  return latencies[static_cast<size_t>(share * static_cast<double>(latencies.size() - 1))];
}

LoadResult RunReads(Client& client, const ReadLoad& load) {
  return Reads(client.connection(), load).Run();
}

absl::StatusOr<uint64_t> RunWrites(Client& client, double rate,
                                   const std::function<v1::Purchase()>& next,
                                   const std::atomic<bool>& stop) {
  uint64_t accepted = 0;
  PurchaseStream stream(&client, [&](const auto& /*batch*/, const auto& response) {
    accepted += response.accepted();
  });
  const Clock::time_point start = Clock::now();
  double sent = 0;
  for (Clock::time_point due = start; !stop;) {
    std::this_thread::sleep_until(due += std::chrono::milliseconds(10));
    v1::StreamPurchasesRequest batch;
    while (sent + batch.purchases_size() < rate * Seconds(due - start).count())
      *batch.add_purchases() = next();
    sent += batch.purchases_size();
    if (!batch.purchases().empty()) RETURN_IF_ERROR(stream.Send(std::move(batch)));
  }
  RETURN_IF_ERROR(stream.Flush());
  return accepted;
}

}  // namespace rosenets::cli
