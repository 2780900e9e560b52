#include "server/node/pipeline.h"

#include <future>

#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

TEST(Pipeline, WaitingWritesShareACommitAbandonedOnesAreDroppedAndAFullQueueSaysSo) {
  TestStore store;
  std::vector<std::string> outcomes;
  {
    Pipeline pipeline([&](auto commands) { return store->Apply(commands); });
    std::promise<void> started;
    std::promise<void> go_on;
    pipeline.Submit({RecordOrders{}, [&](const auto& /*receipt*/) {
                       started.set_value();
                       go_on.get_future().wait();
                     }});
    started.get_future().wait();
    for (const Order& order : Baskets({{"a"}, {"b"}, {"c"}})) {
      pipeline.Submit({RecordOrders{{order}, absl::Now()},
                       [&](const auto& receipt) { outcomes.push_back(Outcome(receipt)); },
                       [order] { return order.customer_id == "c1"; }});
    }
    EXPECT_FALSE(pipeline.full());
    pipeline.Submit({RecordOrders{{{.lines = std::vector<Line>(1'000'000)}}, absl::Now()},
                     [](const auto& /*receipt*/) {}});
    EXPECT_TRUE(pipeline.full());
    go_on.set_value();
    EXPECT_TRUE(Eventually([&] { return !pipeline.full(); }));
  }
  EXPECT_THAT(outcomes, ElementsAre("OK", HasSubstr("CANCELLED"), "OK"));
  EXPECT_EQ(store->GetStats().state.commit, 1);
  EXPECT_EQ(store->GetStats().totals.orders, 2);
}

TEST(Pipeline, WritersReadersAndCheckpointsRunTogetherAndAgreeWithTheReference) {
  Random random(1);
  const std::vector<Order> orders =
      RandomOrders(random, {.orders = 400, .customers = 40, .products = 300});
  TestStore store;
  std::vector<std::jthread> readers;
  for (const auto& [name, mode] : kModeNames) {
    readers.emplace_back([&, mode = mode](const std::stop_token& stop) {
      for (int i = 0; !stop.stop_requested(); ++i) {
        if (i % 500 == 0) Must(store->Checkpoint());
        const Store::View view(*store);
        Query query{.method = {.mode = mode}, .history = {view.ids().Find("p7")}};
        view.LoadCustomer("c" + std::to_string(i % 40), query);
        view.LoadVisitor("c" + std::to_string(i % 40), query);
        for (const Item& item : Recommend(view.shop(), query).items) {
          EXPECT_EQ(std::ranges::count(query.stored, item.product, &OwnedProduct::product), 0);
        }
      }
    });
  }
  Pipeline pipeline([&](auto commands) { return store->Apply(commands); });
  const auto apply = [&](Command command) {
    const auto receipt = std::make_shared<std::promise<absl::StatusOr<Receipt>>>();
    pipeline.Submit(
        {std::move(command), [receipt](const auto& result) { receipt->set_value(result); }});
    return Must(receipt->get_future().get());
  };
  std::vector<std::jthread> writers;
  for (size_t writer = 0; writer < 4; ++writer) {
    writers.emplace_back([&, writer] {
      for (size_t i = writer; i < orders.size(); i += 4) {
        EXPECT_THAT(apply(RecordOrders{{orders[i]}, absl::Now()}).rejections, IsEmpty());
        apply(RecordEvents{{{orders[i].customer_id, "p" + std::to_string(i % 9)}}, absl::Now()});
        if (i % 10 == 0)
          apply(UpdateProducts{{{.product_id = "p" + std::to_string(i), .in_stock = i % 20 == 0}}});
      }
    });
  }
  writers.clear();
  readers.clear();
  store.ExpectHolds(orders);
}

}  // namespace
}  // namespace rosenets
