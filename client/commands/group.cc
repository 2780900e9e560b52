// group.
#include <algorithm>
#include <future>
#include <map>
#include <set>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "fmt/ranges.h"

#include "client/commands/commands.h"
#include "client/commands/session.h"
#include "client/output/json.h"
#include "client/output/terminal.h"
#include "core/base/status_macros.h"

namespace rosenets::cli {
namespace {

constexpr absl::Duration kTimeToMeet = absl::Seconds(2);

struct Member {
  void Ask() {
    stats = client->GetStats();
    if (stats.ok() && !stats->has_group())
      stats = absl::FailedPreconditionError("It is a single server, started without --nats.");
    if (stats.ok()) digests[stats->group().position()] = stats->store_digest();
  }

  std::string fault() const {
    return stats.ok() ? stats->write_fault() : std::string(stats.status().message());
  }

  std::string address;
  std::unique_ptr<Client> client;
  absl::StatusOr<v1::GetStatsResponse> stats = absl::UnknownError("Not asked yet.");
  std::map<uint64_t, std::string> digests;  // By position.
};

struct Comparison {
  std::set<std::string> differences;
  bool complete = true;  // Whether every two nodes that answered were seen at one position.
};

void Compare(const Member& a, const Member& b, Comparison& result) {
  if (!a.stats.ok() || !b.stats.ok()) return;
  if (a.stats->group().id() != b.stats->group().id()) {
    result.differences.insert(
        fmt::format("{} and {} are in different groups.", a.address, b.address));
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

// Nodes that are taking writes are seldom at the same position, so it asks until they have been.
Comparison AskUntilTheyMeet(std::vector<Member>& members) {
  const absl::Time give_up = absl::Now() + kTimeToMeet;
  while (true) {
    std::vector<std::future<void>> answers;
    for (Member& member : members)
      answers.push_back(std::async(std::launch::async, &Member::Ask, &member));
    answers.clear();
    Comparison result;
    for (size_t a = 0; a < members.size(); ++a) {
      for (size_t b = a + 1; b < members.size(); ++b) Compare(members[a], members[b], result);
    }
    if (result.complete || absl::Now() > give_up) return result;
    absl::SleepFor(absl::Milliseconds(50));
  }
}

void PrintMembers(const std::vector<Member>& members, const Comparison& comparison, bool json) {
  uint64_t end = 0;
  for (const Member& member : members)
    end = std::max(end, member.stats.ok() ? member.stats->group().log_position() : 0);
  Json nodes = Json::array();
  Table table({"node", ">position", ">behind", ">lag", "store digest", "state"});
  for (const Member& member : members) {
    const v1::GetStatsResponse stats = member.stats.value_or(v1::GetStatsResponse());
    const v1::GroupStanding& group = stats.group();
    nodes.push_back(
        {{"server", member.address},
         {"group", group.id()},
         {"position", group.position()},
         {"behind", end - group.position()},
         {"lag_seconds", group.lag_seconds()},
         {"store_digest", stats.store_digest()},
         {"log_format", std::max(group.log_format(), 1U)},
         {"retention_days", group.has_retention_days() ? Json(group.retention_days()) : Json()},
         {"fault", member.fault()}});
    if (!member.stats.ok()) {
      table.Add({member.address, "", "", "", "",
                 absl::IsFailedPrecondition(member.stats.status()) ? "alone" : "down"});
      continue;
    }
    table.Add({member.address, Grouped(group.position()), Grouped(end - group.position()),
               fmt::format("{:.1f} s", group.lag_seconds()), stats.store_digest(),
               member.fault().empty() ? "ok" : "reads only"});
  }
  if (json) {
    return Print({{"nodes", nodes},
                  {"compared", comparison.complete},
                  {"differences", comparison.differences}});
  }
  table.Print();
  if (const auto& stats = members[0].stats; stats.ok() && stats->group().retention_days() > 0)
    Tell(fmt::format("The group keeps orders for {}.",
                     Counted(stats->group().retention_days(), "day")));
  if (!comparison.complete)
    Say("Some nodes were never seen at the same position, so they were not compared.");
}

// Every node must be seen, since one that cannot read the new format would stop following the log.
absl::StatusOr<uint32_t> Upgrade(std::vector<Member>& members) {
  v1::UpgradeGroupRequest request;
  request.set_format(2);
  for (Member& member : members) {
    member.Ask();
    if (member.stats.ok())
      request.set_format(std::max(request.format(), member.stats->store_format()));
  }
  for (Member& member : members) {
    const std::string fault = !member.stats.ok() ? member.fault()
                              : member.stats->store_format() < request.format()
                                  ? "It runs an older release. Upgrade it first."
                              : member.stats->group().id() != members[0].stats->group().id()
                                  ? "It is in another group."
                                  : "";
    if (!fault.empty())
      return absl::FailedPreconditionError(
          fmt::format("The log was not upgraded. {}: {}", member.address, fault));
  }
  RETURN_IF_ERROR(members[0].client->UpgradeGroup(request).status());
  return request.format();
}

absl::Status ChangeRetention(const Session& session, uint32_t days, bool delete_orders) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Client> client, Connect(session));
  v1::SetGroupRetentionRequest request;
  request.set_days(days);
  request.set_delete_orders(delete_orders);
  ASSIGN_OR_RETURN(const v1::SetGroupRetentionResponse done, client->SetGroupRetention(request));
  (session.json ? Tell : Say)(fmt::format(
      "{} Take --retention out of every node's settings: one with another value no longer starts.",
      days == 0 ? "The group keeps every order from now on."
                : fmt::format("The group keeps orders for {}, and has deleted {}.",
                              Counted(days, "day"), Counted(done.orders(), "older order"))));
  return absl::OkStatus();
}

}  // namespace

absl::Status Group(const Session& session, const GroupChanges& changes) {
  ASSIGN_OR_RETURN(const ClientOptions options, OptionsOf(session));
  std::vector<Member> members;
  for (const std::string& address : options.servers) {
    ClientOptions one = options;
    one.servers = {address};
    one.patience = absl::ZeroDuration();
    members.push_back({address, std::make_unique<Client>(one)});
  }
  if (changes.upgrade) {
    ASSIGN_OR_RETURN(const uint32_t format, Upgrade(members));
    (session.json ? Tell : Say)(fmt::format("The group's log has format {}.", format));
  }
  if (changes.retention_days)
    RETURN_IF_ERROR(ChangeRetention(session, *changes.retention_days, changes.delete_orders));
  const Comparison comparison = AskUntilTheyMeet(members);
  PrintMembers(members, comparison, session.json);
  std::vector<std::string> faults(comparison.differences.begin(), comparison.differences.end());
  for (const Member& member : members) {
    if (!member.fault().empty()) faults.push_back(member.address + ": " + member.fault());
  }
  if (faults.empty()) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format("{}", fmt::join(faults, " ")));
}

}  // namespace rosenets::cli
