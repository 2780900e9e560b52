#include "server/node/handlers.h"

#include <algorithm>
#include <map>

#include "spdlog/spdlog.h"

#include "core/base/status_macros.h"
#include "proto/translate/contacts.h"
#include "proto/translate/records.h"
#include "server/node/erasures.h"
#include "server/node/limits.h"
#include "server/node/messages.h"
#include "server/node/reads.h"
#include "server/node/retention.h"
#include "storage/admin/export.h"
#include "storage/admin/verify.h"

namespace rosenets {
namespace {

namespace handlers {

void Recommend(UnaryCall& call, const v1::RecommendRequest& request,
               v1::RecommendResponse& response) {
  Node& node = call.node();
  const auto answer = [&] {
    RETURN_IF_ERROR(Read(*node.store, request, response, node.metrics));
    if (response.kind() != v1::KIND_FOR_YOU) return absl::OkStatus();
    ++node.metrics.default_answers;
    if (std::ranges::all_of(response.items(), [](const v1::Item& item) {
          return item.because().empty() && item.because_viewed().empty();
        })) {
      ++node.metrics.best_seller_answers;
    }
    return absl::OkStatus();
  };
  const bool early = node.replica != nullptr && node.store->log_position() < request.min_position();
  if (!early && !IsCostly(*node.store, request)) return call.Finish(answer());
  if (const absl::Status valid = Check(*node.store, request); !valid.ok())
    return call.Finish(valid);
  if (early) {
    const auto deadline = Follower::Clock::now() + kLongestPositionWait;
    return call.FinishOn(node.early_reads, [&, answer, deadline] {
      RETURN_IF_ERROR(node.replica->follower().Await(request.min_position(), deadline));
      return answer();
    });
  }
  call.FinishOn(node.costly_reads, answer);
}

void BatchRecommend(UnaryCall& call, const v1::BatchRecommendRequest& request,
                    v1::BatchRecommendResponse& response) {
  // A page must not wait behind an email campaign.
  const bool is_page =
      std::cmp_less_equal(request.requests_size(), kMaxDistinctLists) && request.distinct();
  call.FinishOn(is_page ? call.node().costly_reads : call.node().batches, [&, &node = call.node()] {
    uint64_t position = 0;
    for (const v1::RecommendRequest& one : request.requests())
      position = std::max(position, one.min_position());
    if (node.replica != nullptr && node.store->log_position() < position)
      RETURN_IF_ERROR(
          node.replica->follower().Await(position, Follower::Clock::now() + kLongestPositionWait));
    return Read(*node.store, request, response, node.metrics, [&] { return call.Abandoned(); });
  });
}

void GetProducts(UnaryCall& call, const v1::GetProductsRequest& request,
                 v1::GetProductsResponse& response) {
  Node& node = call.node();
  const auto answer = [&] { return Read(*node.store, request, response); };
  if (IsCostly(*node.store, request)) return call.FinishOn(node.costly_reads, answer);
  call.Finish(answer());
}

void RecordEvents(UnaryCall& call, const v1::RecordEventsRequest& request,
                  v1::RecordEventsResponse& response) {
  Node& node = call.node();
  if (node.pipeline->full_for_events()) return call.Finish(Busy("queued events"));
  rosenets::RecordEvents command{.now = node.Now(), .days = node.event_days};
  command.events.reserve(request.events_size());
  for (const v1::Event& event : request.events()) command.events.push_back(ToEvent(event));
  call.Apply(std::move(command), [&](const Receipt& receipt) {
    node.metrics.events.Count(receipt);
    Fill(receipt, response);
  });
}

void RecordPurchases(UnaryCall& call, const v1::RecordPurchasesRequest& request,
                     v1::RecordPurchasesResponse& response) {
  call.Apply(ToCommand(request.purchases(), call.node().Now()),
             [&](const Receipt& receipt) { Fill(receipt, response); });
}

void UpdateProducts(UnaryCall& call, const v1::UpdateProductsRequest& request,
                    v1::UpdateProductsResponse& response) {
  absl::StatusOr<Command> command = ToCommand(request);
  if (command.ok() && request.only_missing()) {
    const Store::View view(*call.node().store);
    std::erase_if(std::get<rosenets::UpdateProducts>(*command).updates,
                  [&](const ProductUpdate& update) {
                    return view.catalog().Lists(view.ids().Find(update.product_id));
                  });
  }
  call.Apply(std::move(command), [&](const Receipt& receipt) {
    response.set_position(receipt.position);
    response.set_outdated(receipt.outdated);
  });
}

void MergeCustomers(UnaryCall& call, const v1::MergeCustomersRequest& request,
                    v1::MergeCustomersResponse& response) {
  call.ApplyWhole(ToCommand(request, call.node().Now()),
                  [&](const Receipt& receipt) { response.set_position(receipt.position); });
}

// Keeps the merges that reach a stored order, directly or through others of them.
void KeepMergesWithOrders(const Store::View& view, std::vector<Merge>& merges) {
  std::multimap<CustomerKey, CustomerKey> neighbours;
  for (const Merge& merge : merges)
    neighbours.insert({{merge.low, merge.high}, {merge.high, merge.low}});
  std::vector<CustomerKey> waiting;
  for (const auto& [key, other] : neighbours) {
    if (view.HasOrders(key)) waiting.push_back(key);
  }
  while (!waiting.empty()) {
    const CustomerKey key = waiting.back();
    waiting.pop_back();
    while (const auto edge = neighbours.extract(key)) waiting.push_back(edge.mapped());
  }
  std::erase_if(merges, [&](const Merge& merge) { return neighbours.contains(merge.low); });
}

void ImportMerges(UnaryCall& call, const v1::ImportMergesRequest& request,
                  v1::ImportMergesResponse& response) {
  absl::StatusOr<Command> command = ToCommand(request, call.node().Now());
  if (command.ok() && request.only_with_orders())
    KeepMergesWithOrders(Store::View(*call.node().store),
                         std::get<rosenets::MergeCustomers>(*command).pairs);
  call.Apply(std::move(command), [&](const Receipt& receipt) {
    response.set_rejected(receipt.rejections.size());
    response.set_ambiguous(receipt.ambiguous);
    response.set_position(receipt.position);
  });
}

void ForgetCustomer(UnaryCall& call, const v1::ForgetCustomerRequest& request,
                    v1::ForgetCustomerResponse& response) {
  if (const absl::Status valid = CheckId("customer_id", request.customer_id()); !valid.ok())
    return call.Finish(valid);
  call.Apply(CommandToForget(call.node(), {request.customer_id()}), [&](const Receipt& receipt) {
    response.set_orders(receipt.removed);
    response.set_visitor_orders(receipt.visitor_orders);
    response.set_events(receipt.removed_events);
    response.mutable_customer_ids()->Assign(receipt.erased_ids.begin(), receipt.erased_ids.end());
    response.set_position(receipt.position);
  });
}

void GetStats(UnaryCall& call, const v1::GetStatsRequest& /*request*/,
              v1::GetStatsResponse& response) {
  call.FinishOn(call.node().inspections, [&, &node = call.node()] {
    node.store->AwaitIndexes();  // As the API promises.
    const Stats stats = node.store->GetStats();
    Fill(stats, Store::View(*node.store).graph().sales(), response);
    response.set_retention_days(stats.state.log.retention_days.value_or(node.retention_days));
    response.set_tuning_fault(node.tuner->blocked_reason());
    const Contacts contacts = node.contacts();
    FillContacts(contacts, response);
    if (const auto time = contacts.last_sync()) Fill(*time, *response.mutable_last_sync());
    if (node.replica != nullptr) Fill(node.replica->follower().status(), *response.mutable_group());
    response.set_write_fault(std::string(node.write_status().message()));
    return absl::OkStatus();
  });
}

void ListEdges(UnaryCall& call, const v1::ListEdgesRequest& request,
               v1::ListEdgesResponse& response) {
  if (const absl::Status valid = Check(request); !valid.ok()) return call.Finish(valid);
  call.FinishOn(call.node().inspections,
                [&, &node = call.node()] { return Read(*node.store, request, response); });
}

void Explain(UnaryCall& call, const v1::ExplainRequest& request, v1::ExplainResponse& response) {
  call.FinishOn(call.node().inspections, [&, &node = call.node()] {
    node.store->AwaitIndexes();
    return Read(*node.store, request, response);
  });
}

void ListCustomers(UnaryCall& call, const v1::ListCustomersRequest& request,
                   v1::ListCustomersResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(const CustomerKey first, FirstCustomerOf(request));
    ASSIGN_OR_RETURN(const CustomerPage page, rosenets::ListCustomers(*node.store, first));
    Fill(page, response);
    return absl::OkStatus();
  });
}

void ImportErasures(UnaryCall& call, const v1::ImportErasuresRequest& request,
                    v1::ImportErasuresResponse& response) {
  call.Apply(ToCommand(request),
             [&](const Receipt& receipt) { response.set_position(receipt.position); });
}

void ImportSettings(UnaryCall& call, const v1::ImportSettingsRequest& request,
                    v1::ImportSettingsResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(Command command, ToCommand(request));
    ASSIGN_OR_RETURN(const ExperimentDays experiments, ToExperimentDays(request.settings()));
    auto& settings = std::get<rosenets::ImportSettings>(command);
    const std::set<std::string> ancestors = settings.ancestors;
    if (node.has_retention_flag) settings = {.ancestors = ancestors};
    ASSIGN_OR_RETURN(const Receipt receipt, node.pipeline->Await(std::move(command)));
    if (!receipt.too_late) RETURN_IF_ERROR(InheritErasures(node, ancestors));
    if (!experiments.periods.empty())
      RETURN_IF_ERROR(node.pipeline->Await(NoteExperiments{experiments}).status());
    response.set_retention_days(
        node.store->log_state().retention_days.value_or(node.retention_days));
    response.set_position(node.store->log_position());
    return absl::OkStatus();
  });
}

