#pragma once

#include <atomic>
#include <future>
#include <vector>

#include "fmt/format.h"

#include "tests/harness/live_server.h"
#include "tests/reference/random_shop.h"

namespace rosenets {

// Streams new orders into a node, and into the others when that one fails.
class Shopper {
 public:
  using Batch = v1::StreamPurchasesRequest;

  Shopper(const Arguments& servers, int seed)
      : client_({.servers = servers}),
        done_(std::async(std::launch::async, [this, seed] { Run(seed); })) {}
  ~Shopper() { stop_ = true; }

  bool GoesOn() const {
    const size_t before = acknowledged_;
    return Eventually([&] { return acknowledged_ > before + 5; });
  }

  // Returns what was acknowledged, which by then is all that was sent.
  const std::vector<Batch>& Finish() {
    stop_ = true;
    if (done_.valid()) done_.get();
    return batches_;
  }

  uint64_t accepted() const { return accepted_; }

 private:
  void Run(int seed) {
    Random random(seed);
    PurchaseStream stream(
        &client_,
        [&](const Batch& batch, const auto& response) {
          EXPECT_THAT(response.rejections(), IsEmpty());
          accepted_ += response.accepted();
          batches_.push_back(batch);
          ++acknowledged_;
        },
        absl::Seconds(90));
    for (int step = 0; !stop_; ++step) {
      std::vector<Order> orders =
          RandomOrders(random, {.orders = 3, .customers = 3'000, .products = 300});
      for (Order& order : orders) {
        order.order_id += fmt::format("-{}-{}", seed, step);
        // A late order replays its customer's, so with the same customers a long run would slow
        // down until no new node could catch up.
        if (!order.customer_id.empty()) order.customer_id += fmt::format("-{}", step / 2'000);
      }
      Must(stream.Send(BatchOf<Batch>(orders)));
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    Must(stream.Flush());
  }

  Client client_;
  std::vector<Batch> batches_;
  uint64_t accepted_ = 0;
  std::atomic<size_t> acknowledged_ = 0;
  std::atomic<bool> stop_ = false;
  std::future<void> done_;
};

}  // namespace rosenets
