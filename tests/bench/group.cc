// A group on three NATS servers, all on this machine.
#include <csignal>
#include <future>

#include "absl/time/clock.h"

#include "client/cli/load/load_generator.h"
#include "tests/bench/arrivals.h"
#include "tests/bench/measure.h"
#include "tests/harness/nats_cluster.h"

namespace rosenets {
namespace {

constexpr int kStarts = 5;

uint64_t Write(Client& client) {
  v1::UpdateProductsRequest request;
  request.add_products()->set_product_id("probe");
  return Must(client.UpdateProducts(request)).position();
}

// From a write's acknowledgement by one node until the other has answered with it.
void MeasureLag(const Sequences& shop, const std::string& near, const std::string& far,
                GroupFigures& figures) {
  Client writer({.servers = {near}});
  Client reader({.servers = {far}});
  Arrivals arrivals(&shop, "later");
  std::atomic<bool> stop = false;
  auto writes = std::async(std::launch::async, [&] {
    return cli::RunWrites(
        writer, 10'000, [&] { return arrivals.Next(); }, stop);
  });
  std::vector<double> lags;
  std::vector<double> waits;
  while (lags.size() < 500) {
    v1::RecommendRequest request;
    waits.push_back(SecondsFor([&] { request.set_min_position(Write(writer)); }));
    lags.push_back(SecondsFor([&] { Must(reader.Recommend(request)); }));
    absl::SleepFor(absl::Milliseconds(7));
  }
  stop = true;
  Must(writes.get());
  figures.write_seconds = Median(waits);
  figures.lag_seconds = Median(lags);
  std::ranges::sort(lags);
  figures.lag_p99_seconds = lags[lags.size() * 99 / 100];
}

}  // namespace

GroupFigures MeasureGroup(const Sequences& shop) {
  const Scratch scratch;
  NatsCluster nats(3);
  nats.StartAll();
  const Arguments joined = {"--nats", nats.urls()};
  GroupFigures figures{};
  std::optional<ServerProcess> single;
  std::optional<ServerProcess> node;
  std::vector<double> alone;
  std::vector<double> replicated;
  for (const std::string round : {"1", "2", "3"}) {
    alone.push_back(MeasureStreaming(shop, single.emplace(scratch / ("single" + round)).address()));
    single->Signal(SIGTERM);  // Its checkpoint would take the other's cores.
    single->Wait();
    const Arguments log = round == "3" ? Arguments() : Arguments{"--nats-stream", round};
    replicated.push_back(
        MeasureStreaming(shop, node.emplace(scratch / round, joined + log).address()));
    node->Signal(SIGTERM);
    node->Wait();
  }
  figures.single_per_second = Median(alone);
  figures.replicated_per_second = Median(replicated);
  figures.log_bytes = nats.Ask("INFO")["state"]["bytes"].get<double>() / PurchasesIn(shop);

  // Two processes of one kind can differ by a tenth, which is more than the target allows.
  alone.clear();
  replicated.clear();
  for (int start = 0; start < kStarts; ++start) {
    single.emplace(scratch / "single3").address();
    node.emplace(scratch / "3", joined).address();
    for (int round = 0; round < kReadRounds; ++round) {
      const auto measure = [&](ServerProcess& server, std::vector<double>& costs) {
        costs.push_back(MeasureRead(shop, round, server, server.address()));
      };
      if (round % 2 == 0) measure(*single, alone);
      measure(*node, replicated);
      if (round % 2 == 1) measure(*single, alone);
    }
  }
  figures.single_read_cpu = Median(alone);
  figures.read_cpu = Median(replicated);
  single.reset();

  std::optional<ServerProcess> second;
  figures.fill_seconds = SecondsFor([&] { second.emplace(scratch / "second", joined).address(); });
  MeasureLag(shop, node->address(), second->address(), figures);

  Client client({.servers = {node->address(), second->address()}, .patience = absl::Seconds(60)});
  for (int round = 0; round < 3; ++round) {
    Write(client);
    const size_t leader = nats.AwaitLeader();
    nats.Kill(leader);
    figures.leader_failover_seconds.push_back(SecondsFor([&] { Write(client); }));
    nats.Start(leader);
  }
  Client steady({.servers = {node->address(), second->address()}});
  Write(steady);
  node.reset();
  figures.node_failover_seconds = SecondsFor([&] { Write(steady); });
  return figures;
}

}  // namespace rosenets