void CheckImport(UnaryCall& call, const v1::CheckImportRequest& request,
                 v1::CheckImportResponse& response) {
  call.FinishOn(call.node().inspections, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(const ImportCheck check,
                     rosenets::CheckImport(*node.store, ToSample(request)));
    Fill(check, response);
    return absl::OkStatus();
  });
}

void RecordSync(UnaryCall& call, const v1::RecordSyncRequest& request,
                v1::RecordSyncResponse& /*response*/) {
  call.Apply(ToCommand(request, absl::Now()), [](const Receipt& /*receipt*/) {});
}

void Verify(UnaryCall& call, const v1::VerifyRequest& /*request*/, v1::VerifyResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(const Verification result,
                     rosenets::Verify(*node.store, [&] { return node.read_status(); }));
    response.mutable_differences()->Assign(result.differences.begin(), result.differences.end());
    response.set_orders(result.orders);
    response.set_digest(IdText(result.digest));
    response.set_recomputed_digest(IdText(result.recomputed_digest));
    return absl::OkStatus();
  });
}

absl::StatusOr<Backups*> BackupsOf(Node& node) {
  if (node.backups) return &*node.backups;
  return absl::FailedPreconditionError(
      "The server has no folder for backups. Start it with --backup-dir.");
}

absl::Status UnlessStopping(const Node& node) {
  if (node.phase != Node::Phase::kStopping) return absl::OkStatus();
  return absl::UnavailableError(
      "The server is stopping, and has left the backups as they were. Ask again after its start.");
}

