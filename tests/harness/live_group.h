// A fixture with several real servers. LiveServer's own stays a single one, to compare with.
#pragma once

#include <array>

#include "fmt/ranges.h"

#include "tests/harness/live_server.h"
#include "tests/harness/nats_cluster.h"

namespace rosenets {

class LiveGroup : public LiveServer {
 protected:
  explicit LiveGroup(size_t nats_servers) : nats_(nats_servers) {}

  std::string FolderOf(size_t node) const { return scratch_ / std::to_string(node); }

  // Kills the node if it is running. It keeps its store and its address.
  ServerProcess& Launch(size_t node, const Arguments& flags = {}) {
    const bool names_nats = std::ranges::count(flags, "--nats") > 0;
    nodes_[node].reset();
    return nodes_[node].emplace(FolderOf(node),
                                flags + Arguments{"--listen", ports_[node].address()} +
                                    (names_nats ? Arguments() : Arguments{"--nats", nats_.urls()}));
  }

  void Serve(size_t node, const Arguments& flags = {}) { Launch(node, flags).address(); }

  // The log of a node that must exit with an error.
  std::string Refusal(size_t node, const Arguments& flags = {}) {
    ServerProcess& process = Launch(node, flags);
    EXPECT_TRUE(Eventually([&] { return !process.Running(); }));
    process.Signal(SIGKILL);
    EXPECT_EQ(process.Wait(), 1);
    return process.err();
  }

  bool Logs(size_t node, const std::string& text) {
    return Eventually([&] { return nodes_[node]->err().find(text) != std::string::npos; });
  }

  Arguments AddressesOf(const std::vector<size_t>& nodes) const {
    Arguments addresses;
    for (const size_t node : nodes) addresses.push_back(ports_[node].address());
    return addresses;
  }

  // It tries once.
  Client On(size_t node) const {
    return Client({.servers = AddressesOf({node}), .patience = absl::ZeroDuration()});
  }

  Finished CliOn(const std::vector<size_t>& nodes, const Arguments& arguments) const {
    return rosenets::Run(Arguments{kCli} + arguments,
                         {fmt::format("ROSENETS_SERVER={}", fmt::join(AddressesOf(nodes), ","))});
  }

  json AskOn(size_t node, const Arguments& arguments) const {
    return ParsedOutput(CliOn({node}, arguments + Arguments{"--json"}));
  }

  // That each node comes to hold just what the single server does.
  void ExpectAsTheSingleServer(const std::vector<size_t>& nodes) {
    const v1::GetStatsResponse expected = Must(client_->GetStats());
    for (const size_t node : nodes) {
      SCOPED_TRACE(node);
      Eventually(
          [&] { return Must(On(node).GetStats()).store_digest() == expected.store_digest(); });
      const v1::GetStatsResponse stats = Must(On(node).GetStats());
      EXPECT_EQ(stats.orders(), expected.orders());
      EXPECT_EQ(stats.digest(), expected.digest());
      EXPECT_EQ(stats.store_digest(), expected.store_digest()) << nodes_[node]->err();
      EXPECT_THAT(Must(On(node).Verify()).differences(), IsEmpty());
    }
  }

  // Runs the command on the single server and on a node. Returns the node's answer.
  json Both(size_t node, const Arguments& arguments) {
    Ask(arguments);
    return AskOn(node, arguments);
  }

  // `rows` are order,customer,sku,time.
  Arguments Import(const std::string& rows) const {
    return {"import", scratch_.Write("rows.csv", "order,customer,sku,time\n" + rows)};
  }

  void AwaitPositionOf(size_t ahead, size_t node) const {
    const uint64_t position = Must(On(ahead).GetStats()).group().position();
    EXPECT_TRUE(
        Eventually([&] { return Must(On(node).GetStats()).group().position() >= position; }));
  }

  // As the messages advise. Node 2 founds the new group, and node 3 joins it.
  void Refound(const std::vector<size_t>& old, const Arguments& flags = {}) {
    Arguments folders;
    for (const size_t node : old) {
      nodes_[node].reset();
      folders.push_back(FolderOf(node));
    }
    Serve(2, flags + Arguments{"--nats-stream", "anew", "--refound",
                               fmt::format("{}", fmt::join(folders, ","))});
    Serve(3, {"--nats-stream", "anew"});
  }

  NatsCluster nats_;
  std::array<ReservedPort, 4> ports_;
  std::array<std::optional<ServerProcess>, 4> nodes_;
};

}  // namespace rosenets
