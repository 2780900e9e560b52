// The `group` command.
#include <algorithm>
#include <future>
#include <map>
#include <set>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/cli/commands/commands.h"
#include "client/cli/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"
#include "proto/translate/stored.h"

namespace rosenets::cli {
namespace {

constexpr absl::Duration kComparisonTimeout = absl::Seconds(2);
constexpr absl::Duration kSnapshotTimeout = absl::Minutes(2);

struct Node {
  void Poll() {
    stats = client->GetStats();
    if (stats.ok() && !stats->has_group())
      stats = absl::FailedPreconditionError("It is a single server, started without --nats.");
    if (stats.ok()) digests[stats->group().position()] = stats->store_digest();
  }

  std::string fault() const {
    const absl::Status status = stats.ok() ? CheckRelease(*stats) : stats.status();
    return status.ok() ? stats->write_fault() : std::string(status.message());
  }

  std::string address;
  std::unique_ptr<Client> client;
  absl::StatusOr<v1::GetStatsResponse> stats = absl::UnknownError("Not asked yet.");
  std::map<uint64_t, std::string> digests;  // By position.
};

struct Comparison {
  std::set<std::string> differences;
  bool comparable = true;  // Whether the log has this release's format on every node.
  bool complete = true;    // Whether every two nodes that answered were seen at one position.
};

void Compare(const Node& a, const Node& b, Comparison& result) {
  if (!a.stats.ok() || !b.stats.ok()) return;
  if (a.stats->group().id() != b.stats->group().id()) {
    result.differences.insert(
        fmt::format("{} and {} are in different groups.", a.address, b.address));
    return;
  }
  // Until the upgrade, a node's store depends on when that node moved to this release.
  if (a.stats->group().log_format() < kFormat || b.stats->group().log_format() < kFormat) {
    result.comparable = false;
    return;
  }
  bool met = false;
  for (const auto& [position, digest] : a.digests) {
    const auto other = b.digests.find(position);
    if (other == b.digests.end()) continue;
    met = true;
    if (other->second == digest) continue;
    result.differences.insert(fmt::format(
        "{} and {} differ at position {}. Each may hold writes that the other does not, so keep "
        "both folders. To found a new group with all of them, stop the nodes, and start one with a "
        "new --data-dir, a new --nats-stream and --refound FOLDER,FOLDER,...",
        a.address, b.address, position));
    break;
  }
  result.complete &= met;
}

// Digests can be compared only at the same position, and nodes that are taking writes seldom share
// one. So this polls until every pair has been seen at a common position, or time runs out.
Comparison PollUntilComparable(std::vector<Node>& nodes) {
  const absl::Time give_up = absl::Now() + kComparisonTimeout;
  while (true) {
    std::vector<std::future<void>> answers;
    for (Node& node : nodes) answers.push_back(std::async(std::launch::async, &Node::Poll, &node));
    answers.clear();
    Comparison result;
    for (size_t a = 0; a < nodes.size(); ++a) {
      for (size_t b = a + 1; b < nodes.size(); ++b) Compare(nodes[a], nodes[b], result);
    }
    if (result.complete || absl::Now() > give_up) return result;
    absl::SleepFor(absl::Milliseconds(50));
  }
}

void PrintNodes(const std::vector<Node>& nodes, const Comparison& comparison, bool json) {
  uint64_t end = 0;
  for (const Node& node : nodes)
    end = std::max(end, node.stats.ok() ? node.stats->group().log_position() : 0);
  Json json_nodes = Json::array();
  Table table({"node", ">position", ">behind", ">lag", "store digest", "state"});
  for (const Node& node : nodes) {
    const v1::GetStatsResponse stats = node.stats.value_or(v1::GetStatsResponse());
    const v1::GroupStanding& group = stats.group();
    json_nodes.push_back(
        {{"server", node.address},
         {"group", group.id()},
         {"position", group.position()},
         {"behind", end - group.position()},
         {"lag_seconds", group.lag_seconds()},
         {"store_digest", stats.store_digest()},
         {"log_format", group.log_format()},
         {"retention_days", group.has_retention_days() ? Json(group.retention_days()) : Json()},
         {"fault", node.fault()}});
    if (!node.stats.ok()) {
      table.Add({node.address, "", "", "", "",
                 absl::IsFailedPrecondition(node.stats.status()) ? "alone" : "down"});
      continue;
    }
    table.Add({node.address, Grouped(group.position()), Grouped(end - group.position()),
               fmt::format("{:.1f} s", group.lag_seconds()), stats.store_digest(),
               node.fault().empty()       ? "ok"
               : CheckRelease(stats).ok() ? "reads only"
                                          : "other release"});
  }
  if (json) {
    return Print({{"nodes", json_nodes},
                  {"compared", comparison.comparable && comparison.complete},
                  {"differences", comparison.differences}});
  }
  table.Print();
  if (const auto& stats = nodes[0].stats; stats.ok() && stats->group().retention_days() > 0)
    PrintErr(fmt::format("The group keeps orders for {}.",
                         Counted(stats->group().retention_days(), "day")));
  if (!comparison.comparable) PrintOut("The nodes are not compared until the log is upgraded.");
  if (!comparison.complete)
    PrintOut("Some nodes were never seen at the same position, so they were not compared.");
}

// Every node must be seen, since one that cannot read the new format would stop following the log.
absl::Status Upgrade(std::vector<Node>& nodes) {
  for (Node& node : nodes) {
    node.Poll();
    const std::string fault =
        !node.stats.ok()                       ? node.fault()
        : node.stats->store_format() < kFormat ? "It runs an older release. Upgrade it first."
        : node.stats->store_format() > kFormat ? node.fault()
        : node.stats->group().id() != nodes[0].stats->group().id() ? "It is in another group."
                                                                   : "";
    if (!fault.empty())
      return absl::FailedPreconditionError(
          fmt::format("The log was not upgraded. {}: {}", node.address, fault));
  }
  // Its store becomes the group's.
  const auto furthest = std::ranges::max_element(
      nodes, {}, [](const Node& node) { return node.stats->group().position(); });
  v1::UpgradeGroupRequest request;
  request.set_format(kFormat);
  return furthest->client->UpgradeGroup(request).status();
}

// A node whose store differs from the group's refuses writes until it has restarted with a
// snapshot.
void AwaitSnapshots(std::vector<Node>& nodes) {
  const absl::Time give_up = absl::Now() + kSnapshotTimeout;
  for (Node& node : nodes) {
    for (node.Poll(); !node.fault().empty() && absl::Now() < give_up; node.Poll())
      absl::SleepFor(absl::Milliseconds(100));
    node.digests.clear();
  }
}

absl::Status ChangeRetention(const Session& session, uint32_t days, bool delete_orders) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  v1::SetGroupRetentionRequest request;
  request.set_days(days);
  request.set_delete_orders(delete_orders);
  ASSIGN_OR_RETURN(const v1::SetGroupRetentionResponse done, client->SetGroupRetention(request));
  (session.json ? PrintErr : PrintOut)(fmt::format(
      "{} Take --retention out of every node's settings: one with another value no longer starts.",
      days == 0 ? "The group keeps every order from now on."
                : fmt::format("The group keeps orders for {}, and has deleted {}.",
                              Counted(days, "day"), Counted(done.orders(), "older order"))));
  return absl::OkStatus();
}

}  // namespace

absl::Status Group(const Session& session, const GroupChanges& changes) {
  ASSIGN_OR_RETURN(const ClientOptions options, OptionsOf(session));
  std::vector<Node> nodes;
  for (const std::string& address : options.servers) {
    ClientOptions one = options;
    one.servers = {address};
    one.patience = absl::ZeroDuration();
    nodes.push_back({address, std::make_unique<Client>(one)});
  }
  if (changes.upgrade) {
    RETURN_IF_ERROR(Upgrade(nodes));
    (session.json ? PrintErr : PrintOut)(fmt::format("The group's log has format {}.", kFormat));
    AwaitSnapshots(nodes);
  }
  if (changes.retention_days)
    RETURN_IF_ERROR(ChangeRetention(session, *changes.retention_days, changes.delete_orders));
  const Comparison comparison = PollUntilComparable(nodes);
  PrintNodes(nodes, comparison, session.json);
  std::vector<std::string> faults(comparison.differences.begin(), comparison.differences.end());
  for (const Node& node : nodes) {
    if (!node.fault().empty()) faults.push_back(node.address + ": " + node.fault());
  }
  if (faults.empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format("{}", fmt::join(faults, " ")));
}

}  // namespace rosenets::cli