void CreateBackup(UnaryCall& call, const v1::CreateBackupRequest& request,
                  v1::CreateBackupResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(Backups * backups, BackupsOf(node));
    ASSIGN_OR_RETURN(const Backups::Info info, backups->Create(*node.store, request.name(), [&] {
      return UnlessStopping(node);
    }));
    spdlog::info("Wrote the backup {}.", info.name);
    Fill(info, *response.mutable_backup());
    return absl::OkStatus();
  });
}

void ListBackups(UnaryCall& call, const v1::ListBackupsRequest& /*request*/,
                 v1::ListBackupsResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(Backups * backups, BackupsOf(node));
    ASSIGN_OR_RETURN(const Backups::Inventory all, backups->List());
    for (const Backups::Info& info : all.backups) Fill(info, *response.add_backups());
    response.mutable_faults()->Assign(all.faults.begin(), all.faults.end());
    return absl::OkStatus();
  });
}

void PruneBackups(UnaryCall& call, const v1::PruneBackupsRequest& request,
                  v1::PruneBackupsResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(Backups * backups, BackupsOf(node));
    ASSIGN_OR_RETURN(
        const Backups::Inventory pruned,
        backups->Prune(*node.store, request.keep(), [&] { return UnlessStopping(node); }));
    for (const Backups::Info& info : pruned.backups) Fill(info, *response.add_deleted());
    response.mutable_faults()->Assign(pruned.faults.begin(), pruned.faults.end());
    return absl::OkStatus();
  });
}

