#include <future>

#include "server/group/replica.h"
#include "server/node/pipeline.h"
#include "tests/harness/nats_cluster.h"
#include "tests/harness/test_store.h"
#include "tests/reference/random_shop.h"

namespace rosenets {
namespace {

TEST(Replicas, ConcurrentWritersOnTwoNodesAgreeWithTheReference) {
  NatsCluster cluster(1);
  cluster.StartAll();
  struct Node {
    explicit Node(const NatsCluster& cluster) : nats(cluster.Connect()) {}

    std::unique_ptr<Nats> nats;
    Log log{nats.get(), {}};
    TestStore store;
    Replica replica{&log, &*store};
    Pipeline pipeline{std::bind_front(&Replica::Apply, &replica)};
  };
  std::array<Node, 2> nodes = {Node(cluster), Node(cluster)};
  for (const Node& node : nodes)
    ASSERT_TRUE(Eventually([&] { return node.replica.follower().status().settled; }));

  Random random(1);
  const std::vector<Order> orders = RandomOrders(random, {.orders = 200});
  std::vector<std::jthread> writers;
  for (size_t writer = 0; writer < 4; ++writer) {
    writers.emplace_back([&, writer] {
      for (size_t i = writer; i < orders.size(); i += 4) {
        const auto done = std::make_shared<std::promise<absl::StatusOr<Receipt>>>();
        nodes[writer % 2].pipeline.Submit(
            {RecordOrders{{orders[i]}, absl::Now()},
             [done](const auto& receipt) { done->set_value(receipt); }});
        const uint64_t position = Must(done->get_future().get()).position;
        EXPECT_GE(nodes[writer % 2].store->log_position(), position);
        Must(nodes[1 - writer % 2].replica.follower().Await(
            position, Follower::Clock::now() + std::chrono::minutes(1)));
      }
    });
  }
  writers.clear();
  for (const Node& node : nodes) node.store.ExpectHolds(orders);
}

}  // namespace
}  // namespace rosenets