void SetTuning(UnaryCall& call, const v1::SetTuningRequest& request,
               v1::SetTuningResponse& response) {
  absl::StatusOr<Command> command = ToCommand(request, call.node().Now());
  response.set_outdated(command.ok() && std::get<rosenets::SetTuning>(*command).record.empty());
  if (response.outdated()) return call.Finish(absl::OkStatus());
  call.Apply(std::move(command),
             [&](const Receipt& receipt) { response.set_position(receipt.position); });
}

void UpgradeGroup(UnaryCall& call, const v1::UpgradeGroupRequest& request,
                  v1::UpgradeGroupResponse& response) {
  if (call.node().replica == nullptr)
    return call.Finish(
        absl::FailedPreconditionError("It is a single server, which needs no upgrade."));
  if (request.format() != 0 && request.format() != kFormat) {
    return call.Finish(absl::InvalidArgumentError(fmt::format(
        "format is {}, and this node upgrades only to format {}.", request.format(), kFormat)));
  }
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    // A write of an older node may reach the log first.
    while (node.store->log_state().format < kFormat) {
      RETURN_IF_ERROR(call.Abandoned() ? absl::CancelledError() : node.read_status());
      ASSIGN_OR_RETURN(const UpgradeLog::Chosen own, node.store->Fingerprint());
      RETURN_IF_ERROR(node.pipeline->Await(UpgradeLog{kFormat, own}).status());
    }
    response.set_position(node.store->log_position());
    return absl::OkStatus();
  });
}

void SetGroupRetention(UnaryCall& call, const v1::SetGroupRetentionRequest& request,
                       v1::SetGroupRetentionResponse& response) {
  call.FinishOn(call.node().operator_calls, [&, &node = call.node()] {
    ASSIGN_OR_RETURN(const RetentionChange change,
                     ChangeGroupRetention(node, request.days(), request.delete_orders()));
    response.set_orders(change.orders);
    response.set_position(change.position);
    return absl::OkStatus();
  });
}

template <typename Request, typename Response>
void ParseFor(void (*handler)(UnaryCall&, const Request&, Response&), UnaryCall& call,
              std::string_view bytes) {
  auto& request = call.NewRequest<Request>();
  if (const absl::Status parsed = call.Parse(bytes, request); !parsed.ok())
    return call.Finish(parsed);
  handler(call, request, call.NewResponse<Response>());
}

template <auto handler>
void Parsed(UnaryCall& call, std::string_view bytes) {
  ParseFor(handler, call, bytes);
}

using Handler = void (*)(UnaryCall&, std::string_view);

// In the order of kRpcs.
#define ROSENETS_HANDLER(Name, role, SHAPE) ROSENETS_HANDLER_##SHAPE(Name),
#define ROSENETS_HANDLER_UNARY(Name) Parsed<Name>
#define ROSENETS_HANDLER_PAGED(Name) nullptr
#define ROSENETS_HANDLER_PURCHASE_STREAM(Name) nullptr
constexpr auto kAll = std::to_array<Handler>({ROSENETS_RPCS(ROSENETS_HANDLER)});

}  // namespace handlers

}  // namespace

void Handle(UnaryCall& call, std::string_view request) {
  handlers::kAll[call.rpc().index()](call, request);
}

}  // namespace rosenets
